#include "core/count/listing.hpp"

#include "core/count/leaves.hpp"
#include "core/count/trust_walker.hpp"
#include "core/models/equivalences.hpp"
#include "core/search/trees.hpp"
#include "core/support/backstop.hpp"

namespace tracecount {
namespace {

Findings visit_in_trust_tree(const ExecutablePtr& executable, const Deadline& deadline,
                             const std::function<bool(const Execution&)>& visit) {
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

} // namespace

Findings visit_executions(const ExecutablePtr& executable, const Deadline& deadline,
                          const std::function<bool(const Execution&)>& visit) {
  return with_stand_in(
      executable,
      [&](const auto& tree) {
        visit_leaves(*tree, deadline, [&](const auto& leaf) { return visit(tree->execution(leaf)); });
        return Findings(tree->findings());
      },
      [&] { return visit_in_trust_tree(executable, deadline, visit); });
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
