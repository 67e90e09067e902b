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
        const Count leaves = padded_leaves(shape);
        const bool act_one_suffices = executions <= threshold_of(shape);
        checker.expect_moments(estimator, executions,
                               act_one_suffices ? 0 : executions * (leaves - executions));
        bool walks_tested = false;
        for (const Rational& r : {Rational(2), Rational(3), Rational(4)})
          for (const Rational& rho : {Rational(1, 4), Rational(1, 10)}) {
            const Rational printed = (Rational(leaves, threshold_of(shape)) - 1) / (rho * (r - 1) * (r - 1));
            const Count walks = kEdition == Edition::Repaired
                                    ? checker.subjects().walks(shape, r, rho)
                                    : std::max<Count>(1, (numerator(printed) + denominator(printed) - 1) /
                                                             denominator(printed));
            if (act_one_suffices || walks > kMostWalks) continue;
            const Rational missing = chance_of_missing(leaves, executions, walks.convert_to<unsigned>(), r);
            walks_tested = true;
            checker.expect_as_printed(
                missing <= rho,
                fmt::format("with r = {} and rho = {}, z = {} walks miss C = {} with probability {}", r.str(),
                            rho.str(), walks.str(), executions.str(), missing.str()),
                moments_command(estimator),
                kEdition == Edition::AsPrinted ? Verdict::RefutedAsPrinted : Verdict::Fails);
          }
        if (kEdition == Edition::AsPrinted && !walks_tested) Checker::skip();
      });
}

TreeSurvey checked_tree(const Checker& checker, const std::string& program) {
  TreeSurvey tree = checker.tree(true);
  checker.expect(tree.graphs == reference::graphs(program), "the complete leaves are not the executions",
                 "tracecount count - --engine trust");
  return tree;
}

/// As printed, M counts the nodes of the padded tree, and a walk hits a leaf as soon as it reaches one.
void check_two_act_mean(Checker& checker) {
  checker.for_programs(4, kPlainPrograms, [&](const std::string& program) {
    const TreeSurvey tree = checked_tree(checker, program);
    const TreeShape shape = tree.shape();
    const Count nodes = pow(Count(shape.degree), shape.height + 1) - 1;
    if (shape.height == 0 || tree.graphs.size() <= sqrt(nodes)) Checker::skip();
    Rational mean = 0;
    for (unsigned depth = 0; depth <= shape.height; ++depth)
      mean += Rational(nodes * tree.levels[depth].complete, pow(Count(shape.degree), depth));
    checker.expect_as_printed(
        mean == tree.graphs.size(),
        fmt::format("with degree {} and height {}, M = {} and the mean is {}, but C = {}", shape.degree,
                    shape.height, nodes.str(), mean.str(), tree.graphs.size()),
        "tracecount draw - --what tree --compress --out -");
  });
}

/// The observation must hold in the paper's model. The same programs are then tried with their first read
/// turned into an assumption, which shows where it ends.
void check_observation_two(Checker& checker) {
  const std::string found = "D(P) has a dead leaf, with no execution below it";
  const std::string command = "tracecount count - --engine trust";
  checker.for_programs(4, kPlainPrograms, [&](const std::string& program) {
    checker.expect(checked_tree(checker, program).dead_leaves == 0, found, command);
  });
  checker.for_programs(3, kPlainPrograms, [&](std::string program) {
    if (const std::size_t read = program.find(" x; "); read != std::string::npos)
      checker.with(program.replace(read + 1, 1, "assume(x == 1)"), [&] {
        checker.expect_as_printed(checked_tree(checker, program).dead_leaves == 0, found, command,
                                  Verdict::LimitOfScope);
      });
    Checker::skip(); // the program without the assumption is counted above
  });
}

} // namespace

std::vector<Claim> two_act_claims() {
  return {
      {"two-act-mean-as-printed", "C, second act",
       "with M the number of nodes of the padded tree, (M/z) y has the mean C(P)", check_two_act_mean},
      {"two-act-walks-as-printed", "C, second act",
       "z = (M/theta - 1) / (rho (r - 1)^2) walks give an (r, rho)-approximation",
       check_two_act<Edition::AsPrinted>},
      {"two-act-search-as-printed", "C, observation 2",
       "below every node of D(P) lies an execution; with assume, which the paper's model lacks, none need",
       check_observation_two},
      {"two-act", "5 and C",
       "with leaves padded to full depth and (1 - 1/r)^2 in z, the counter is (r, rho)-approximate",
       check_two_act<Edition::Repaired>}};
}

} // namespace tracecount::checks
