// A partial assignment with unit propagation, which learns a clause from each conflict (Marques-Silva and
// Sakallah 1996). Its user goes back one decision at a time, so a learned clause stays *pending* until the
// level at which it would have forced its literal is undone.
#pragma once

#include "reductions/formulas/literal_code.hpp"

#include <span>

namespace tracecount {

class Learner {
public:
  /// Precondition: the formula is tidy, and has no empty clause.
  explicit Learner(const XorFormula& formula);

  [[nodiscard]] Truth truth(Code literal) const { return truths_[literal]; }
  [[nodiscard]] bool is_set(Variable variable) const { return truth(positive(variable)) != Truth::Unset; }
  [[nodiscard]] std::span<const Code> trail() const { return trail_; }
  /// How often the literal has lately been in a conflict. At first, how often it is in the formula.
  [[nodiscard]] double activity(Code literal) const { return activities_[literal]; }

  /// Opens a level on which the unset literal is true.
  void decide(Code literal);
  /// Sets all that follows on this level. False on a conflict, and the level must then be undone.
  bool propagate();
  void undo_level();
  void let_activities_fade();

private:
  enum class LineId : std::uint32_t { None = ~0U };
  using Level = std::uint32_t;

  struct Line {
    Codes literals;         ///< a clause watches the first two
    std::uint32_t glue = 0; ///< of a learned one: the levels that it spanned
    std::uint64_t last_use = 0;
  };
  struct Watch {
    LineId line;
    Code other; ///< if this is true, the clause holds
    bool is_pair;
  };
  struct Setting {
    Level level = 0;
    LineId reason = LineId::None;
    bool is_seen = false;
  };
  struct Pending {
    Code literal;
    LineId reason;
    Level level;
  };

  [[nodiscard]] Level level() const { return static_cast<Level>(level_starts_.size()); }
  void watch(LineId line);
  void set(Code literal, LineId reason);
  /// False if the literal is false.
  bool imply(Code literal, LineId reason);
  // Each gives the line that is in conflict, or None.
  LineId set_pending();
  LineId visit_watches(Code falsified);
  LineId visit_xor_lines(Variable variable);
  void learn(LineId conflict);
  void keep_learned(Codes clause);
  void forget_idle_clauses();

  IdVector<LineId, Line> lines_;
  std::vector<LineId> unused_;
  IdVector<Code, std::vector<Watch>> watches_;
  IdVector<Variable, std::vector<LineId>> xor_lines_;
  IdVector<Code, Truth> truths_;
  IdVector<Code, double> activities_;
  IdVector<Variable, Setting> settings_;
  Codes trail_;
  std::vector<std::size_t> level_starts_;
  std::size_t propagated_ = 0;
  std::vector<Pending> pending_;
  std::uint64_t conflicts_ = 0;
  std::uint64_t conflicts_between_cleanings_ = 4000;
  std::uint64_t next_cleaning_ = conflicts_between_cleanings_;
};

} // namespace tracecount
