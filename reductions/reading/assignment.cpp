#include "reductions/reading/assignment.hpp"

#include <map>

namespace tracecount {

Assignment::Assignment(const XorFormula& formula)
    : shortened_by_(formula.variables + 1), values_(formula.variables + 1, Truth::Unset) {
  for (const Clause& clause : formula.clauses) add_line(clause, false);
  clauses_ = lines_.size();
  for (const Clause& line : formula.xors) add_line(line, true);
}

void Assignment::add_line(const Clause& literals, bool is_xor) {
  std::map<Variable, bool> signs;
  bool flipped = false;
  for (const auto [variable, positive] : literals) {
    const auto [known, added] = signs.emplace(variable, positive);
    if (added) continue;
    const bool opposite = known->second != positive;
    if (!is_xor && opposite) return; // the clause always holds
    flipped ^= opposite;             // in an XOR line, x and ¬x add up to 1, and x and x to 0
    if (is_xor) signs.erase(known);
  }
  const Line line = lines_.add({});
  for (const auto& [variable, positive] : signs) {
    lines_[line].push_back({variable, positive});
    if (is_xor || positive) shortened_by_[variable][0].push_back(line);
    if (is_xor || !positive) shortened_by_[variable][1].push_back(line);
  }
  if (is_xor) flipped_.push_back(flipped);
}

void Assignment::set(Literal literal) {
  values_[literal.variable] = literal.positive ? Truth::True : Truth::False;
  trail_.push_back(literal);
}

bool Assignment::enforce(Line line) {
  const Rest left = rest(line);
  if (left.unset == 1) set(left.satisfied ? negated(left.last_unset) : left.last_unset);
  return left.unset > 0 || left.satisfied;
}

bool Assignment::propagate_from(std::size_t mark) {
  for (; mark < trail_.size(); ++mark)
    for (const Line line : shortened_by_[trail_[mark].variable][trail_[mark].positive ? 1 : 0])
      if (!enforce(line)) return false;
  return true;
}

bool Assignment::assume_units() {
  for (std::size_t index = 0; index < lines_.size(); ++index)
    if (!enforce(make_id<Line>(index))) return false;
  return propagate_from(0);
}

bool Assignment::assume(Literal literal) {
  set(literal);
  return propagate_from(trail_.size() - 1);
}

} // namespace tracecount
