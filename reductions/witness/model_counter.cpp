#include "reductions/witness/model_counter.hpp"

#include "core/support/bytes/byte_table.hpp"
#include "core/support/bytes/count_bytes.hpp"
#include "reductions/formulas/sat_solver.hpp"
#include "reductions/formulas/xor_formula.hpp"
#include "reductions/reading/assignment.hpp"
#include "reductions/reading/variable_order.hpp"

#include <boost/dynamic_bitset.hpp>

namespace tracecount {
namespace {

using Line = Assignment::Line;

/// Unset variables in their order, and the open lines over them, rising. With the parities of its XOR lines,
/// this fixes the formula that is left, so it is the key of the cache.
struct Component {
  std::vector<Variable> variables;
  std::vector<Line> lines;
};

class ModelCounter {
public:
  ModelCounter(const XorFormula& formula, Deadline deadline, std::size_t memory_bytes,
               std::uint64_t worth_a_solver)
      : assignment_(formula), order_(order_variables(formula)), deadline_(std::move(deadline)),
        memory_bytes_(std::min(memory_bytes, ByteTable::kMostBytes)), worth_a_solver_(worth_a_solver),
        scratch_(formula.variables + 1) {}

  BranchingCount run() {
    Component all{order_.variables, {}};
    for (std::size_t index = 0; index < assignment_.line_count(); ++index)
      all.lines.push_back(make_id<Line>(index));
    return {assignment_.assume_units() ? count_rest(all) : 0, branchings_};
  }

private:
  /// Of one variable; valid only within the step that fills it.
  struct Scratch {
    Variable parent{};
    std::size_t index = 0;
    std::array<double, 2> weight{}; ///< of its negative and its positive literal
  };

  template <class Visit> void for_each_unset(Line line, Visit visit) const {
    for (const Literal literal : assignment_.literals(line))
      if (!assignment_.is_set(literal.variable)) visit(literal);
  }

  /// The models of what the assignment has left of `whole`.
  Count count_rest(const Component& whole) {
    Count product = 1;
    for (const Component& part : split(whole)) {
      product *= count_connected(part);
      if (product == 0) break;
    }
    return product;
  }

  /// The first part has the variables that are in no open line.
  std::vector<Component> split(const Component& whole) {
    const auto root_of = [&](Variable variable) {
      while (scratch_[variable].parent != variable)
        variable = scratch_[variable].parent = scratch_[scratch_[variable].parent].parent;
      return variable;
    };
    for (const Variable variable : whole.variables) scratch_[variable] = {variable};
    std::vector<std::pair<Line, Variable>> open;
    for (const Line line : whole.lines) {
      const Assignment::Rest rest = assignment_.rest(line);
      if (rest.unset == 0) continue;
      const Variable root = root_of(rest.last_unset.variable);
      for_each_unset(line, [&](Literal literal) { scratch_[root_of(literal.variable)].parent = root; });
      open.emplace_back(line, root);
    }
    std::vector<Component> parts(1);
    for (const auto& [line, variable] : open) {
      std::size_t& part = scratch_[root_of(variable)].index;
      if (part == 0) {
        part = parts.size();
        parts.emplace_back();
      }
      parts[part].lines.push_back(line);
    }
    for (const Variable variable : whole.variables)
      if (!assignment_.is_set(variable))
        parts[scratch_[root_of(variable)].index].variables.push_back(variable);
    return parts;
  }

  Count count_connected(const Component& part) {
    constexpr std::size_t kDeepest = 4000;        // so that the stack holds
    constexpr std::size_t kBytesHeldPerItem = 24; // by one level, for each variable and line
    constexpr std::size_t kMostEliminated = 2000; // lines; elimination takes cubic time
    if (part.lines.empty()) return Count(1) << part.variables.size();
    if (assignment_.is_xor(part.lines.front()) && part.lines.size() <= kMostEliminated)
      return count_linear(part);
    if (part.lines.size() == 1) return (Count(1) << part.variables.size()) - 1;
    std::string key = encode(part);
    for (const Line line : part.lines)
      if (assignment_.is_xor(line)) put(key, assignment_.rest(line).satisfied);
    if (const auto known = cache_.find(key)) return decode<Count>(*known);

    if (deadline_.passed()) throw LimitReached(deadline_.cause());
    const std::size_t held = kBytesHeldPerItem * (part.variables.size() + part.lines.size());
    if (++depth_ > kDeepest || (held_bytes_ += held) > memory_bytes_ / 2)
      throw LimitReached("the memory limit");
    Count models = branch(part);
    --depth_;
    held_bytes_ -= held;
    if (cache_.bytes() > memory_bytes_ / 3) cache_.clear();
    cache_.insert(key, encode(models));
    return models;
  }

  Count branch(const Component& part) {
    constexpr std::uint64_t kBranchingsPerConflict = 10; // so that the solver never takes most of the time
    const Variable variable = branching_variable(part);
    const std::uint64_t before = branchings_++;
    const std::size_t mark = assignment_.mark();
    Count sum;
    for (const bool positive : {true, false}) {
      const std::uint64_t wasted = sum == 0 ? branchings_ - before - 1 : 0;
      if (assignment_.assume({variable, positive}) &&
          (order_.branching == Branching::InOrder || look_ahead(part)) &&
          (wasted < worth_a_solver_ || may_have_a_model(part, Conflicts{wasted / kBranchingsPerConflict})))
        sum += count_rest(part);
      assignment_.undo_to(mark);
    }
    return sum;
  }

