// What `memo` can also know under sequential consistency: which states are alike, and which threads are
// doomed.
#pragma once

#include "core/count/memo/dead_ends.hpp"
#include "core/count/memo/knowledge.hpp"
#include "core/count/memo/lookalikes.hpp"
#include "core/search/sc/sc_machine.hpp"

namespace tracecount {

// Neither is used under a weak model, where a read that changes nothing can still be in a race.
class ScKnowledge : public Knowledge<ScMachine> {
public:
  explicit ScKnowledge(ScMachine& machine)
      : Knowledge(machine), is_sc_(automaton().executable()->model == Model::Sc),
        twins_(machine.twins() ? &*machine.twins() : nullptr) {
    if (is_sc_ && automaton().executable()->spin_loops) dead_ends_.emplace(automaton(), *this);
  }

  /// Before the first run: keys nodes by their lookalike states. False if the program does not allow it; the
  /// counter should then be dropped.
  bool merge_lookalikes() {
    return is_sc_ && !automaton().program().by_reads_from &&
           (lookalikes_ = Lookalikes::of(automaton())).has_value();
  }
  [[nodiscard]] double share_merged() const { return lookalikes_ ? lookalikes_->share_merged() : 0; }

  bool absorb() {
    if (twins_ != nullptr) twins_->mirror_steps();
    return Footprints::absorb();
  }
  void rebuild() {
    if (twins_ != nullptr) twins_->mirror_steps();
    Footprints::rebuild();
    if (dead_ends_) dead_ends_->forget();
  }

  void put_key(std::string& key, const World& world, const SleepSet& asleep) {
    if (lookalikes_) return lookalikes_->put_key(key, world, asleep);
    Knowledge::put_key(key, world, asleep);
  }

  bool is_dead_end(const World& world, const SleepSet& asleep) {
    return dead_ends_ && dead_ends_->has_doomed_thread(world, asleep);
  }

  [[nodiscard]] std::size_t bytes() const {
    return Footprints::bytes() + (lookalikes_ ? lookalikes_->bytes() : 0) +
           (twins_ != nullptr ? twins_->bytes() : 0);
  }

private:
  bool is_sc_;
  Twins* twins_;
  std::optional<Lookalikes> lookalikes_;
  std::optional<DeadEnds> dead_ends_;
};

} // namespace tracecount
