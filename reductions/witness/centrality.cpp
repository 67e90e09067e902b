#include "reductions/witness/centrality.hpp"

#include "core/support/backstop.hpp"
#include "reductions/formulas/decomposition.hpp"

#include <cmath>
#include <span>

namespace tracecount {
namespace {

/// Gives each node the distance from the middle of the tree to the nearest bag that has it.
class Levels {
public:
  explicit Levels(const Decomposition& tree)
      : tree_(tree), neighbours_(tree.children), is_cut_(tree.children.size()),
        levels_(tree.children.size(), kNone) {
    for (const Variable node : tree.eliminated)
      for (const Variable child : tree.children[node]) neighbours_[child].push_back(node);
    is_cut_[0] = true;
    if (tree.tangled == 0) {
      for (const Variable top : tree.children.front()) level_piece(top, 0);
      return;
    }
    const std::span tangle = std::span(tree.eliminated).last(tree.tangled);
    for (const Variable node : tangle) {
      is_cut_[raw(node)] = true;
      levels_[node] = 0;
    }
    for (const Variable node : tree.eliminated)
      if (levels_[node] == kNone) level_piece(node, 1);
  }

  [[nodiscard]] const IdVector<Variable, std::size_t>& levels() const { return levels_; }

private:
  static constexpr std::size_t kNone = SIZE_MAX;
  struct Visit {
    Variable node;
    std::size_t from; ///< the place of the visit before it
    std::size_t distance;
  };

  [[nodiscard]] std::vector<Visit> visits_from(Variable start) const {
    std::vector<Visit> visits{{start, 0, 0}};
    for (std::size_t place = 0; place < visits.size(); ++place, Backstop::poll()) {
      const Visit visit = visits[place];
      for (const Variable next : neighbours_[visit.node])
        if (!is_cut_[raw(next)] && next != visits[visit.from].node)
          visits.push_back({next, place, visit.distance + 1});
    }
    return visits;
  }

  void level_bag(Variable node, std::size_t level) {
    levels_[node] = std::min(levels_[node], level);
    for (const Variable other : tree_.separator[node]) levels_[other] = std::min(levels_[other], level);
  }

  // Going through a long formula from one place would copy it once for each variable, so it is halved first.
  void level_piece(Variable start, std::size_t level) {
    constexpr std::size_t kLargestInOneGo = 2000;
    const std::vector<Visit> visits = visits_from(start);
    std::vector<std::size_t> sizes(visits.size(), 1);
    std::size_t place = visits.size() - 1;
    for (; 2 * sizes[place] <= visits.size(); --place) sizes[visits[place].from] += sizes[place];
    const Variable middle = visits[place].node;
    if (visits.size() <= kLargestInOneGo) {
      for (const Visit& visit : visits_from(middle)) level_bag(visit.node, level + visit.distance);
      return;
    }
    level_bag(middle, level);
    is_cut_[raw(middle)] = true;
    for (const Variable next : neighbours_[middle])
      if (!is_cut_[raw(next)]) level_piece(next, level + 1);
  }

  const Decomposition& tree_;
  IdVector<Variable, std::vector<Variable>> neighbours_;
  std::vector<bool> is_cut_;
  IdVector<Variable, std::size_t> levels_;
};

} // namespace

IdVector<Variable, double> centrality_of_variables(const XorFormula& formula) {
  constexpr std::size_t kLongestWithoutHub = 64;
  constexpr double kMostBonus = 1e7;
  const Decomposition tree = decompose(formula, kLongestWithoutHub);
  const IdVector<Variable, std::size_t> levels = Levels(tree).levels();
  std::size_t deepest = 1;
  double used = 1;
  for (const Variable node : tree.eliminated) {
    deepest = std::max(deepest, levels[node]);
    used += tree.separator[node].empty() ? 0 : 1;
  }
  const double bonus =
      std::min(kMostBonus, 100 * std::exp(used / static_cast<double>(tree.width + 1)) / used);
  IdVector<Variable, double> bonuses(formula.variables + 1);
  for (const Variable variable : variables_up_to(formula.variables))
    bonuses[variable] = bonus * (1 - static_cast<double>(levels[variable]) / static_cast<double>(deepest));
  return bonuses;
}

} // namespace tracecount
