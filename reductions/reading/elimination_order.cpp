#include "reductions/reading/elimination_order.hpp"

#include "core/support/backstop.hpp"
#include "reductions/reading/assignment.hpp"

#include <boost/container/flat_set.hpp>

#include <algorithm>
#include <set>

namespace tracecount {
namespace {

class Eliminator {
public:
  Eliminator(const XorFormula& formula, std::size_t most_width)
      : formula_(formula), most_width_(most_width), neighbours_(formula.variables + 1),
        costs_(formula.variables + 1) {}

  std::optional<std::vector<Variable>> run() {
    if (!connect()) return std::nullopt;
    for (std::size_t index = 1; index < costs_.size(); ++index) rate(make_id<Variable>(index));
    while (!queue_.empty()) {
      const Variable next = queue_.begin()->second;
      if (neighbours_[next].size() > most_width_ || work_ > kMostWork) return std::nullopt;
      eliminate(next);
    }
    return walk_tree();
  }

private:
  static constexpr std::size_t kMostWork = 30'000'000;
  using Cost = std::pair<std::size_t, std::size_t>; ///< the edges that it would add, and its neighbours

  void spend(std::size_t work) {
    work_ += work;
    Backstop::poll(1 + work / 64);
  }

  bool connect() {
    Assignment assignment(formula_);
    if (!assignment.assume_units()) return false;
    std::vector<Variable> open;
    for (std::size_t index = 0; index < assignment.line_count(); ++index) {
      const auto line = make_id<Assignment::Line>(index);
      if (!assignment.is_xor(line) && assignment.rest(line).satisfied) continue;
      open.clear();
      for (const Literal literal : assignment.literals(line))
        if (!assignment.is_set(literal.variable)) open.push_back(literal.variable);
      if (open.size() > most_width_ + 1 || work_ > kMostWork) return false;
      make_clique(open);
    }
    return true;
  }

  void make_clique(const auto& variables) {
    for (const Variable one : variables) {
      spend(variables.size() * (4 + neighbours_[one].size() / 64));
      for (const Variable other : variables)
        if (one != other) neighbours_[one].insert(other);
    }
  }

  void rate(Variable variable) {
    queue_.erase({costs_[variable], variable});
    const auto& around = neighbours_[variable];
    std::size_t fill = around.size() * around.size();
    if (around.size() <= most_width_) {
      spend(8 + fill / 2);
      fill = 0;
      for (auto one = around.begin(); one != around.end(); ++one)
        for (auto other = std::next(one); other != around.end(); ++other)
          fill += neighbours_[*one].contains(*other) ? 0U : 1U;
    }
    queue_.emplace(costs_[variable] = {fill, around.size()}, variable);
  }

  /// It keeps its neighbours, which all come later.
  void eliminate(Variable variable) {
    queue_.erase(queue_.begin());
    eliminated_.push_back(variable);
    const auto& around = neighbours_[variable];
    for (const Variable other : around) neighbours_[other].erase(variable);
    std::vector<Variable> touched(around.begin(), around.end());
    if (costs_[variable].first != 0) {
      make_clique(around);
      // A new edge lowers the cost of whoever is next to both of its ends.
      std::vector<Variable> beside;
      for (const Variable other : around)
        beside.insert(beside.end(), neighbours_[other].begin(), neighbours_[other].end());
      spend(beside.size());
      std::ranges::sort(beside);
      for (std::size_t index = 1; index < beside.size(); ++index)
        if (beside[index] == beside[index - 1]) touched.push_back(beside[index]);
      std::ranges::sort(touched);
      touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    }
    for (const Variable other : touched) rate(other);
  }

  /// A variable's parent is its neighbour that went first. Smaller branches come first, so that what waits
  /// for the larger ones is remembered only briefly.
  std::vector<Variable> walk_tree() {
    IdVector<Variable, std::size_t> turns(costs_.size());
    for (std::size_t turn = 0; turn < eliminated_.size(); ++turn) turns[eliminated_[turn]] = turn;
    IdVector<Variable, std::size_t> sizes(costs_.size(), 1);
    IdVector<Variable, std::vector<Variable>> children(costs_.size());
    for (const Variable variable : eliminated_) {
      const auto& around = neighbours_[variable];
      const Variable parent =
          around.empty() ? Variable{}
                         : *std::ranges::min_element(around, {}, [&](Variable each) { return turns[each]; });
      children[parent].push_back(variable);
      sizes[parent] += sizes[variable];
    }
    std::vector<Variable> order;
    for (std::vector<Variable> open{Variable{}}; !open.empty();) {
      const Variable variable = open.back();
      open.pop_back();
      if (variable != Variable{}) order.push_back(variable);
      std::ranges::stable_sort(children[variable], {}, [&](Variable each) { return sizes[each]; });
      open.insert(open.end(), children[variable].rbegin(), children[variable].rend());
    }
    return order;
  }

  const XorFormula& formula_;
  std::size_t most_width_;
  IdVector<Variable, boost::container::flat_set<Variable>> neighbours_;
  IdVector<Variable, Cost> costs_;
  std::set<std::pair<Cost, Variable>> queue_;
  std::vector<Variable> eliminated_;
  std::size_t work_ = 0;
};

} // namespace

std::optional<std::vector<Variable>> order_by_elimination(const XorFormula& formula, std::size_t most_width) {
  constexpr std::uint32_t kLargestToTry = 100'000;
  return formula.variables > kLargestToTry ? std::nullopt : Eliminator(formula, most_width).run();
}

} // namespace tracecount
