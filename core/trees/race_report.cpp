#include "core/trees/race_report.hpp"

#include <fmt/core.h>

namespace tracecount {

void report_race(Automaton& automaton, const RacingAccess& access, const RacingAccess& other,
                 const Witness& witness) {
  const auto what = [&](const RacingAccess& each) {
    return fmt::format("{} in {}", each.writes ? "write" : "read", automaton.display_name(each.thread));
  };
  throw ProgramBug(fmt::format("{}: data race on '{}' between this {} and the {} at {}",
                               automaton.where(access.state),
                               automaton.describe(automaton.action(access.state).location), what(access),
                               what(other), automaton.where(other.state)),
                   narrate_race(automaton, witness, access, other));
}

} // namespace tracecount
