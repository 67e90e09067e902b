#include "reductions/formulas/xor_formula.hpp"
#include "reductions/reading/simplifying.hpp"

namespace tracecount {
namespace {

/// What follows from the literal, without itself. Empty on a conflict.
std::optional<Codes> consequences_of(Code literal, Assignment& lines) {
  const std::size_t size = lines.trail().size();
  std::optional<Codes> consequences;
  if (lines.assume(literal))
    consequences.emplace(lines.trail().begin() + static_cast<std::ptrdiff_t>(size) + 1, lines.trail().end());
  lines.undo_to(size);
  return consequences;
}

/// Classes of equal literals. The one with the lowest variable stands for its class.
class Equals {
public:
  explicit Equals(std::uint32_t variables) : parents_(variables + 1) {}

  Code leader_of(Code literal) {
    Code leader = literal;
    while (parent_of(leader) != Code::None) leader = parent_of(leader);
    if (literal != leader) parents_[variable_of(literal)] = is_positive(literal) ? leader : ~leader;
    return leader;
  }

  /// False if they are opposites.
  bool join(Code one, Code other) {
    const auto [low, high] = std::minmax({leader_of(one), leader_of(other)});
    if (variable_of(low) == variable_of(high)) return low == high;
    parents_[variable_of(high)] = is_positive(high) ? low : ~low;
    return true;
  }

private:
  [[nodiscard]] Code parent_of(Code literal) const {
    const Code parent = parents_[variable_of(literal)];
    return parent == Code::None || is_positive(literal) ? parent : ~parent;
  }

  IdVector<Variable, Code> parents_;
};

} // namespace

bool probe_literals(Simplifying& work) {
  Assignment& lines = work.lines;
  if (!lines.assume_units()) return false;
  Equals equals(lines.variables());
  IdVector<Code, Variable> follows_from(codes_for(lines.variables()));
  for (const Variable variable : variables_up_to(lines.variables())) {
    const Code literal = positive(variable);
    if (!work.may_go_on()) break;
    if (lines.is_set(literal) || equals.leader_of(literal) != literal) continue;
    const std::optional<Codes> if_true = consequences_of(literal, lines);
    const std::optional<Codes> if_false = consequences_of(~literal, lines);
    if (!if_true || !if_false) {
      if (!lines.assume(if_true ? literal : ~literal)) return false;
      continue;
    }
    for (const Code each : *if_true) follows_from[each] = variable;
    for (const Code each : *if_false)
      if ((follows_from[each] == variable && !lines.assume(each)) ||
          (follows_from[~each] == variable && !equals.join(literal, ~each)))
        return false;
  }
  // A class of which some literals are set waits for the next pass.
  for (const Variable variable : variables_up_to(lines.variables()))
    if (const Code leader = equals.leader_of(positive(variable));
        variable_of(leader) != variable && !lines.is_set(leader) && !lines.is_set(positive(variable)))
      work.equals.emplace_back(variable, leader);
  return true;
}

bool shorten_clauses(Simplifying& work) {
  constexpr std::size_t kLongestShortened = 30; // it takes the square of that
  Assignment& lines = work.lines;
  std::vector<Assignment::Line> long_clauses;
  for (std::size_t index = 0; index < lines.line_count(); ++index)
    if (const auto line = make_id<Assignment::Line>(index);
        !lines.is_xor(line) && lines.literals(line).size() > 2)
      long_clauses.push_back(line);
  std::ranges::stable_sort(long_clauses, std::greater(),
                           [&](Assignment::Line line) { return lines.literals(line).size(); });
  for (const Assignment::Line line : long_clauses) {
    if (!work.may_go_on()) break;
    Codes clause(lines.literals(line).begin(), lines.literals(line).end());
    for (std::size_t place = 0; clause.size() <= kLongestShortened && place < clause.size();) {
      Codes shorter = clause;
      shorter.erase(shorter.begin() + static_cast<std::ptrdiff_t>(place));
      if (lines.implies(shorter))
        clause = std::move(shorter);
      else
        ++place;
    }
    const bool is_shorter = clause.size() < lines.literals(line).size();
    lines.set_aside(line);
    if (clause.size() > 2 && lines.implies(clause)) continue;
    if (is_shorter)
      lines.add(clause);
    else
      lines.set_aside(line, false);
    work.has_changed_lines |= is_shorter;
  }
  return true;
}

} // namespace tracecount
