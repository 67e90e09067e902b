// What an assignment leaves of a formula, in parts that share no variable.
#pragma once

#include "reductions/witness/learner.hpp"

#include <string>

namespace tracecount {

class Parts {
public:
  /// The lines of three or more literals, and all XOR lines.
  enum class Line : std::uint32_t {};

  struct Part {
    std::vector<Variable> variables; ///< rising
    std::vector<Line> shortened;     ///< its lines that have lost a literal, rising
    std::vector<Line> xor_lines;     ///< all of them
    struct {
      std::size_t number = 0;
      Line last{};
    } long_clauses;
    bool has_pairs = false;
  };

  /// Precondition: the formula is tidy, and is that of the learner.
  Parts(const XorFormula& formula, const Learner& assignment);

  /// Of those of the variables that are unset; a part of one variable has no line. Precondition: all is
  /// propagated.
  std::vector<Part> split(std::span<const Variable> variables);
  /// In how many open lines the variable was when it was last in a split.
  [[nodiscard]] std::uint32_t occurrences(Variable variable) const { return nodes_[variable].occurrences; }
  /// Equal only for parts that are the same formula.
  [[nodiscard]] std::string key_of(const Part& part) const;

  [[nodiscard]] std::span<const Code> literals(Line line) const {
    return std::span(literals_).subspan(lines_[line].first, lines_[line].size);
  }
  /// Whether an odd number of them is true so far.
  [[nodiscard]] bool is_odd(Line line) const;
  [[nodiscard]] bool is_xor(Line line) const { return raw(line) >= clauses_; }
  [[nodiscard]] std::span<const Line> lines_with(Variable variable) const { return nodes_[variable].lines; }

private:
  struct Node {
    std::vector<Variable> paired;
    std::vector<Line> lines;
    std::uint64_t split = 0; ///< the last that has seen it
    std::uint32_t part = 0;
    std::uint32_t occurrences = 0;
  };
  struct Extent {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
    std::uint64_t split = 0;
  };

  void gather(Variable start, std::uint32_t number, Part& part);

  const Learner& assignment_;
  IdVector<Variable, Node> nodes_;
  IdVector<Line, Extent> lines_;
  Codes literals_;
  std::size_t clauses_ = 0;
  std::uint64_t splits_ = 0;
  std::vector<Variable> queue_;
};

} // namespace tracecount
