#include "core/trees/race_report.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// One side of a race.
struct Racer {
  std::string bit_field;
  std::string words;
  bool suits_x86 = false; ///< it is volatile, or atomic as those of assembly are
  bool ends_local = false;

  Racer(Automaton& automaton, const RacingAccess& access) {
    const Action action = automaton.action(access.state);
    const ThreadState& thread = automaton.inspect(access.state);
    const Instruction& instruction = automaton.program().code[thread.frames.back().pc];
    const auto start =
        static_cast<Address>(raw(automaton.address(action.location)) - thread.pieces.bytes_done);
    bit_field = automaton.blocks().bit_field_at(start, action.shift + instruction.first_bit);
    words = fmt::format("{}{} in {}", access.writes ? "write" : "read",
                        bit_field.empty() ? "" : " of '" + bit_field + "'",
                        automaton.display_name(access.thread));
    suits_x86 = instruction.is_volatile || action.order != MemoryOrder::NonAtomic;
    ends_local = instruction.op == Op::Free && instruction.b.value != 0;
  }
};

} // namespace

void report_race(Automaton& automaton, const RacingAccess& access, const RacingAccess& other,
                 const Witness& witness) {
  const Racer one(automaton, access);
  const Racer two(automaton, other);
  std::string message =
      fmt::format("{}: data race on '{}' between this {} and the {} at {}", automaton.where(access.state),
                  automaton.describe(automaton.action(access.state).location), one.words, two.words,
                  automaton.where(other.state));
  if (!one.bit_field.empty() && !two.bit_field.empty() && one.bit_field != two.bit_field)
    message += "; bit-fields that are neighbours share one location";
  if (one.ends_local || two.ends_local) message += "; the local may be used after its scope has ended";
  if (one.suits_x86 && two.suits_x86)
    message += "; volatile orders nothing in the language, so this code relies on x86, which is "
               "LoadOptions::model = tso";
  throw ProgramBug(message, narrate_race(automaton, witness, access, other));
}

} // namespace tracecount
