#include "reductions/reading/assignment.hpp"

#include "core/support/backstop.hpp"

#include <algorithm>
#include <utility>

namespace tracecount {

Assignment::Assignment(const XorFormula& formula)
    : variables_(formula.variables), uses_(codes_for(variables_)), truths_(codes_for(variables_)) {
  Codes codes;
  for (const std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
    for (const Clause& line : *lines) {
      codes.clear();
      std::ranges::transform(line, std::back_inserter(codes), code_of);
      add(codes, lines == &formula.xors);
    }
}

void Assignment::spend(std::size_t work) {
  constexpr std::uint64_t kWorkOfPoll = 256;
  work_ += work;
  if (work_ - polled_ >= kWorkOfPoll) Backstop::poll((work_ - std::exchange(polled_, work_)) / kWorkOfPoll);
}

Assignment::Line Assignment::add(std::span<const Code> literals, bool is_xor) {
  constexpr std::size_t kWorkOfLiteral = 4;
  spend(kWorkOfLiteral * literals.size());
  const Line line = lines_.add(
      {static_cast<std::uint32_t>(literals_.size()), static_cast<std::uint32_t>(literals.size()), is_xor});
  literals_.insert(literals_.end(), literals.begin(), literals.end());
  for (const Code literal : literals) {
    const bool is_pair = !is_xor && literals.size() == 2;
    uses_[literal].push_back({line, is_pair ? literals[literal == literals[0] ? 1 : 0] : Code::None});
    if (is_xor) uses_[~literal].push_back({line, Code::None});
  }
  return line;
}

void Assignment::put_rest_into(XorFormula& formula) const {
  formula.clauses.clear();
  formula.xors.clear();
  for (Line line{}; lines_.has(line); line = make_id<Line>(raw(line) + 1)) {
    const Rest left = rest(line);
    if (is_aside(line) || (left.holds && left.unset == 0)) continue;
    Clause& unset = (is_xor(line) ? formula.xors : formula.clauses).emplace_back();
    for (const Code literal : literals(line))
      if (!is_set(literal)) unset.push_back(literal_of(left.holds && unset.empty() ? ~literal : literal));
  }
}

bool Assignment::enforce(Line line) {
  if (is_aside(line)) return true;
  const Rest left = rest(line, 2);
  if (left.unset == 1) set(left.holds ? ~left.last_unset : left.last_unset);
  return left.unset > 0 || left.holds;
}

bool Assignment::propagate_from(std::size_t place) {
  for (; place < trail_.size(); ++place) {
    const std::span<const Use> shortened = uses(~trail_[place]);
    spend(shortened.size());
    for (const auto [line, partner] : shortened)
      if (truths_[partner] != Truth::True && !enforce(line)) return false;
  }
  return true;
}

bool Assignment::assume_units() {
  for (std::size_t index = 0; index < lines_.size(); ++index)
    if (!enforce(make_id<Line>(index))) return false;
  return propagate_from(0);
}

bool Assignment::assume(Code literal) {
  if (is_set(literal)) return truths_[literal] == Truth::True;
  set(literal);
  return propagate_from(trail_.size() - 1);
}

bool Assignment::implies(std::span<const Code> clause) {
  const std::size_t size = trail_.size();
  const bool is_implied = !std::ranges::all_of(clause, [&](Code literal) { return assume(~literal); });
  undo_to(size);
  return is_implied;
}

} // namespace tracecount
