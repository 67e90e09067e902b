// Counting is in #P: a machine guesses a schedule, and accepts it if it is canonical.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

void check_canonical_schedules(Checker& checker) {
  checker.for_programs(4, {}, [&](const std::string& program) {
    std::map<std::string, std::vector<std::vector<reference::Access>>> classes;
    for (reference::Interleaving& run : reference::interleavings(program, 3000))
      classes[run.graph].push_back(std::move(run.accesses));
    if (classes.empty()) Checker::skip();
    for (const auto& [graph, schedules] : classes) {
      const auto least = std::ranges::min_element(schedules);
      for (const std::vector<reference::Access>& schedule : schedules)
        checker.expect(checker.subjects().canonical(schedule) == (schedule == *least),
                       "the test does not accept exactly the least schedule of" + graph,
                       "tracecount count - --list 100");
    }
  });
}

} // namespace

std::vector<Claim> sharp_p_claims() {
  return {{"in-sharp-p", "A.1", "a polynomial test accepts exactly one schedule of each class, the least",
           check_canonical_schedules}};
}

} // namespace tracecount::checks
