// Algorithm K counts the paths of T(P), which are its graphs only if T(P) is a tree.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

void check_algorithm_k(Checker& checker) {
  const Estimator knuth{Algorithm::Knuth};
  checker.with(kReadWriteWrite, [&] { checker.expect_moments(knuth, 6, 0); });
  Count factorial = 1;
  for (std::size_t n = 1; n <= 5; ++n)
    checker.with(readers(n), [&] { checker.expect_moments(knuth, factorial *= n, 0); });
  checker.for_programs(4, kPlainPrograms, [&](const std::string& program) {
    const Rational mean =
        checker.expect_moments(knuth, reference::interleavings(program, 1500).size()).mean();
    const bool tree = is_lts_a_tree(load(program)).value();
    checker.expect((mean == reference::graphs(program).size()) == tree,
                   tree ? "it is biased on a tree" : "it is unbiased on a DAG", moments_command(knuth));
  });
}

} // namespace

std::vector<Claim> algorithm_k_claims() {
  return {{"algorithm-k", "3.1",
           "Algorithm K is unbiased if T(P) is a tree, and not otherwise; n readers give n!",
           check_algorithm_k}};
}

} // namespace tracecount::checks
