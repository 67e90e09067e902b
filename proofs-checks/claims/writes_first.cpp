// Scheduling writes first flattens the hairbrush, but one read in front of the writes undoes that.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

void check_writes_first(Checker& checker) {
  const Estimator writes_first{.algorithm = Algorithm::Trust, .scheduler = Scheduler::WritesFirst};
  for (unsigned n = 1; n <= 16; ++n) {
    checker.with(hairbrush(n), [&] { checker.expect_moments(writes_first, n + 1, 0); });
    checker.with(hairbrush(n, true), [&] {
      checker.expect_moments(writes_first, n + 1, (Count(3) << n) - 2 - (n + 1) * (n + 1));
    });
  }
}

} // namespace

std::vector<Claim> writes_first_claims() {
  return {{"writes-first", "4.2",
           "writes first gives the hairbrush variance 0, and not once the writer starts with a read",
           check_writes_first}};
}

} // namespace tracecount::checks
