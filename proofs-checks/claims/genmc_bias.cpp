// GenMC's estimator, as the paper describes it.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

void check_genmc_bias(Checker& checker) {
  const std::string program =
      "shared x, y; thread t1 { x = 1; x; x = 2; y = 1; } thread t2 { if (x == 2) { y; } }";
  checker.with(program, [&] {
    checker.expect(reference::graphs(program).size() == 4, "wrww+rr does not have 4 executions",
                   "tracecount count -");
    checker.expect_moments({Algorithm::Genmc}, Rational(7, 2));
  });
  // Where every write is scheduled before every read, no revisit is missed.
  for (unsigned n = 1; n <= 6; ++n)
    checker.with(hairbrush(n), [&] { checker.expect_moments({Algorithm::Genmc}, n + 1); });
}

} // namespace

std::vector<Claim> genmc_bias_claims() {
  return {{"genmc-biased", "4.5",
           "GenMC's estimator is biased: its mean on wrww+rr is 7/2, and the count is 4", check_genmc_bias}};
}

} // namespace tracecount::checks
