// How the variance of Algorithm S depends on its budget.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

/// It samples among all nodes of a level, so a bound on the leaves alone is not enough.
template <Edition kEdition> void check_narrow_levels(Checker& checker) {
  checker.for_programs(4, kPlainPrograms, [&](const std::string& /*program*/) {
    const TreeSurvey tree = checker.tree(true);
    std::size_t widest = 1;
    for (const TreeSurvey::Level& level : tree.levels)
      widest = std::max(widest, kEdition == Edition::AsPrinted ? level.leaves : level.nodes);
    const Estimator estimator{Algorithm::Se, widest};
    const Rational variance = checker.trial(estimator).variance();
    checker.expect(variance == 0,
                   fmt::format("no level has more than {} {}, but the variance is {}", widest,
                               kEdition == Edition::AsPrinted ? "leaves" : "nodes", variance.str()),
                   moments_command(estimator));
  });
}

void check_larger_budget(Checker& checker) {
  checker.for_programs(6, kPlainPrograms, [&](const std::string& /*program*/) {
    Rational before = checker.trial({Algorithm::Se, 1}).variance();
    for (std::size_t budget = 2; before != 0; ++budget) {
      const Rational variance = checker.trial({Algorithm::Se, budget}).variance();
      checker.expect(variance <= before,
                     fmt::format("the variance is {} at B = {}, and {} at B = {}", before.str(), budget - 1,
                                 variance.str(), budget),
                     moments_command({Algorithm::Se, budget}));
      before = variance;
    }
  });
}

} // namespace

std::vector<Claim> narrow_levels_claims() {
  return {{"larger-budget-as-printed", "6.4",
           "a larger budget never makes Algorithm S worse (read as: never raises its variance)",
           check_larger_budget},
          {"narrow-levels-as-printed", "4.3",
           "if no level of D(P) has more than B leaves, Algorithm S has variance 0",
           check_narrow_levels<Edition::AsPrinted>},
          {"narrow-levels", "4.3", "if no level of D(P) has more than B nodes, Algorithm S has variance 0",
           check_narrow_levels<Edition::Repaired>}};
}

} // namespace tracecount::checks
