// A run of the view machine as a witness, and the report of a race.
#include "core/search/views/view_machine.hpp"

#include "core/trees/race_report.hpp"

namespace tracecount {

Witness ViewMachine::witness(std::span<const Turn> run, bool at_end) {
  last_steps_.clear();
  State state = start();
  Witness witness;
  std::map<Location, std::vector<std::size_t>> orders; // the steps of each cell's writes, in mo
  const auto take = [&](Turn turn) {
    if (is_stay(state, turn)) return;
    if (const Touch touch = apply(state, turn).event.touch; touch.writes) {
      std::vector<std::size_t>& writes = orders[touch.location];
      writes.insert(writes.end() - static_cast<std::ptrdiff_t>(turn.option), witness.size());
    }
    witness.push_back({turn.thread, last_source_, turn.option});
  };
  std::ranges::for_each(run, take);
  if (World last = state.world; at_end)
    for (const ThreadId thread : make_futile_reads(automaton_, last)) take({thread});
  for (const auto& [location, writes] : orders)
    for (std::uint32_t rank = 0; rank < writes.size(); ++rank) witness[writes[rank]].rank = rank + 1;
  return witness;
}

void ViewMachine::report_race(std::span<const Turn> run) {
  const Witness steps = witness(run, false);
  const Trace rival = last_rival_;
  State state = start();
  std::vector<RacingAccess> accesses;
  for (const Turn turn : run) {
    if (is_stay(state, turn)) continue;
    const World::Change event = apply(state, turn).event;
    accesses.push_back({turn.thread, event.before, event.touch.writes});
  }
  tracecount::report_race(automaton_, accesses.back(), accesses[rival.step], steps);
}

} // namespace tracecount
