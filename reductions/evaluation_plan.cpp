#include "reductions/evaluation_plan.hpp"

#include "reductions/clauses.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <queue>
#include <span>
#include <utility>

namespace tracecount {
namespace {

class Orderer {
public:
  Orderer(const std::vector<Clause>& clauses, std::uint32_t variables)
      : clauses_(clauses), occurrences_(variables + 1) {
    for (std::size_t index = 0; index < clauses.size(); ++index)
      for (const Literal literal : clauses[index]) occurrences_[literal.variable].push_back(index);
  }

  /// Always takes next the variable that brings the most clauses near their end.
  [[nodiscard]] std::vector<Variable> greedy(std::optional<Variable> first) const {
    constexpr std::array<std::int64_t, 6> kPull{0, 256, 64, 12, 3, 1}; // by a clause's unread variables
    const auto pull = [&](std::size_t unread) { return unread < kPull.size() ? kPull[unread] : 0; };
    IdVector<Variable, std::int64_t> scores(occurrences_.size());
    std::vector<std::size_t> unread;
    for (const Clause& clause : clauses_) {
      unread.push_back(clause.size());
      for (const Literal literal : clause) scores[literal.variable] += 1 + pull(clause.size());
    }
    constexpr std::int64_t kTaken = -1;
    if (first) scores[*first] = std::numeric_limits<std::int64_t>::max();
    std::priority_queue<std::pair<std::int64_t, std::int64_t>> queue; // the score, and minus the variable
    for (std::size_t index = 1; index < scores.size(); ++index)
      queue.emplace(scores[make_id<Variable>(index)], -static_cast<std::int64_t>(index));
    std::vector<Variable> order;
    while (!queue.empty()) {
      const auto variable = static_cast<Variable>(-queue.top().second);
      queue.pop();
      if (scores[variable] == kTaken) continue;
      scores[variable] = kTaken;
      order.push_back(variable);
      for (const std::size_t index : occurrences_[variable]) {
        const std::size_t left = --unread[index];
        const std::int64_t gain = pull(left) - pull(left + 1) + (left + 1 == clauses_[index].size() ? 1 : 0);
        if (gain <= 0) continue;
        for (const Literal literal : clauses_[index])
          if (scores[literal.variable] != kTaken)
            queue.emplace(scores[literal.variable] += gain, -static_cast<std::int64_t>(literal.variable));
      }
    }
    return order;
  }

  /// A guess at the number of thread states: at each step the unrefuted assignments, as if clauses were
  /// independent, but no more than the variables still needed can tell apart.
  [[nodiscard]] double cost(const std::vector<Variable>& order) const {
    const std::vector<std::size_t> ends = clause_ends(order);
    std::vector<double> survival(order.size() + 1, 1);
    for (std::size_t index = 0; index < clauses_.size(); ++index)
      survival[ends[index]] *= 1 - std::ldexp(1, -static_cast<int>(clauses_[index].size()));
    std::vector<int> forgotten(order.size() + 1);
    for (std::size_t step = 1; step <= order.size(); ++step) {
      std::size_t last_use = step;
      for (const std::size_t index : occurrences_[order[step - 1]])
        last_use = std::max(last_use, ends[index]);
      ++forgotten[last_use];
    }
    double total = 0;
    double unrefuted = 1;
    int needed = 0;
    for (std::size_t step = 1; step <= order.size(); ++step) {
      needed += 1 - forgotten[step];
      unrefuted = std::min(2 * unrefuted * survival[step], std::ldexp(1, needed));
      total += unrefuted * static_cast<double>(order.size() - step + 1);
    }
    return total;
  }

