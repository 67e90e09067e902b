// The `Merging` of `memo`: footprints that it learns from the steps met, and the short cuts that fit the
// program.
#pragma once

#include "core/automaton/runs/random_run.hpp"
#include "core/search/merging/merging.hpp"
#include "core/search/merging/short_cuts.hpp"

namespace tracecount {

template <InterleavingMachine M> class LearnedMerging {
public:
  using State = typename M::State;
  using Facts = Footprints;

  LearnedMerging(M& machine, MergingOptions options)
      : machine_(machine), automaton_(machine.automaton()),
        footprints_(automaton_, M::kRivals,
                    M::kKeysAreGraphs ? Footprints::Joins::Noted : Footprints::Joins::Ignored),
        ground_{machine, footprints_, std::move(options)} {
    for (const ShortCutKind<M>& kind : short_cuts_for<M>())
      if (!ground_.options.without.contains(kind.name)) candidates_.push_back({kind});
  }
  LearnedMerging(const LearnedMerging&) = delete;
  LearnedMerging& operator=(const LearnedMerging&) = delete;
  ~LearnedMerging() = default;

  Footprints& facts() { return footprints_; }

  /// Random runs teach most steps for a few milliseconds, which saves the first few passes.
  void warm_up(const Deadline& deadline) {
    make_random_runs(automaton_, {.runs = 20 * automaton_.threads().size(), .events = 50'000}, deadline);
  }

  void begin_pass(std::optional<Automaton::Size> known = {}) {
    for (Candidate& each : candidates_)
      if (each.is_in_force() && each.short_cut->catch_up() == Standing::Refuted) each.is_out = true;
    footprints_.rebuild(known.value_or(automaton_.size()));
    in_force_.clear();
    for (Candidate& each : candidates_) {
      if (each.is_in_force() && !each.short_cut->begin_pass()) each.is_out = true;
      if (each.is_out) each.short_cut.reset();
      if (each.short_cut) in_force_.push_back(each.short_cut.get());
    }
    holds_ = true;
    is_stuck_ = has_chores_ = is_stale_ = false;
  }

  void review(std::uint64_t steps) {
    if (steps < next_review_) [[likely]]
      return;
    next_review_ = std::numeric_limits<std::uint64_t>::max();
    for (Candidate& each : candidates_) {
      if (each.is_out || each.short_cut) continue;
      const std::uint64_t due =
          ground_.options.eager_after.value_or((*each.kind.steps_before_try)(automaton_));
      if (steps >= due)
        try_out(each);
      else
        next_review_ = std::min(next_review_, due);
    }
  }

  bool holds() {
    if (is_stale_ || footprints_.is_behind()) catch_up();
    return holds_;
  }
  [[nodiscard]] bool is_stuck() const { return is_stuck_; }
  [[nodiscard]] bool has_chores() const { return has_chores_; }
  void do_chore() {
    for (Candidate& each : candidates_)
      if (each.is_in_force() && each.short_cut->has_chores()) each.short_cut->do_chore();
    is_stale_ = true;
  }

  void note_step(State& state, Turn turn, std::size_t depth) {
    for (ShortCut<M>* each : in_force_) each->note_step(state, turn, depth);
    note_failures(state);
  }
  bool is_barren(const State& state, const SleepSet& asleep) {
    return std::ranges::any_of(in_force_, [&](ShortCut<M>* each) { return each->is_barren(state, asleep); });
  }
  /// One node in 16 is, so that a long forced stretch is soon recognised, and so is the end of a thread,
  /// where many runs meet. But the key of a whole graph costs more than a stretch does.
  [[nodiscard]] bool is_landmark(const State& state, Agent moved) const {
    if constexpr (M::kKeysAreGraphs) return false;
    const StateId place = moved == Agent::None ? StateId::Absent : machine_.place(state, moved);
    return !automaton_.action(place).is_event() || raw(place) % 16 == 0 ||
           std::ranges::any_of(in_force_, [&](const ShortCut<M>* each) { return each->is_landmark(moved); });
  }
  const Count* recall(const State& state, const SleepSet& asleep) {
    for (ShortCut<M>* each : in_force_)
      if (const Count* known = each->recall(state, asleep)) return known;
    return nullptr;
  }
  void put_key(std::string& key, const State& state, const SleepSet& asleep) {
    is_stale_ = !in_force_.empty();
    for (ShortCut<M>* each : in_force_)
      if (each->put_key(key, state, asleep)) return;
    key += '\0'; // the key of a short cut never starts so
    // The search for leaks reads all memory at the end, which no footprint shows.
    if (automaton_.program().finds_leaks)
      machine_.put_key(key, state, asleep);
    else
      machine_.put_key(key, state, asleep, footprints_);
    if (Endings* endings = ground_.options.endings) endings->put_key(key, automaton_, machine_.world(state));
  }
  RunEnd<State> finish(const State& leaf) {
    RunEnd<State> end{&leaf};
    for (ShortCut<M>* each : in_force_) each->finish(end);
    is_stale_ = !in_force_.empty();
    if (end.state != nullptr) note_failures(*end.state);
    return end;
  }

  void open() {
    for (ShortCut<M>* each : in_force_) each->open();
  }
  void close(const Count& executions, std::string& note) {
    for (ShortCut<M>* each : in_force_) each->close(executions, note);
  }
  void reuse(std::string_view note) {
    for (ShortCut<M>* each : in_force_) each->reuse(note);
  }

  [[nodiscard]] bool can_be_shared() const {
    return std::ranges::all_of(candidates_, [](const Candidate& each) {
      return !each.is_in_force() || each.short_cut->can_be_shared();
    });
  }
  [[nodiscard]] MergingTerms terms() const {
    MergingTerms terms{footprints_.known_at_rebuild(), footprints_.watched_cells()};
    for (const Candidate& each : candidates_)
      if (each.is_out || each.short_cut)
        terms.short_cuts.push_back(
            {each.kind.name, each.is_out ? std::nullopt : std::optional(each.short_cut->terms())});
    return terms;
  }
  void learn(const MergingTerms& other) {
    for (const Location cell : other.watched)
      if (raw(cell) < automaton_.location_count()) footprints_.values_of(cell);
    for (Candidate& own : candidates_) {
      const auto theirs =
          std::ranges::find(other.short_cuts, *own.kind.name, &MergingTerms::OfShortCut::name);
      if (theirs == other.short_cuts.end()) continue;
      own.is_out |= !theirs->own;
      if (!own.is_out && !own.short_cut) try_out(own, theirs->own);
      if (own.is_in_force()) own.short_cut->learn(theirs->own.value());
    }
  }
  bool accepts(const MergingTerms& other) {
    std::size_t in_force = 0;
    for (const auto& [name, terms] : other.short_cuts) {
      if (!terms) continue;
      const auto own =
          std::ranges::find(candidates_, name, [](const Candidate& each) { return *each.kind.name; });
      if (own == candidates_.end() || !own->is_in_force() || !own->short_cut->accepts(*terms)) return false;
      ++in_force;
    }
    return std::cmp_equal(in_force, std::ranges::count_if(candidates_, &Candidate::is_in_force));
  }

  /// Adds those that have made a difference in this pass.
  void add_used(Mechanisms& used) const {
    used.insert(Mechanism::Footprints);
    for (const ShortCut<M>* each : in_force_) each->add_used(used);
  }
  [[nodiscard]] std::size_t bytes() const {
    std::size_t sum = footprints_.bytes();
    for (const Candidate& each : candidates_) sum += each.short_cut ? each.short_cut->bytes() : 0;
    return sum;
  }

private:
  struct Candidate {
    ShortCutKind<M> kind;
    typename ShortCut<M>::Pointer short_cut{}; ///< null until it has been tried
    bool is_out = false;                       ///< for good

    [[nodiscard]] bool is_in_force() const { return short_cut && !is_out; }
  };

  /// It takes part from the next pass on.
  void try_out(Candidate& candidate, Precedent precedent = {}) {
    const auto merges = [](const Candidate& each) { return each.is_in_force() && *each.kind.merges; };
    if (!candidate.kind.merges || std::ranges::none_of(candidates_, merges))
      candidate.short_cut = (*candidate.kind.try_on)(ground_, precedent);
    candidate.is_out = !candidate.short_cut;
    is_stuck_ |= !candidate.is_out;
    is_stale_ = true;
  }

  // The automaton cannot say which failures are real, since short cuts make steps that no run takes.
  void note_failures(const State& state) {
    if (ground_.options.endings == nullptr) return;
    for (const StateId thread : machine_.world(state).states())
      if (automaton_.action(thread).has_failed && failures_.insert(thread).second)
        ground_.options.endings->note_failure(automaton_, thread);
  }

  // The short cuts go first, since they may teach the automaton further steps.
  void catch_up() {
    is_stale_ = has_chores_ = false;
    for (Candidate& each : candidates_) {
      if (!each.is_in_force()) continue;
      const Standing standing = is_stuck_ ? Standing::Holds : each.short_cut->catch_up();
      holds_ &= standing == Standing::Holds;
      each.is_out = standing == Standing::Refuted;
      is_stuck_ |= each.is_out;
      has_chores_ |= !each.is_out && each.short_cut->has_chores();
    }
    if (!is_stuck_) footprints_.catch_up();
    holds_ &= !is_stuck_ && footprints_.holds();
  }

  M& machine_;
  Automaton& automaton_;
  Footprints footprints_;
  Ground<M> ground_;
  std::vector<Candidate> candidates_;
  std::vector<ShortCut<M>*> in_force_; ///< in this pass
  std::set<StateId> failures_;
  std::uint64_t next_review_ = 0;
  bool holds_ = false;
  bool is_stuck_ = true;
  bool has_chores_ = false;
  bool is_stale_ = false; ///< a short cut has done something that may have changed its standing
};

} // namespace tracecount
