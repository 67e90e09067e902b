// A guess at which events can race, learned from a fixed set of random runs and then frozen. It gives the
// persistent sets of the default estimator, which stays unbiased however wrong the guess is.
// It knows a thread's place by its call stack alone, so it also has an answer for states that it never saw.
#pragma once

#include "core/machine/world.hpp"
#include "core/support/deadline.hpp"

#include <boost/dynamic_bitset.hpp>

namespace tracecount {

class RaceGuide {
public:
  /// Precondition: the machine is fresh, so that every worker learns the same guide.
  explicit RaceGuide(Machine& machine);

  [[nodiscard]] bool is_quiet(StateId state) { return facts_of(state).quiet; }
  [[nodiscard]] bool may_conflict(StateId state, ThreadId thread, StateId other);
  [[nodiscard]] bool may_release(StateId state, ThreadId thread, StateId other);

  /// The mean number of events in a run.
  [[nodiscard]] std::size_t run_length() const { return events_ / std::max<std::size_t>(runs_, 1); }

private:
  enum class Point : std::uint32_t { Unknown = ~0U };
  enum class Site : std::uint32_t { Unknown = ~0U }; ///< a point with a location
  using Sites = boost::dynamic_bitset<>;

  struct PointFacts {
    bool overtaken = false; ///< a later event could have come first
    bool overtakes = false;
    std::vector<std::pair<ThreadId, Sites>> futures; ///< by rising thread
  };
  struct SiteFacts {
    Point point;
    bool writes;
    std::vector<std::size_t> rivals; ///< bits of the sites that may overtake this one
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
  void learn_races(const std::vector<World::Change>& run);
  void learn_futures(const std::vector<World::Change>& run);

  Machine& machine_;
  bool learning_ = true;
  std::size_t runs_ = 0;
  std::size_t events_ = 0;
  ByteTable point_ids_;
  IdVector<Point, PointFacts> points_;
  std::map<std::pair<Location, Point>, Site> site_ids_;
  IdVector<Site, SiteFacts> sites_;
  IdVector<StateId, StateFacts> states_;
};

} // namespace tracecount
