// What a plan would cost. It goes through the states of the reading thread as residual_evaluator.cpp would,
// but directly, and some thirty times as fast as a count. It counts no model, and only the choice of a plan
// rests on it.
#pragma once

#include "reductions/reading/assignment.hpp"
#include "reductions/reading/plan.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

namespace tracecount {

class Rehearsal {
public:
  /// If the plan has no first variable, it picks one.
  explicit Rehearsal(const ReadingPlan& plan);

  [[nodiscard]] Variable first() const { return first_; }
  /// Goes on until it has finished, or until a count would have cost so many looks at a line.
  bool finishes_within(std::uint64_t cost);
  /// That the thread has at the start of a round, in which it has not been refuted and something is left.
  [[nodiscard]] std::uint64_t states() const { return states_; }
  [[nodiscard]] std::uint64_t own_work() const;

private:
  using Line = Assignment::Line;
  using Hash = std::uint64_t;

  struct Step {
    Code literal;
    std::size_t trail = 0; ///< these three are as before the step
    std::size_t met = 0;
    Hash hash = 0;
  };

  void take(const Step& step);
  void push_steps(Variable variable);
  bool look_ahead(std::size_t start);
  /// False on a conflict.
  bool try_to_falsify(Code literal);
  /// Gives how many variables it has freed.
  std::uint32_t take_out(std::size_t start);
  bool matters(Code literal);
  /// Gives whether the formula that is left is new.
  bool note_states(std::uint32_t forced, std::uint32_t free);
  Variable next_variable();
  void gather_part(Variable start, std::size_t open);
  [[nodiscard]] std::int64_t weight_of(Code literal);

  Assignment lines_; ///< a clause that is met is set aside
  BranchRule branching_;
  Variable first_;
  std::vector<Step> steps_;
  std::vector<Line> met_;
  Hash hash_ = 0;
  /// For what is left: 1 more than the most free rounds before it. With a number of those: the most forced
  /// ones.
  boost::unordered_flat_map<Hash, std::uint32_t> most_rounds_;
  std::uint64_t states_ = 0;
  std::uint64_t steps_taken_ = 0;

  std::uint64_t visit_ = 0;
  IdVector<Code, std::uint64_t> visits_; ///< the last in which it was seen, or found harmless
  IdVector<Line, std::uint64_t> line_visits_;
  std::vector<Variable> part_;
};

} // namespace tracecount
