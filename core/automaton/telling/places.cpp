#include "core/automaton/telling/places.hpp"

namespace tracecount {

// The calls that were not inlined are frames. Those above the user's innermost one know the line in a
// library, and those below it know the line that has called into a header.
ScheduleStep place_of(Automaton& automaton, StateId state) {
  const Bytecode& program = automaton.program();
  const ThreadState& paused = automaton.inspect(state);
  const Pc own = paused.place(program);
  ScheduleStep step{"", "", program.where(own)};
  bool is_below = false;
  for (auto frame = paused.frames.rbegin(); frame != paused.frames.rend(); ++frame) {
    const SourceLine& line = program.code[frame->pc].where;
    const PlaceDetail detail = program.detail(line);
    if (!is_below && step.inside.empty()) step.inside = detail.inside;
    if (!is_below && !detail.call.empty()) step.call = detail.call;
    if (line.line != 0 && (!detail.is_in_header || !detail.caller.empty())) {
      step.caller = detail.is_in_header ? detail.caller : is_below ? program.where(frame->pc) : "";
      break;
    }
    is_below |= frame->pc == own;
  }
  return step;
}

} // namespace tracecount
