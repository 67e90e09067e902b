#include "core/trees/sieve.hpp"

namespace tracecount {

// The places in mo that a thread has read and written go with it when it trades places. Two alike threads
// that agree in them have written nothing that others see, and to swap them changes nothing. So exactly one
// execution of a class has each group sorted by them.
bool Sieve::has_threads_in_order(const Automaton& automaton, const Run& run) {
  std::map<ThreadName, std::vector<std::tuple<std::uint32_t, std::uint32_t, Option>>> places;
  for (const RunEvent& event : run)
    places[automaton.name(event.thread)].emplace_back(
        event.source < 0 ? 0 : run[static_cast<std::size_t>(event.source)].rank, event.rank, event.option);
  return std::ranges::all_of(automaton.program().alike, [&](const AlikeGroup& group) {
    return std::ranges::is_sorted(
        group.names, [&](ThreadName one, ThreadName other) { return places[one] < places[other]; });
  });
}

} // namespace tracecount
