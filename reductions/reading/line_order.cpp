#include "reductions/reading/line_order.hpp"

#include "core/support/backstop.hpp"
#include "reductions/formulas/xor_formula.hpp"

#include <set>

namespace tracecount {
namespace {

/// In a long line, a variable has only the nearest for its neighbours.
IdVector<Variable, std::vector<Variable>> neighbours_in(const XorFormula& formula) {
  constexpr std::size_t kFurthest = 32;
  IdVector<Variable, std::vector<Variable>> neighbours(formula.variables + 1);
  for (const std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
    for (const Clause& line : *lines)
      for (std::size_t one = 0; one < line.size(); ++one, Backstop::poll())
        for (std::size_t other = one - std::min(one, kFurthest); other < one; ++other) {
          neighbours[line[one].variable].push_back(line[other].variable);
          neighbours[line[other].variable].push_back(line[one].variable);
        }
  for (std::vector<Variable>& around : neighbours) {
    std::ranges::sort(around);
    around.erase(std::unique(around.begin(), around.end()), around.end());
  }
  return neighbours;
}

constexpr std::int64_t kWhole = 1024;

/// How strongly a variable that is taken draws each of the neighbours for which it still waits. For one with
/// many that stays the same, so they need no new look.
std::int64_t pull_of(std::size_t waiting_for) {
  return waiting_for == 0 ? 0 : 1 + kWhole / static_cast<std::int64_t>(waiting_for * waiting_for);
}

} // namespace

std::vector<Variable> order_along_a_line(const XorFormula& formula) {
  const IdVector<Variable, std::vector<Variable>> neighbours = neighbours_in(formula);
  IdVector<Variable, std::size_t> waiting_for(neighbours.size());
  IdVector<Variable, std::int64_t> pulls(neighbours.size());
  std::vector<bool> is_taken(neighbours.size());
  // One that nothing draws begins a new part, at its thinnest place.
  const auto rank = [&](Variable each) {
    const auto degree = std::ssize(neighbours[each]);
    return std::pair(pulls[each] == 0 ? kWhole + degree : (waiting_for[each] == 0 ? 0 : kWhole) - pulls[each],
                     each);
  };
  std::set<std::pair<std::int64_t, Variable>> queue;
  for (const Variable variable : variables_up_to(formula.variables)) {
    waiting_for[variable] = neighbours[variable].size();
    queue.insert(rank(variable));
  }
  const auto draw = [&](Variable from, std::int64_t gain, std::size_t fewer) {
    for (const Variable other : neighbours[from]) {
      Backstop::poll();
      if (is_taken[raw(other)]) continue;
      queue.erase(rank(other));
      pulls[other] += gain;
      waiting_for[other] -= fewer;
      queue.insert(rank(other));
    }
  };
  std::vector<Variable> order;
  while (!queue.empty()) {
    const Variable variable = order.emplace_back(queue.extract(queue.begin()).value().second);
    is_taken[raw(variable)] = true;
    draw(variable, pull_of(waiting_for[variable]), 1);
    for (const Variable other : neighbours[variable]) {
      if (!is_taken[raw(other)]) continue;
      const std::int64_t before = pull_of(waiting_for[other]--);
      if (pull_of(waiting_for[other]) > before) draw(other, pull_of(waiting_for[other]) - before, 0);
    }
  }
  return order;
}

} // namespace tracecount
