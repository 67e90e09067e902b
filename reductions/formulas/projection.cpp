// Padoa's method: two copies of the formula share the projection, and the solver looks for a model in which
// they differ. It is slow to see that two copies of a circuit agree, so they also share each variable that
// plainly is a function of shared ones.
#include "reductions/formulas/projection.hpp"

#include "core/support/backstop.hpp"
#include "reductions/formulas/definitions.hpp"
#include "reductions/formulas/sat_solver.hpp"
#include "reductions/formulas/xor_formula.hpp"

#include <fmt/core.h>

#include <deque>
#include <set>

namespace tracecount {
namespace {

/// Precondition: the formula is tidy.
std::vector<bool> plainly_determined(const XorFormula& formula) {
  struct Line {
    const Clause* literals;
    bool is_xor;
    std::size_t unknown;
  };
  struct Node {
    std::vector<Line*> lines;
    std::vector<Codes> sides; ///< of its clauses in which all others are known
    bool is_in_known_xor = false;
  };
  std::vector<bool> is_known(formula.variables + 1);
  for (const Variable variable : formula.projection.value()) is_known[raw(variable)] = true;
  IdVector<Variable, Node> nodes(formula.variables + 1);
  std::set<std::pair<std::size_t, Variable>> waiting; // by their sides, so a wide gate waits for its inputs
  const auto is_unknown = [&](Literal literal) { return !is_known[raw(literal.variable)]; };
  const auto review = [&](const Line& line) {
    if (line.unknown != 1) return;
    const Variable last = std::ranges::find_if(*line.literals, is_unknown)->variable;
    nodes[last].is_in_known_xor |= line.is_xor;
    waiting.erase({nodes[last].sides.size(), last});
    Codes& side = nodes[last].sides.emplace_back();
    for (const Literal literal : *line.literals)
      if (literal.variable != last) side.push_back(code_of(literal));
    waiting.emplace(nodes[last].sides.size(), last);
  };
  std::deque<Line> lines;
  for (const std::vector<Clause>* all : {&formula.clauses, &formula.xors})
    for (const Clause& literals : *all) {
      lines.push_back({&literals, all == &formula.xors,
                       static_cast<std::size_t>(std::ranges::count_if(literals, is_unknown))});
      for (const Literal literal : literals) nodes[literal.variable].lines.push_back(&lines.back());
      review(lines.back());
    }
  while (!waiting.empty()) {
    const Variable variable = waiting.extract(waiting.begin()).value().second;
    const Node& node = nodes[variable];
    std::uint64_t work = 0;
    is_known[raw(variable)] = node.is_in_known_xor || cannot_all_hold(node.sides, work);
    Backstop::poll(1 + work);
    if (!is_known[raw(variable)]) continue;
    for (Line* line : node.lines) {
      --line->unknown;
      review(*line);
    }
  }
  return is_known;
}

} // namespace

std::optional<Variable> undetermined_variable(const XorFormula& formula, const Deadline& deadline) {
  require_variables_in_range(formula);
  for (const Variable variable : formula.projection.value())
    if (variable == Variable{} || raw(variable) > formula.variables)
      throw InputError(fmt::format("the projection has a variable outside 1 to {}", formula.variables));
  XorFormula both = tidied(formula);
  const std::vector<bool> is_shared = plainly_determined(both);
  XorFormula copy = both;
  IdVector<Variable, Code> twins(formula.variables + 1);
  Clause some_differ;
  for (const Variable variable : variables_up_to(formula.variables)) {
    if (is_shared[raw(variable)]) continue;
    const Variable twin{++both.variables};
    const Variable differs{++both.variables};
    twins[variable] = positive(twin);
    both.clauses.push_back({{differs, false}, {variable, true}});
    both.clauses.push_back({{differs, false}, {twin, false}});
    some_differ.push_back({differs});
  }
  if (some_differ.empty()) return std::nullopt;
  replace_variables(copy, twins);
  both.clauses.insert(both.clauses.end(), copy.clauses.begin(), copy.clauses.end());
  both.xors.insert(both.xors.end(), copy.xors.begin(), copy.xors.end());
  both.clauses.push_back(some_differ);
  const std::optional<std::vector<bool>> model = find_model(both, deadline);
  for (const Variable variable : variables_up_to(formula.variables))
    if (model && twins[variable] != Code::None &&
        (*model)[raw(variable)] != (*model)[raw(variable_of(twins[variable]))])
      return variable;
  return std::nullopt;
}

} // namespace tracecount
