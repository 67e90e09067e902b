#include "core/count/listing.hpp"

#include "core/count/leaves.hpp"
#include "core/count/trust_walker.hpp"
#include "core/models/equivalences.hpp"
#include "core/search/trees.hpp"
#include "core/support/backstop.hpp"

namespace tracecount {

Findings visit_executions(const ExecutablePtr& executable, const Deadline& deadline,
                          const std::function<bool(const Execution&)>& visit) {
  switch (*equivalence_of(*executable).tree) {
  case TreeKind::Trust: break;
  case TreeKind::ReadsFrom:
    ReadsFromTree tree(executable);
    visit_leaves(tree, deadline,
                 [&](const ReadsFromTree::Node& leaf) { return visit(without_mo(tree.execution(leaf))); });
    return tree.findings();
  }
  constexpr double kSecondsBetweenLooks = 0.05;
  TrustWalker walker(executable);
  Findings findings;
  bool go_on = true;
  for (std::vector<Stretch> rest(1); go_on && !rest.empty() && !deadline.passed();) {
    WalkReport report = walker.walk(rest.front(), kSecondsBetweenLooks, 1,
                                    [&](const Execution& each) { return go_on = visit(each); });
    merge(findings, report.findings);
    rest = std::move(report.rest);
  }
  return findings;
}

std::vector<Execution> list_executions(const Program& program, std::size_t most, const Limits& limits) {
  if (most == 0) return {};
  const Deadline deadline(limits);
  const Backstop backstop(deadline);
  return with_all_values(program, deadline, [&](const ExecutablePtr& executable) {
    std::vector<Execution> executions;
    try {
      visit_executions(executable, deadline, [&](const Execution& execution) {
        executions.push_back(execution);
        return executions.size() < most;
      });
    } catch (const Overrun&) {
      return executions;
    }
    return executions;
  });
}

} // namespace tracecount
