// A guess at which events can race. It gives the persistent sets of the default estimator, which stays
// unbiased however wrong the guess is.
//
// It knows a thread's place by its call stack and the cell that it is about to access, so it also has an
// answer for states that it never saw. Whole runs teach it the races. Those and the steps of the pilot trials
// teach it where each thread can go on from each place.
#pragma once

#include "estimators/population/guide/choice_sweep.hpp"
#include "estimators/population/guide/explorer.hpp"
#include "estimators/population/guide/race_notes.hpp"

#include <boost/dynamic_bitset.hpp>

namespace tracecount {

class RaceGuide {
public:
  /// Without notes it makes runs of its own: the same ones every time, unless the deadline ends them.
  template <InterleavingMachine M>
  RaceGuide(M& machine, Signs& signs, RaceNotes notes, const Deadline& deadline)
      : automaton_(machine.automaton()), signs_(signs), notes_(std::move(notes)), rivals_kind_(M::kRivals),
        is_weak_(!std::is_same_v<typename M::State, World> && !NarrowingMachine<M>) {
    if (notes_.runs == 0) {
      constexpr double kShareOfExplorer = 1 / 12.0;
      const Deadline own = deadline.within(kShareOfExplorer * deadline.seconds_left());
      Explorer explorer(machine, signs, *this, own);
      is_unfinished_ = explorer.explore();
      notes_.trail = explorer.trail();
      sweep(deadline);
    }
    conclude();
  }

  [[nodiscard]] bool is_quiet(StateId state) { return facts_of(state).quiet; }
  /// Whether its place in the code accesses other cells too, for all that is known.
  [[nodiscard]] bool has_several_sites(StateId state) { return facts_of(state).has_several_sites; }
  [[nodiscard]] bool may_conflict(StateId state, ThreadId thread, StateId other) {
    const StateFacts own = facts_of(state);
    if (own.quiet) return false;
    StateFacts& place = facts_of(other);
    if (place.thread != thread) [[unlikely]] {
      place.stage = find_stage(thread, place);
      place.thread = thread;
    }
    if (own.site == Site::Unknown || place.stage == Stage::Unknown) return true;
    Answer& answer = answers_[(raw(own.site) * kStrideOfAnswers + raw(place.stage)) % kAnswers];
    if (answer.site != own.site || answer.stage != place.stage) [[unlikely]]
      answer = {own.site, place.stage, has_rival(own.site, place.stage)};
    return answer.has_rival;
  }
  [[nodiscard]] bool may_release(StateId state, ThreadId thread, StateId other);

  [[nodiscard]] const RaceNotes& notes() const { return notes_; }
  /// The mean number of events in a run.
  [[nodiscard]] std::size_t run_length() const {
    return notes_.events / std::max<std::size_t>(notes_.runs, 1);
  }
  /// Whether the runs were still reaching new code when they had to stop, or a search has since met some.
  [[nodiscard]] bool is_unfinished() const { return is_unfinished_; }

  /// By its own runs.
  [[nodiscard]] const SweptChoices& swept() const { return swept_; }

  /// From a whole run.
  void learn(const std::vector<World::Change>& run, const World& end);
  /// From one step, after which the threads are as in `world`.
  void learn_step(const World::Change& step, const World& world);
  /// Its answers follow what it has learned only after this.
  void conclude();

private:
  using Point = RaceNotes::Point;
  using Site = RaceNotes::Site;
  using Stage = RaceNotes::Stage;
  using Strand = RaceNotes::Strand;
  using Sites = boost::dynamic_bitset<>;

  struct StateFacts {
    bool known = false;
    bool quiet = false;
    bool has_several_sites = true;
    Point point = Point::Unknown;
    Site site = Site::Unknown;
    ThreadId thread = ThreadId::None; ///< that was last asked about in this state
    Stage stage = Stage::Unknown;     ///< of that thread
  };
  struct Answer {
    Site site = Site::Unknown;
    Stage stage = Stage::Unknown;
    bool has_rival = false;
  };
  static constexpr std::size_t kAnswers = 1U << 14U;
  static constexpr std::size_t kStrideOfAnswers = 1237;

  /// As of the last conclusion.
  StateFacts& facts_of(StateId state) {
    return states_.has(state) && states_[state].known ? states_[state] : look_at(state);
  }
  StateFacts& look_at(StateId state);
  Stage find_stage(ThreadId thread, const StateFacts& place);
  [[nodiscard]] bool has_rival(Site site, Stage stage) const;
  Strand strand_of(ThreadId thread) {
    const std::optional<Strand>& known = strands_.grow_to(thread);
    return known ? *known : find_strand(thread);
  }
  Strand find_strand(ThreadId thread);
  /// These three add to the notes. A point that no whole run has shown is taken to race.
  Site note_site(StateId state, bool in_whole_run);
  Stage note_stage(ThreadId thread, StateId state, bool in_whole_run);
  void link(Stage from, Stage to);
  void learn_races(std::vector<World::Change> run, const World& end);
  void sweep(const Deadline& deadline);
  void find_rivals();
  void close_futures();

  Automaton& automaton_;
  Signs& signs_;
  RaceNotes notes_;
  Rivals rivals_kind_;
  bool is_weak_; ///< only locks, spawns and joins are taken to order events
  bool is_unfinished_ = false;
  SweptChoices swept_;
  bool has_news_ = true;
  boost::unordered_flat_map<std::uint64_t, Point> point_ids_;
  boost::unordered_flat_map<std::uint64_t, Site> site_ids_;
  IdVector<ThreadId, std::optional<Strand>> strands_;
  IdVector<StateId, std::optional<Site>> noted_sites_;
  IdVector<StateId, std::optional<std::vector<Address>>> held_;

  IdVector<StateId, StateFacts> states_;
  IdVector<Site, std::vector<std::size_t>> rivals_; ///< bits of the sites that may overtake it
  IdVector<Point, std::size_t> sites_at_;
  IdVector<Stage, Sites> futures_;
  std::vector<Answer> answers_; ///< a cache of `has_rival`
};

} // namespace tracecount
