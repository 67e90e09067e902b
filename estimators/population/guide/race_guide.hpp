// A guess at which events can race, learned from a fixed set of runs and then frozen. It gives the
// persistent sets of the default estimator, which stays unbiased however wrong the guess is.
//
// It knows a thread's place by its call stack and the cell that it is about to access, so it also has an
// answer for states that it never saw. Where it has seen too little of that pair, the call stack alone
// serves.
#pragma once

#include "estimators/population/guide/explorer.hpp"

#include <boost/dynamic_bitset.hpp>

namespace tracecount {

class RaceGuide {
public:
  /// Precondition: the machine is fresh, so that every worker learns the same guide.
  template <InterleavingMachine M>
  explicit RaceGuide(M& machine)
      : machine_(machine.automaton()), is_weak_(!std::is_same_v<typename M::State, World>) {
    TRACECOUNT_ASSERT(machine_.steps().size() <= machine_.threads().size()); // only spawns are known
    // More code and more threads need more runs to meet each race; the bounds keep this to milliseconds.
    const std::size_t runs =
        std::clamp<std::size_t>(machine_.program().code.size() * machine_.threads().size(), 40, 2000);
    // An event costs a vector clock, so fewer are spent on a program with many threads.
    is_unfinished_ = Explorer(machine, *this).explore(runs, 300'000 / (1 + machine_.threads().size() / 64));
    conclude(M::kRivals);
  }

  [[nodiscard]] bool is_quiet(StateId state) { return facts_of(state).quiet; }
  [[nodiscard]] bool may_conflict(StateId state, ThreadId thread, StateId other);
  [[nodiscard]] bool may_release(StateId state, ThreadId thread, StateId other);

  /// The mean number of events in a run.
  [[nodiscard]] std::size_t run_length() const { return events_ / std::max<std::size_t>(runs_, 1); }
  /// Whether the runs were still reaching new code when they had to stop, or a search has since met some.
  [[nodiscard]] bool is_unfinished() const { return is_unfinished_; }

  // For the Explorer.
  std::uint32_t point_of(StateId state) { return static_cast<std::uint32_t>(facts_of(state).point); }
  void learn(const std::vector<World::Change>& run, const World& end);

private:
  enum class Point : std::uint32_t { Unknown = ~0U };
  enum class Site : std::uint32_t { Unknown = ~0U }; ///< a point with a location
  enum class Stage : std::uint32_t {};               ///< a thread at a site, or at a point
  using Sites = boost::dynamic_bitset<>;

  struct PointFacts {
    bool overtaken = false; ///< a later event could have come first
    bool overtakes = false;
    IdVector<ThreadId, std::optional<Stage>> stages{};
  };
  struct StageFacts {
    std::size_t visits = 0;
    std::vector<Stage> next{};
    Sites future{};
  };
  struct SiteFacts {
    Point point;
    bool writes;
    std::vector<std::size_t> rivals{}; ///< bits of the sites that may overtake this one
    IdVector<ThreadId, std::optional<Stage>> stages{};
  };
  struct StateFacts {
    bool known = false;
    bool quiet = false;
    Point point = Point::Unknown;
    Site site = Site::Unknown;
    std::vector<Address> held;
  };

  const StateFacts& facts_of(StateId state) {
    return states_.has(state) && states_[state].known ? states_[state] : look_at(state);
  }
  const StateFacts& look_at(StateId state);
  void learn_races(std::vector<World::Change> run, const World& end);
  void learn_stages(const std::vector<World::Change>& run, const World& end);
  void conclude(Rivals rivals);
  void find_rivals(Rivals rivals);
  void close_futures();

  Machine& machine_;
  bool is_weak_; ///< only locks, spawns and joins are taken to order events
  bool is_unfinished_ = false;
  bool learning_ = true;
  std::size_t runs_ = 0;
  std::size_t events_ = 0;
  ByteTable point_ids_;
  IdVector<Point, PointFacts> points_;
  std::map<std::pair<Location, Point>, Site> site_ids_;
  IdVector<Site, SiteFacts> sites_;
  IdVector<Stage, StageFacts> stages_;
  IdVector<StateId, StateFacts> states_;
};

} // namespace tracecount
