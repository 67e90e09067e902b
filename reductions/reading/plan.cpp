#include "reductions/reading/plan.hpp"

#include "reductions/formulas/decomposition.hpp"
#include "reductions/reading/line_order.hpp"
#include "reductions/reading/rehearsal.hpp"

#include <utility>

namespace tracecount {
namespace {

using Order = std::vector<Variable>;
using Children = IdVector<Variable, std::vector<Variable>>;

/// Sorts each node's children by the sizes of their branches. `upwards` has each node before its parent.
void sort_by_size(Children& children, const Order& upwards) {
  IdVector<Variable, std::size_t> sizes(children.size(), 1);
  const auto finish = [&](Variable node) {
    for (const Variable child : children[node]) sizes[node] += sizes[child];
    std::ranges::stable_sort(children[node], {}, [&](Variable each) { return sizes[each]; });
  };
  std::ranges::for_each(upwards, finish);
  finish(Variable{});
}

/// Each node before its branches, and those in their order. Without the root.
Order depth_first(const Children& children) {
  Order order;
  for (Order open{Variable{}}; !open.empty();) {
    const Variable node = open.back();
    open.pop_back();
    if (node != Variable{}) order.push_back(node);
    open.insert(open.end(), children[node].rbegin(), children[node].rend());
  }
  return order;
}

Order from_the_root(const Decomposition& tree) { return {tree.eliminated.rbegin(), tree.eliminated.rend()}; }

/// Climbs from the leaves, the largest branch first. A leaf brings all that ties it to the rest.
Order from_the_leaves(const Decomposition& tree) {
  Children children = tree.children;
  sort_by_size(children, tree.eliminated);
  Order upwards = depth_first(children);
  std::ranges::reverse(upwards);
  Order order;
  for (const Variable node : upwards) {
    if (children[node].empty())
      order.insert(order.end(), tree.separator[node].rbegin(), tree.separator[node].rend());
    order.push_back(node);
  }
  return order;
}

/// Follows the wishes, in which only the first mention of each variable counts. But once the variables so far
/// have cut the formula into parts, it finishes one before it begins the next, the smallest first. The digits
/// of a weight come after their variable, the highest first.
Order nested(const Order& wishes, const XorFormula& formula) {
  Order upwards;
  std::vector<bool> is_placed(formula.variables + 1);
  for (const Variable variable : wishes)
    if (raw(variable) + formula.digits <= formula.variables && !is_placed[raw(variable)]) {
      is_placed[raw(variable)] = true;
      upwards.push_back(variable);
    }
  while (upwards.size() < formula.variables) upwards.push_back(make_id<Variable>(upwards.size() + 1));
  std::ranges::reverse(upwards);
  const Assignment lines(formula);
  IdVector<Assignment::Line, Variable> latest(lines.line_count());
  IdVector<Variable, Variable> above(formula.variables + 1);
  Children children(formula.variables + 1);
  for (const Variable variable : upwards)
    for (const Code literal : {positive(variable), ~positive(variable)})
      for (const Assignment::Use use : lines.uses(literal))
        for (Variable below = std::exchange(latest[use.line], variable);
             below != Variable{} && below != variable;) {
          if (above[below] == Variable{}) children[variable].push_back(below);
          below = std::exchange(above[below], variable);
        }
  std::ranges::copy_if(upwards, std::back_inserter(children.front()),
                       [&](Variable each) { return above[each] == Variable{}; });
  sort_by_size(children, upwards);
  return depth_first(children);
}

XorFormula without_digits(XorFormula formula) {
  formula.variables -= std::exchange(formula.digits, 0);
  for (std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
    std::erase_if(*lines, [&](const Clause& line) { return raw(line.back().variable) > formula.variables; });
  return formula;
}

class Planner {
public:
  Planner(const XorFormula& formula, bool keeps_first) : formula_(formula), keeps_first_(keeps_first) {}

  /// The first is the best guess.
  void enter_candidates(std::optional<BranchRule> only) {
    constexpr std::size_t kShortLine = 5;
    constexpr std::size_t kLongLine = 16;
    constexpr std::size_t kNarrow = 12;
    constexpr std::size_t kMostLinesToVary = 200'000;
    const XorFormula frame = without_digits(formula_);
    const Decomposition tree = decompose(frame, kLongLine);
    if (only) return enter(from_the_root(tree), {*only});
    if (formula_.clauses.size() + formula_.xors.size() > kMostLinesToVary)
      return enter(from_the_root(tree), {BranchRule::InOrder});
    if (2 * tree.tangled > frame.variables) return enter(from_the_root(tree), {BranchRule::Heaviest});
    const bool is_wide = 4 * tree.width > frame.variables;
    if (is_wide) enter(from_the_root(tree), {BranchRule::Heaviest});
    const auto [likelier, other] = tree.width <= kNarrow
                                       ? std::pair(BranchRule::InOrder, BranchRule::SmallestPart)
                                       : std::pair(BranchRule::SmallestPart, BranchRule::InOrder);
    enter(from_the_root(tree), {likelier, other});
    enter(from_the_leaves(tree), {BranchRule::SmallestPart, BranchRule::InOrder});
    if (!is_wide) enter(from_the_root(tree), {BranchRule::Heaviest});
    const Decomposition other_tree = decompose(frame, kShortLine, 1);
    enter(from_the_root(other_tree), {BranchRule::SmallestPart});
    enter(from_the_leaves(other_tree), {BranchRule::InOrder});
    enter(order_along_a_line(frame), {BranchRule::SmallestPart, BranchRule::InOrder});
    const auto numbers = variables_up_to(formula_.variables);
    enter({numbers.begin(), numbers.end()}, {BranchRule::InOrder});
  }

  /// All go on in step, by what the count would cost, so the first to finish is the cheapest.
  ReadingPlan race() {
    // Most steps then take a digit, and a search for the parts at each would cost more than it could save.
    const auto is_in_order = [](const Candidate& each) { return each.plan.branching == BranchRule::InOrder; };
    if (2 * formula_.digits > formula_.variables && candidates_.size() > 1)
      std::erase_if(candidates_, std::not_fn(is_in_order));
    constexpr std::uint64_t kStride = 1'000'000;
    constexpr std::uint64_t kMostWork = 500'000'000;
    std::uint64_t work = 0;
    for (std::uint64_t cost = kStride / 1024; candidates_.size() > 1 && work < kMostWork;
         cost += std::min(cost, kStride)) {
      work = 0;
      for (Candidate& each : candidates_) {
        if (each.rehearsal.finishes_within(cost)) return std::move(each.plan);
        work += each.rehearsal.own_work();
      }
    }
    return std::move(candidates_.front().plan);
  }

private:
  struct Candidate {
    ReadingPlan plan;
    Rehearsal rehearsal;
  };

  void enter(const Order& wishes, std::initializer_list<BranchRule> branchings) {
    IdVector<Variable, Code> numbers(formula_.variables + 1);
    std::uint32_t number = 0;
    for (const Variable variable : nested(wishes, formula_)) numbers[variable] = positive(Variable{++number});
    XorFormula formula = formula_;
    replace_variables(formula, numbers);
    formula = tidied(std::move(formula));
    std::ranges::sort(formula.clauses); // so that the lines that are met at one time lie together
    const Variable kept = keeps_first_ && number > 0 ? variable_of(numbers[Variable{1}]) : Variable{};
    for (const BranchRule branching : branchings) {
      Rehearsal rehearsal({formula, branching, kept});
      candidates_.push_back({{formula, branching, rehearsal.first()}, std::move(rehearsal)});
    }
  }

  const XorFormula& formula_;
  bool keeps_first_;
  std::vector<Candidate> candidates_;
};

} // namespace

ReadingPlan plan_for(const XorFormula& formula, bool keeps_first, std::optional<BranchRule> only) {
  if (formula.variables == 0) return {formula};
  Planner planner(formula, keeps_first);
  planner.enter_candidates(only);
  return planner.race();
}

} // namespace tracecount
