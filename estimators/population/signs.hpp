// Hashes of a thread's state that are the same in every automaton. What one worker has learned in terms of
// them serves another.
#pragma once

#include "core/automaton/automaton.hpp"
#include "core/support/mix.hpp"
#include "estimators/population/counters.hpp"

namespace tracecount {

enum class Sign : std::uint64_t { None };

inline Sign combine(Sign sign, std::uint64_t more) { return Sign{mix(mix(raw(sign)) + more)}; }

struct StateSigns {
  Sign state = Sign::None;
  Sign point = Sign::None;    ///< the call stack
  Sign site = Sign::None;     ///< that and the cell that it is about to access
  Sign progress = Sign::None; ///< the counters of its loops; None if it has none
};

class Signs {
public:
  explicit Signs(Automaton& automaton) : automaton_(automaton) {}

  StateSigns of(StateId state) {
    return known_.has(state) && known_[state].state != Sign::None ? known_[state] : look_at(state);
  }

private:
  StateSigns look_at(StateId state) {
    const Action action = automaton_.action(state);
    StateSigns signs{.state = Sign{1}, .point = Sign{raw(action.kind)}};
    for (const char byte : automaton_.packed(state))
      signs.state = Sign{mix(raw(signs.state) + static_cast<std::uint8_t>(byte) + 1)};
    if (action.is_event()) add_frames(signs, automaton_.inspect(state));
    signs.site = combine(signs.point, action.is_access() ? raw(automaton_.address(action.location)) : 0);
    return known_.grow_to(state) = signs;
  }

  void add_frames(StateSigns& signs, const ThreadState& thread) {
    const Bytecode& program = automaton_.program();
    for (const Frame& frame : thread.frames) {
      signs.point = combine(signs.point, raw(frame.pc));
      std::optional<IdVector<Register, std::uint8_t>>& counters = counters_.grow_to(frame.function);
      if (!counters) counters = counters_in(program, program.functions[frame.function]);
      for (const Register live : automaton_.executable()->live[frame.pc])
        if ((*counters)[live] != 0)
          signs.progress = combine(combine(signs.progress, raw(frame.function) + 1),
                                   static_cast<std::uint64_t>(thread.registers[frame.base + raw(live)]));
    }
  }

  Automaton& automaton_;
  IdVector<FunctionId, std::optional<IdVector<Register, std::uint8_t>>> counters_;
  IdVector<StateId, StateSigns> known_;
};

} // namespace tracecount