  /// A line of two unset literals weighs 1, and each further one divides that by 5.
  void weigh(const Component& part) {
    constexpr std::array<double, 9> kWeights{0, 0, 1, 0.2, 0.04, 0.008, 0.0016, 0.00032, 0.000064};
    for (const Variable variable : part.variables) scratch_[variable].weight = {};
    for (const Line line : part.lines) {
      const double weight = kWeights[std::min(assignment_.rest(line).unset, kWeights.size() - 1)];
      if (weight == 0) continue;
      for_each_unset(line, [&](Literal literal) {
        std::array<double, 2>& weights = scratch_[literal.variable].weight;
        weights[literal.positive ? 1 : 0] += weight;
        if (assignment_.is_xor(line)) weights[literal.positive ? 0 : 1] += weight;
      });
    }
  }

  Variable branching_variable(const Component& part) {
    // Going through a long formula from one end would copy it once for each variable, so it is halved first.
    constexpr std::size_t kLongestFromOneEnd = 1000;
    if (order_.branching == Branching::InOrder)
      return part.variables[part.variables.size() > kLongestFromOneEnd ? part.variables.size() / 2 : 0];
    if (order_.branching == Branching::ShortestClause) {
      const Line shortest = std::ranges::min(part.lines, {}, [&](Line line) {
        return assignment_.literals(line).size() > 2 ? assignment_.rest(line).unset : SIZE_MAX;
      });
      if (const auto literals = assignment_.literals(shortest); literals.size() > 2)
        return std::ranges::find_if(literals,
                                    [&](Literal each) { return !assignment_.is_set(each.variable); })
            ->variable;
    }
    weigh(part);
    return std::ranges::max(part.variables, {}, [&](Variable each) {
      const auto [negative, positive] = scratch_[each].weight;
      return 4 * negative * positive + negative + positive;
    });
  }

  /// Rules out each likely literal whose propagation ends in a conflict. False if the part has no model.
  bool look_ahead(const Component& part) {
    weigh(part);
    for (const Variable variable : part.variables) {
      if (scratch_[variable].weight[0] * scratch_[variable].weight[1] < 1) continue;
      for (const bool positive : {true, false}) {
        if (assignment_.is_set(variable)) break;
        const std::size_t mark = assignment_.mark();
        const bool fails = !assignment_.assume({variable, positive});
        assignment_.undo_to(mark);
        if (fails && !assignment_.assume({variable, !positive})) return false;
      }
    }
    return true;
  }

  /// The solver sees this part alone, so its answer is as fit for the cache as any other count.
  bool may_have_a_model(const Component& part, Conflicts conflicts) {
    XorFormula rest;
    for (const Variable variable : part.variables) scratch_[variable].index = ++rest.variables;
    for (const Line line : part.lines) {
      const Assignment::Rest left = assignment_.rest(line);
      if (left.unset == 0) continue;
      Clause& literals = (assignment_.is_xor(line) ? rest.xors : rest.clauses).emplace_back();
      for_each_unset(line, [&](Literal literal) {
        literals.push_back({make_id<Variable>(scratch_[literal.variable].index), literal.positive});
      });
      if (left.satisfied) literals.front() = negated(literals.front());
    }
    return enumerate_models(rest, 1, conflicts, deadline_) != 0U;
  }

  /// XOR lines alone are linear equations: Gaussian elimination finds no solution, or 2^(variables − rank).
  Count count_linear(const Component& part) {
    const std::size_t columns = part.variables.size(); // the one after them has the right-hand side
    for (std::size_t column = 0; column < columns; ++column) scratch_[part.variables[column]].index = column;
    std::vector<std::pair<std::size_t, boost::dynamic_bitset<>>> pivots;
    for (const Line line : part.lines) {
      boost::dynamic_bitset<> row(columns + 1);
      row[columns] = !assignment_.rest(line).satisfied;
      for_each_unset(line, [&](Literal literal) {
        row.set(scratch_[literal.variable].index);
        if (!literal.positive) row.flip(columns);
      });
      for (const auto& [column, pivot] : pivots)
        if (row[column]) row ^= pivot;
      const std::size_t column = row.find_first();
      if (column == columns) return 0;
      if (row.any()) pivots.emplace_back(column, std::move(row));
    }
    return Count(1) << (columns - pivots.size());
  }

  Assignment assignment_;
  VariableOrder order_;
  Deadline deadline_;
  std::size_t memory_bytes_;
  std::uint64_t worth_a_solver_;
  IdVector<Variable, Scratch> scratch_;
  ByteTable cache_;
  std::uint64_t branchings_ = 0;
  std::size_t depth_ = 0;
  std::size_t held_bytes_ = 0;
};

} // namespace

BranchingCount count_by_branching(const XorFormula& formula, const Deadline& deadline,
                                  std::size_t memory_bytes, std::uint64_t branchings_worth_a_solver) {
  require_variables_in_range(formula);
  return ModelCounter(formula, deadline, memory_bytes, branchings_worth_a_solver).run();
}

} // namespace tracecount
