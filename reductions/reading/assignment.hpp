// A formula that can gain and lose lines, under a partial assignment with unit propagation and undo.
#pragma once

#include "reductions/formulas/literal_code.hpp"

#include <span>

namespace tracecount {

class Assignment {
public:
  /// A clause or an XOR line.
  enum class Line : std::uint32_t {};
  struct Use {
    Line line;
    Code partner; ///< the other literal if it is a clause of two, and else None
  };
  /// What the assignment leaves of a line.
  struct Rest {
    bool holds = false; ///< for an XOR line: if all its unset literals turn out false
    std::size_t unset = 0;
    Code last_unset{};
  };

  /// Precondition: the formula is tidy.
  explicit Assignment(const XorFormula& formula);

  [[nodiscard]] std::uint32_t variables() const { return variables_; }
  [[nodiscard]] std::size_t line_count() const { return lines_.size(); }
  /// Lasts until a line is added.
  [[nodiscard]] std::span<const Code> literals(Line line) const {
    return std::span(literals_).subspan(lines_[line].first, lines_[line].size);
  }
  [[nodiscard]] bool is_xor(Line line) const { return lines_[line].is_xor; }
  /// With the lines that are set aside. An XOR line is listed under both signs.
  [[nodiscard]] std::span<const Use> uses(Code literal) const { return uses_[literal]; }

  /// Precondition: no variable is in it twice.
  Line add(std::span<const Code> literals, bool is_xor = false);
  /// Such a line forces nothing, and is no part of the rest.
  void set_aside(Line line, bool is_aside = true) { lines_[line].is_aside = is_aside; }
  [[nodiscard]] bool is_aside(Line line) const { return lines_[line].is_aside; }

  [[nodiscard]] Truth truth(Code literal) const { return truths_[literal]; }
  [[nodiscard]] bool is_set(Code literal) const { return truths_[literal] != Truth::Unset; }
  /// Counts the unset literals only up to `enough`, and may then not have seen that it holds.
  [[nodiscard]] Rest rest(Line line, std::size_t enough = SIZE_MAX) const {
    Rest rest;
    std::size_t looks = 0;
    for (const Code literal : literals(line)) {
      if (++looks % kLiteralsInLook == 0) ++work_;
      if (truths_[literal] == Truth::Unset) {
        rest.last_unset = literal;
        if (++rest.unset == enough) break;
      } else if (truths_[literal] == Truth::True) {
        if (!is_xor(line)) return {true};
        rest.holds = !rest.holds;
      }
    }
    return rest;
  }
  /// Replaces its lines, and leaves it untidy. Precondition: there is no conflict.
  void put_rest_into(XorFormula& formula) const;

  // Each is false on a conflict, which must then be undone.
  /// Sets what the formula forces from the start.
  bool assume_units();
  /// Makes the literal true, and all that it forces.
  bool assume(Code literal);
  /// Whether making all these literals false ends in a conflict. Leaves nothing set.
  bool implies(std::span<const Code> clause);
  /// Makes an unset literal true, and nothing else.
  void set(Code literal) {
    truths_[literal] = Truth::True;
    truths_[~literal] = Truth::False;
    trail_.push_back(literal);
  }

  [[nodiscard]] const Codes& trail() const { return trail_; }
  void undo_to(std::size_t size) {
    for (; trail_.size() > size; trail_.pop_back())
      truths_[trail_.back()] = truths_[~trail_.back()] = Truth::Unset;
  }

  /// The looks at lines so far: a measure of time that does not depend on the machine.
  [[nodiscard]] std::uint64_t work() const { return work_; }
  void spend(std::size_t work);
  static constexpr std::size_t kLiteralsInLook = 4;

private:
  struct Extent {
    std::uint32_t first;
    std::uint32_t size;
    bool is_xor;
    bool is_aside = false;
  };

  /// Sets the literal that the line forces, if any. False if the line cannot hold.
  bool enforce(Line line);
  bool propagate_from(std::size_t place);

  std::uint32_t variables_;
  IdVector<Line, Extent> lines_;
  Codes literals_;
  IdVector<Code, std::vector<Use>> uses_;
  IdVector<Code, Truth> truths_;
  Codes trail_;
  mutable std::uint64_t work_ = 0;
  std::uint64_t polled_ = 0;
};

} // namespace tracecount
