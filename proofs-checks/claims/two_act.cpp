// The Õ(√M) counter, and three steps of its printed proof. Height and degree are those of the tree at hand.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

/// The exact chance that the mean of `walks` walks is off by more than the factor r.
Rational chance_of_missing(const Count& leaves, const Count& executions, unsigned walks, const Rational& r) {
  Count missing = 0;
  Count ways = 1;
  for (unsigned hits = 0; hits <= walks; ways = ways * (walks - hits) / (hits + 1), ++hits)
    if (const Rational result(leaves * hits, walks); result * r < executions || result > r * executions)
      missing += ways * pow(executions, hits) * pow(leaves - executions, walks - hits);
  return {missing, pow(leaves, walks)};
}

template <Edition kEdition> void check_two_act(Checker& checker) {
  checker.for_programs(
      4, kEdition == Edition::AsPrinted ? kPlainPrograms : ProgramShape{}, [&](const std::string& program) {
        constexpr unsigned kMostWalks = 400;
        const TreeShape shape = checker.tree(true).shape();
        const Estimator estimator{.algorithm = Algorithm::Stockmeyer, .shape = shape};
        const Count executions = reference::graphs(program).size();
        const Count leaves = shape.padded_leaves();
        const bool act_one_suffices = executions <= shape.threshold();
        checker.expect_moments(estimator, executions,
                               act_one_suffices ? 0 : executions * (leaves - executions));
        for (const Rational& r : {Rational(2), Rational(3), Rational(4)})
          for (const Rational& rho : {Rational(1, 4), Rational(1, 10)}) {
            const Rational printed = (Rational(leaves, shape.threshold()) - 1) / (rho * (r - 1) * (r - 1));
            const Count walks = kEdition == Edition::Repaired
                                    ? checker.subjects().walks(shape, r, rho)
                                    : std::max<Count>(1, (numerator(printed) + denominator(printed) - 1) /
                                                             denominator(printed));
            if (act_one_suffices || walks > kMostWalks) continue;
            const Rational missing = chance_of_missing(leaves, executions, walks.convert_to<unsigned>(), r);
            checker.expect(
                missing <= rho,
                fmt::format("with r = {} and rho = {}, z = {} walks miss C = {} with probability {}", r.str(),
                            rho.str(), walks.str(), executions.str(), missing.str()),
                moments_command(estimator));
          }
      });
}

/// As printed, M counts the nodes of the padded tree, and a walk hits a leaf as soon as it reaches one.
void check_two_act_mean(Checker& checker) {
  checker.for_programs(4, kPlainPrograms, [&](const std::string& /*program*/) {
    const TreeSurvey tree = checker.tree(true);
    const TreeShape shape = tree.shape();
    const Count nodes = pow(Count(shape.degree), shape.height + 1) - 1;
    if (shape.height == 0 || tree.graphs.size() <= sqrt(nodes)) return;
    Rational mean = 0;
    for (unsigned depth = 0; depth <= shape.height; ++depth)
      mean += Rational(nodes * tree.levels[depth].complete, pow(Count(shape.degree), depth));
    checker.expect(mean == tree.graphs.size(),
                   fmt::format("with degree {} and height {}, M = {} and the mean is {}, but C = {}",
                               shape.degree, shape.height, nodes.str(), mean.str(), tree.graphs.size()),
                   "tracecount draw - --what tree --compress --out -");
  });
}

void check_observation_two(Checker& checker) {
  const auto test = [&](const std::string& /*program*/) {
    checker.expect(checker.tree().dead_leaves == 0, "D(P) has a dead leaf, with no execution below it",
                   "tracecount count - --engine trust");
  };
  // The same programs, each with the first read turned into an assumption.
  checker.for_programs(3, kPlainPrograms, [&](std::string program) {
    test(program);
    if (const std::size_t read = program.find(" x; "); read != std::string::npos)
      checker.with(program.replace(read + 1, 1, "assume(x == 1)"), [&] { test(program); });
  });
}

} // namespace

std::vector<Claim> two_act_claims() {
  return {{"two-act-mean-as-printed", "C, second act",
           "with M the number of nodes of the padded tree, (M/z) y has the mean C(P)", check_two_act_mean},
          {"two-act-walks-as-printed", "C, second act",
           "z = (M/theta - 1) / (rho (r - 1)^2) walks give an (r, rho)-approximation",
           check_two_act<Edition::AsPrinted>},
          {"two-act-search-as-printed", "C, observation 2",
           "below every node of D(P) lies an execution, also with assumptions as in TimeStampStack",
           check_observation_two},
          {"two-act", "5 and C",
           "with leaves padded to full depth and (1 - 1/r)^2 in z, the counter is (r, rho)-approximate",
           check_two_act<Edition::Repaired>}};
}

} // namespace tracecount::checks
