// The hairbrush r+nw. What the paper prints as the variance of Algorithm T is its second moment.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

template <Edition kEdition> void check_hairbrush(Checker& checker) {
  for (unsigned n = 1; n <= 16; ++n)
    checker.with(hairbrush(n), [&] {
      const Count printed = (Count(1) << (n + 1)) + (Count(1) << n) - 2;
      const Count variance = printed - (n + 1) * (n + 1);
      checker.expect_moments({Algorithm::Trust}, n + 1, variance);
      checker.expect_as_printed(kEdition == Edition::Repaired || variance == printed,
                                fmt::format("the variance is {}, not {}", variance.str(), printed.str()),
                                moments_command({Algorithm::Trust}));
    });
}

} // namespace

std::vector<Claim> hairbrush_claims() {
  return {{"hairbrush-as-printed", "4.2", "on r+nw, Algorithm T has the variance 2^(n+1) + 2^n - 2",
           check_hairbrush<Edition::AsPrinted>},
          {"hairbrush", "4.2",
           "on r+nw, Algorithm T has the mean n + 1 and the variance 2^(n+1) + 2^n - 2 - (n + 1)^2",
           check_hairbrush<Edition::Repaired>}};
}

} // namespace tracecount::checks