  /// For each clause, after how many variables it can be tested.
  [[nodiscard]] std::vector<std::size_t> clause_ends(const std::vector<Variable>& order) const {
    std::vector<std::size_t> ends(clauses_.size());
    for (std::size_t step = 1; step <= order.size(); ++step)
      for (const std::size_t index : occurrences_[order[step - 1]]) ends[index] = step;
    return ends;
  }

private:
  const std::vector<Clause>& clauses_;
  IdVector<Variable, std::vector<std::size_t>> occurrences_;
};

/// A formula small enough to count is worth a bounded search: other first variables, then moving one
/// variable at a time.
void improve(const Orderer& orderer, std::vector<Variable>& order, bool keep_first, std::size_t tries) {
  double best = orderer.cost(order);
  const auto consider = [&](std::vector<Variable> other) {
    const double cost = orderer.cost(other);
    if (cost >= best) return false;
    best = cost;
    order = std::move(other);
    return true;
  };
  for (std::size_t first = 1; first <= order.size() && !keep_first && tries > 0; ++first, --tries)
    consider(orderer.greedy(make_id<Variable>(first)));
  const std::ptrdiff_t start = keep_first ? 1 : 0;
  for (bool better = true; std::exchange(better, false);)
    for (std::ptrdiff_t from = start; from < std::ssize(order); ++from)
      for (std::ptrdiff_t to = start; to < std::ssize(order) && tries > 0; ++to, --tries) {
        std::vector<Variable> moved = order;
        moved.erase(moved.begin() + from);
        moved.insert(moved.begin() + to, order[static_cast<std::size_t>(from)]);
        better |= consider(std::move(moved));
      }
}

/// If one clause needs a variable true and another needs it false, an assignment is refuted as soon as both
/// have lost their other literals. So the short resolvents on each variable, from the last to the first, are
/// tested too. They follow from the formula, and there are at most kMostPerVariable for each variable.
void add_early_tests(EvaluationPlan& plan) {
  constexpr std::size_t kLongest = 5;
  constexpr std::size_t kMostPerVariable = 120;
  IdVector<Variable, std::size_t> step_of(plan.order.size() + 1);
  for (std::size_t step = 1; step <= plan.order.size(); ++step) step_of[plan.order[step - 1]] = step;
  for (std::size_t step = plan.order.size(); step > 0; --step) {
    const Variable pivot = plan.order[step - 1];
    const std::span<const Clause> parents(plan.tests[step].data(),
                                          std::min(plan.tests[step].size(), 4 * kMostPerVariable));
    Formula resolvents{static_cast<std::uint32_t>(plan.order.size()), {}};
    for (const Clause& first : parents)
      for (const Clause& second : parents) {
        if (!std::ranges::binary_search(first, Literal{pivot, true}) ||
            !std::ranges::binary_search(second, Literal{pivot, false}))
          continue;
        Clause joined;
        std::ranges::set_union(first, second, std::back_inserter(joined));
        std::erase_if(joined, [&](Literal literal) { return literal.variable == pivot; });
        if (joined.size() <= kLongest) resolvents.clauses.push_back(std::move(joined));
      }
    std::vector<Clause> candidates = tidy_clauses(resolvents);
    std::ranges::stable_sort(candidates, {}, &Clause::size);
    std::size_t added = 0;
    for (Clause& clause : candidates) {
      std::size_t end = 0;
      for (const Literal literal : clause) end = std::max(end, step_of[literal.variable]);
      const auto implies = [&](const Clause& known) { return std::ranges::includes(clause, known); };
      if (added == kMostPerVariable || std::ranges::any_of(plan.tests[end], implies)) continue;
      plan.tests[end].push_back(std::move(clause));
      ++added;
    }
  }
}

} // namespace

EvaluationPlan plan_evaluation(const Formula& formula, std::optional<Variable> first) {
  constexpr std::size_t kSearchWork = 20'000'000;
  constexpr std::uint32_t kMostVariablesToSearch = 300;
  constexpr std::size_t kMostLiteralsToSearch = 50'000;
  constexpr double kCostWorthEarlyTests = 100'000;
  const std::vector<Clause> clauses = tidy_clauses(formula);
  const Orderer orderer(clauses, formula.variables);
  EvaluationPlan plan{orderer.greedy(first), std::vector<std::vector<Clause>>(formula.variables + 1)};
  std::size_t size = formula.variables + 1;
  for (const Clause& clause : clauses) size += clause.size() + 1;
  const bool searchable = formula.variables <= kMostVariablesToSearch && size <= kMostLiteralsToSearch;
  if (searchable) improve(orderer, plan.order, first.has_value(), kSearchWork / size);
  const std::vector<std::size_t> ends = orderer.clause_ends(plan.order);
  for (std::size_t index = 0; index < clauses.size(); ++index)
    plan.tests[ends[index]].push_back(clauses[index]);
  if (searchable && orderer.cost(plan.order) > kCostWorthEarlyTests) add_early_tests(plan);
  return plan;
}

std::string on_false_clause(const std::vector<Clause>& clauses, const std::string& action) {
  std::string text;
  for (const Clause& clause : clauses) {
    std::string literals;
    for (const Literal literal : clause)
      literals += fmt::format("{}{}r{}", literals.empty() ? "" : " || ", literal.positive ? "" : "!",
                              raw(literal.variable));
    text += fmt::format("  if (!({})) {{ {} }}\n", clause.empty() ? "false" : literals, action);
  }
  return text;
}

} // namespace tracecount
