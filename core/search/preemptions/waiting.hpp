// Whether a thread must wait at an access, so that a switch away from it is no preemption.
#pragma once

#include "core/automaton/rounds/futile_reads.hpp"

namespace tracecount {

class Waiting {
public:
  explicit Waiting(Automaton& automaton) : automaton_(automaton) {}

  /// It must if the access itself waits or is futile, or if it is in a round of a spin loop that would end
  /// idle if the thread went on alone. `value_of(location)` gives the memory.
  template <class ValueOf> bool must_wait(StateId thread, ValueOf value_of) {
    constexpr std::size_t kLongestRound = 256;
    if (const Action action = automaton_.action(thread);
        action.is_access() && waits_at(automaton_, thread, value_of(action.location)))
      return true;
    written_.clear();
    for (std::size_t events = 0; events < kLongestRound && is_in_round(thread); ++events) {
      const Action action = automaton_.action(thread);
      if (!action.is_access() && action.kind != ActionKind::Fence) return false;
      Value value = 0;
      if (action.is_access()) {
        const auto own = written_.find(action.location);
        value = own == written_.end() ? value_of(action.location) : own->second;
        const Effect effect = effect_of(action, value);
        if (effect.waits() || (changes(effect, value) && ends_round(thread, action))) return false;
        if (effect.writes()) written_[action.location] = effect.written;
      }
      thread = automaton_.try_next(thread, value).value_or(StateId::Absent);
      if (automaton_.action(thread).kind == ActionKind::Spinning) return true;
    }
    return false;
  }

  /// Whether no other thread can have the address that this one is about to access.
  bool is_private(StateId thread) {
    std::optional<bool>& known = is_private_.grow_to(thread);
    if (!known) known = is_private(automaton_, thread);
    return *known;
  }

  static bool changes(const Effect& effect, Value old) { return effect.writes() && effect.written != old; }

  static bool is_in_round(Automaton& automaton, StateId thread) {
    return automaton.executable()->spin_loops && automaton.action(thread).is_event() &&
           !automaton.inspect(thread).idling.rounds.empty();
  }

  /// Whether the two agree in all that is asked of a thread here, besides its steps.
  static bool are_alike(Automaton& automaton, StateId one, StateId other) {
    return is_in_round(automaton, one) == is_in_round(automaton, other) &&
           (!automaton.action(one).may_write() || is_private(automaton, one) == is_private(automaton, other));
  }

private:
  // Only spin loops make a thread note what it has let out, and claims depend on what a search has met.
  static bool is_private(Automaton& automaton, StateId thread) {
    return automaton.executable()->spin_loops && !automaton.program().assumptions.restoring.is_on &&
           automaton.is_private(thread, automaton.action(thread).location);
  }

  bool is_in_round(StateId thread) {
    std::optional<bool>& known = is_in_round_.grow_to(thread);
    if (!known) known = is_in_round(automaton_, thread);
    return *known;
  }

  bool ends_round(StateId thread, const Action& write) {
    return !takes_mutex(write.atomic) && !is_one_of(write.atomic, Atomic::Unlock, Atomic::Elapse) &&
           !is_private(thread);
  }

  Automaton& automaton_;
  IdVector<StateId, std::optional<bool>> is_in_round_;
  IdVector<StateId, std::optional<bool>> is_private_;
  std::map<Location, Value> written_;
};

} // namespace tracecount
