#include "reductions/witness/parts.hpp"

#include "core/support/bytes/bytes.hpp"

#include <algorithm>
#include <utility>

namespace tracecount {

Parts::Parts(const XorFormula& formula, const Learner& assignment)
    : assignment_(assignment), nodes_(formula.variables + 1) {
  const auto add = [&](const Clause& literals) {
    const Line line = lines_.add(
        {static_cast<std::uint32_t>(literals_.size()), static_cast<std::uint32_t>(literals.size())});
    std::ranges::transform(literals, std::back_inserter(literals_), code_of);
    for (const Literal literal : literals) nodes_[literal.variable].lines.push_back(line);
  };
  for (const Clause& clause : formula.clauses) {
    if (clause.size() > 2) add(clause);
    if (clause.size() != 2) continue;
    nodes_[clause[0].variable].paired.push_back(clause[1].variable);
    nodes_[clause[1].variable].paired.push_back(clause[0].variable);
  }
  clauses_ = lines_.size();
  std::ranges::for_each(formula.xors, add);
}

bool Parts::is_odd(Line line) const {
  return std::ranges::count(literals(line), Truth::True, [&](Code each) { return assignment_.truth(each); }) %
             2 !=
         0;
}

std::vector<Parts::Part> Parts::split(std::span<const Variable> variables) {
  ++splits_;
  std::vector<Part> parts;
  for (const Variable variable : variables) {
    if (assignment_.is_set(variable)) continue;
    if (const auto number = static_cast<std::uint32_t>(parts.size()); nodes_[variable].split != splits_)
      gather(variable, number, parts.emplace_back());
    parts[nodes_[variable].part].variables.push_back(variable);
  }
  return parts;
}

void Parts::gather(Variable start, std::uint32_t number, Part& part) {
  queue_.clear();
  const auto meet = [&](Variable variable) {
    Node& node = nodes_[variable];
    if (std::exchange(node.split, splits_) != splits_) {
      node.part = number;
      node.occurrences = 0;
      queue_.push_back(variable);
    }
    ++node.occurrences;
  };
  meet(start);
  nodes_[start].occurrences = 0;
  for (std::size_t done = 0; done < queue_.size();) {
    const Node& node = nodes_[queue_[done++]];
    for (const Variable other : node.paired) {
      if (assignment_.is_set(other)) continue;
      meet(other);
      part.has_pairs = true;
    }
    for (const Line line : node.lines) {
      if (std::exchange(lines_[line].split, splits_) == splits_) continue;
      const auto is_true = [&](Code literal) { return assignment_.truth(literal) == Truth::True; };
      if (is_xor(line))
        part.xor_lines.push_back(line);
      else if (std::ranges::any_of(literals(line), is_true))
        continue;
      else
        part.long_clauses = {part.long_clauses.number + 1, line};
      bool is_shortened = false;
      for (const Code literal : literals(line))
        if (assignment_.truth(literal) == Truth::Unset)
          meet(variable_of(literal));
        else
          is_shortened = true;
      if (is_shortened) part.shortened.push_back(line);
    }
  }
  part.variables.reserve(queue_.size());
  std::ranges::sort(part.shortened);
}

// A line that has lost nothing is in the part just if all its variables are.
std::string Parts::key_of(const Part& part) const {
  std::string key;
  key.reserve(part.variables.size() + 2 * part.shortened.size() + 1);
  std::size_t last = 0;
  for (const Variable variable : part.variables)
    put_varint(key, raw(variable) - std::exchange(last, raw(variable)));
  put_varint(key, last = 0);
  for (const Line line : part.shortened) {
    put_varint(key, raw(line) - std::exchange(last, raw(line)));
    if (is_xor(line)) put(key, is_odd(line));
  }
  return key;
}

} // namespace tracecount
