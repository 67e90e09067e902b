// What the machines share in which a read chooses among all writes made so far. There a write closes no
// option to anyone, so it never has to wait its turn, and a read competes only with writes still to come.
//
// Where races are bugs, a non-atomic read need not wait either. A write that it could take later would race
// with it, and that race is found just as well if the read comes first.
#pragma once

#include "core/search/interleaving_machine.hpp"

namespace tracecount {

template <class Machine> class QuietWrites {
public:
  static constexpr Rivals kRivals = Rivals::Writes;

  bool is_quiet(auto& facts, const auto& state, Agent thread) const {
    return has_no_rival(state.world, thread) || facts.is_quiet(state.world.state(thread));
  }
  bool may_be_overtaken(auto& facts, const auto& state, Agent thread, Agent other) const {
    return !has_no_rival(state.world, thread) &&
           facts.may_conflict(state.world.state(thread), other, state.world.state(other));
  }
  bool may_be_released(auto& facts, const auto& state, Agent thread, Agent other) const {
    return may_end_wait(threads(), facts, state.world, thread, other);
  }

private:
  [[nodiscard]] const Automaton& threads() const { return static_cast<const Machine&>(*this).automaton_; }
  [[nodiscard]] bool has_no_rival(const World& world, Agent thread) const {
    const Action& action = threads().action(world.state(thread));
    return action.kind == ActionKind::Write ||
           (action.kind == ActionKind::Read && action.order == MemoryOrder::NonAtomic &&
            threads().executable()->finds_races && is_c11(threads().executable()->model));
  }
};

} // namespace tracecount
