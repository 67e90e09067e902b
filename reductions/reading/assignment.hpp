// A partial assignment to a formula, with unit propagation and undo.
#pragma once

#include "reductions/formulas/literal_code.hpp"

#include <array>
#include <span>

namespace tracecount {

constexpr Literal negated(Literal literal) { return {literal.variable, !literal.positive}; }

class Assignment {
public:
  /// A clause or an XOR line.
  enum class Line : std::uint32_t {};

  /// What the assignment leaves of a line.
  struct Rest {
    bool satisfied = false; ///< for an XOR line: if all its unset literals turn out false
    std::size_t unset = 0;
    Literal last_unset{};
  };

  explicit Assignment(const XorFormula& formula);

  [[nodiscard]] std::size_t line_count() const { return lines_.size(); }
  /// No variable is in it twice.
  [[nodiscard]] std::span<const Literal> literals(Line line) const { return lines_[line]; }
  [[nodiscard]] bool is_xor(Line line) const { return raw(line) >= clauses_; }
  [[nodiscard]] bool is_set(Variable variable) const { return values_[variable] != Truth::Unset; }

  [[nodiscard]] Rest rest(Line line) const {
    Rest rest{is_xor(line) && flipped_[raw(line) - clauses_]};
    for (const Literal literal : lines_[line]) {
      const Truth value = values_[literal.variable];
      if (value == Truth::Unset) {
        ++rest.unset;
        rest.last_unset = literal;
      } else if ((value == Truth::True) == literal.positive) {
        if (!is_xor(line)) return {true};
        rest.satisfied = !rest.satisfied;
      }
    }
    return rest;
  }

  /// Sets what the formula forces from the start. False on a conflict.
  bool assume_units();
  /// Makes an unset literal true, and all that it forces. False on a conflict, which must then be undone.
  bool assume(Literal literal);

  [[nodiscard]] std::size_t mark() const { return trail_.size(); }
  void undo_to(std::size_t mark) {
    for (; trail_.size() > mark; trail_.pop_back()) values_[trail_.back().variable] = Truth::Unset;
  }

private:
  void add_line(const Clause& literals, bool is_xor);
  void set(Literal literal);
  /// Sets the literal that the line forces, if any. False if the line cannot hold.
  bool enforce(Line line);
  bool propagate_from(std::size_t mark);

  IdVector<Line, Clause> lines_;
  std::size_t clauses_ = 0;   ///< they come first
  std::vector<bool> flipped_; ///< for each XOR line: it wants an even number of true literals
  IdVector<Variable, std::array<std::vector<Line>, 2>> shortened_by_; ///< the value false, and true
  IdVector<Variable, Truth> values_;
  std::vector<Literal> trail_;
};

} // namespace tracecount
