#include "core/trees/race_report.hpp"

#include <fmt/core.h>

namespace tracecount {

void report_race(Machine& machine, const RacingAccess& access, const RacingAccess& other,
                 const Witness& witness) {
  const auto what = [&](const RacingAccess& each) {
    return fmt::format("{} in {}", each.writes ? "write" : "read", machine.display_name(each.thread));
  };
  throw ProgramBug(fmt::format("{}: data race on '{}' between this {} and the {} at {}",
                               machine.where(access.state),
                               machine.describe(machine.action(access.state).location), what(access),
                               what(other), machine.where(other.state)),
                   narrate(machine, witness));
}

} // namespace tracecount
