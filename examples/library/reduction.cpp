// Turns a formula into the paper's two programs, and checks that their executions differ by its models.
#include <tracecount/reduction.hpp>

#include <iostream>

int main() {
  using namespace tracecount;
  const Reduction reduction = build_reduction(parse_dimacs("p cnf 3 2\n1 -2 0\n2 3 0\n"));
  const ReductionCheck check = check_reduction(reduction, {.limits = {.seconds = 60}});
  if (check.verdict != ReductionCheck::Verdict::Holds) return 1;
  std::cout << *check.counts[0].executions << " - " << *check.counts[1].executions << " = " << *check.models
            << '\n';
}
