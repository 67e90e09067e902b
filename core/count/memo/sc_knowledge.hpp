// What `memo` can also know under sequential consistency: which states are alike, and which threads are
// doomed.
#pragma once

#include "core/count/memo/knowledge.hpp"
#include "core/models/equivalences.hpp"
#include "core/search/merging/dead_ends.hpp"
#include "core/search/merging/lookalikes.hpp"
#include "core/search/sc/sc_machine.hpp"
#include <set>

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
    return is_sc_ && equivalence_of(*automaton().executable()).keeps_mo &&
           (lookalikes_ = Lookalikes::of(automaton())).has_value();
  }
  [[nodiscard]] double share_merged() const { return lookalikes_ ? lookalikes_->share_merged() : 0; }

  /// Workers that all begin alike are twins already, and those are cheaper.
  bool try_crew() {
    std::set<Value> arguments;
    for (const Automaton::Step& step : automaton().steps())
      if (const Action& action = automaton().action(step.from); action.kind == ActionKind::Spawn)
        arguments.insert(action.operand);
    return !lookalikes_ && (twins_ == nullptr || arguments.size() > 1) && Knowledge::try_crew();
  }

  bool absorb() {
    if (twins_ != nullptr) twins_->mirror_steps();
    return Knowledge::absorb();
  }
  void rebuild() {
    if (twins_ != nullptr) twins_->mirror_steps();
    Knowledge::rebuild();
    if (dead_ends_) dead_ends_->forget();
  }

  void put_key(std::string& key, const World& world, const SleepSet& asleep) {
    if (lookalikes_) return lookalikes_->put_key(key, world, asleep);
    Knowledge::put_key(key, world, asleep);
  }

  bool is_dead_end(const World& world, const SleepSet& asleep) {
    const bool is_dead = dead_ends_ && dead_ends_->has_doomed_thread(world, asleep);
    dead_ends_left_ += is_dead ? 1 : 0;
    return is_dead;
  }
  [[nodiscard]] std::uint64_t dead_ends_left() const { return dead_ends_left_; }
  /// Before the first run: searches below dead ends too, which must give the same result.
  void enter_dead_ends() { dead_ends_.reset(); }

  [[nodiscard]] std::size_t bytes() const {
    return Knowledge::bytes() + (lookalikes_ ? lookalikes_->bytes() : 0) +
           (twins_ != nullptr ? twins_->bytes() : 0);
  }

private:
  bool is_sc_;
  Twins* twins_;
  std::optional<Lookalikes> lookalikes_;
  std::optional<DeadEnds> dead_ends_;
  std::uint64_t dead_ends_left_ = 0;
};

} // namespace tracecount
