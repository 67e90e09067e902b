// Threads that are doomed: whatever they go on to read, their round of a spin loop will end idle and
// overtaken. The reader of a sequence lock is one, from the moment at which the version moves on for good.
//
// Lemma. A node with a doomed thread has no execution below it, and skipping it hides no bug or finding, if
//
// 1. where the machine watches the pairs that meet (robustness.hpp), each write that can still conflict
//    with a look of the thread is seq_cst, and so is that look (`looks_harmlessly`);
// 2. on every value that its cells can ever hold (`Footprints::values_of`), the thread only looks
//    (`only_looks`) until it is overtaken, unless it reads one of the values of its *way out* (`way_out`);
// 3. that cell has none of those values, or is overwritten before the thread wakes
//    (`is_written_before_waking`);
// 4. no thread may still write one, be it a `main` that a crew holds back (`is_barren`);
// 5. under a bound, no round restores cells or may wait for a mutex or the like (`catch_up`).
//
// Proof. By 2 to 4 the thread stops overtaken in every run below the node, and such a run is neither counted
// nor a deadlock or a hang. Its round has no effect, so the other threads can do all the same in a run that
// puts the round off until they have finished. There it is not overtaken, so that run is not skipped.
// It has the same pairs, but for those of the doomed thread, which by 1 are harmless. Nor has it more
// preemptions: if the first switch in the round was free, the round was about to end idle, and by 5 the
// thread had to wait at its start too.
#pragma once

#include "core/search/merging/short_cut.hpp"
#include "core/search/preemptions/bounded_machine.hpp"

namespace tracecount {

template <InterleavingMachine M> class DeadEnds final : public ShortCut<M> {
public:
  using Pointer = typename ShortCut<M>::Pointer;

  static Pointer try_on(Ground<M>& ground, Precedent precedent);
  explicit DeadEnds(Ground<M>& ground)
      : ground_(ground), automaton_(ground.machine.automaton()), footprints_(ground.footprints) {}

  Standing catch_up() override;
  bool begin_pass() override;
  /// A sleeper is also doomed if nothing can wake it without dooming it.
  bool is_barren(const typename M::State& state, const SleepSet& asleep) override;
  [[nodiscard]] bool can_be_shared() const override { return true; }
  void add_used(Mechanisms& used) const override {
    if (is_used_) used.insert(Mechanism::DeadEnds);
  }
  [[nodiscard]] std::size_t bytes() const override {
    return ways_out_.capacity() * sizeof(WayOut) + figments_.bytes() + steps_.size() * sizeof(Imagined);
  }

private:
  struct Look {
    Location location = Location::None;
    bool is_seq_cst = false;

    auto operator<=>(const Look&) const = default;
  };
  /// What a thread must read in order not to end overtaken: one of these values at this location.
  struct WayOut {
    Location location = Location::None;
    std::vector<Value> values{};
    bool is_open = false;      ///< no such condition is known
    std::vector<Look> looks{}; ///< those on its way that may be part of a harmful pair

    [[nodiscard]] bool is_shut() const { return !is_open && values.empty(); }
  };

  /// A packed thread that perhaps no run has, so the automaton does not number it.
  enum class Figment : std::uint32_t {};
  struct Imagined {
    Figment thread{};
    Action next;
  };

  /// On the memory as it is now.
  bool would_be_overtaken(const World& world, StateId state);
  /// Null if it is open, or not yet worth finding.
  const WayOut* known_way_out(const World& world, StateId state);
  /// Whether each thread that may wake the sleeper writes to that cell first.
  [[nodiscard]] bool is_written_before_waking(const World& world, ThreadId sleeper, Location location) const;
  [[nodiscard]] bool looks_harmlessly(const World& world, ThreadId thread, const WayOut& way) const;
  Figment figment_of(std::string_view thread);
  std::optional<Imagined> imagine(Figment thread, Value value);
  WayOut way_out(const Imagined& thread);

  const Ground<M>& ground_;
  Automaton& automaton_;
  Footprints& footprints_;
  bool is_used_ = false;
  bool has_seen_retry_ = false;
  std::uint64_t filtered_ = 0;
  std::size_t steps_checked_ = 0;
  IdVector<StateId, std::optional<WayOut>> ways_out_;
  ByteTable figments_;
  IdVector<Figment, ByteTable::Entry> packed_;
  boost::unordered_flat_map<std::size_t, WayOut> imagined_; ///< by figment, in the search under way
  std::set<Look> looks_;                                    ///< in that search too
  /// The imagined steps, by the figment and the value.
  boost::unordered_flat_map<std::pair<std::size_t, Value>, Imagined> steps_;
};

extern template class DeadEnds<ScMachine>;
extern template class DeadEnds<BoundedMachine>;

} // namespace tracecount
