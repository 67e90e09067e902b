#include "reductions/formulas/decomposition.hpp"

#include "core/support/backstop.hpp"
#include "core/support/mix.hpp"

#include <boost/container/flat_set.hpp>

#include <set>

namespace tracecount {
namespace {

class Decomposer {
public:
  Decomposer(const XorFormula& formula, std::size_t longest_without_hub, std::uint64_t seed) : seed_(seed) {
    IdVector<Variable, std::vector<Variable>> edges(formula.variables + 1);
    for (const std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
      for (const Clause& line : *lines) {
        Backstop::poll();
        work_left_ += kWorkPerLiteral * std::ssize(line);
        const Variable hub = line.size() > longest_without_hub ? edges.add({}) : Variable{};
        for (const Literal one : line) {
          if (hub != Variable{}) {
            edges[hub].push_back(one.variable);
            edges[one.variable].push_back(hub);
            continue;
          }
          for (const Literal other : line)
            if (one != other) edges[one.variable].push_back(other.variable);
        }
      }
    for (std::vector<Variable>& around : edges) {
      neighbours_.emplace_back(around.begin(), around.end());
      around = {};
    }
    costs_.resize(edges.size());
  }

  Decomposition run() {
    for (const Variable node : variables_up_to(costs_.size() - 1)) rate(node);
    while (!queue_.empty() && neighbours_[queue_.begin()->second].size() <= kMostWidth && work_left_ > 0)
      eliminate(queue_.begin()->second);
    result_.tangled = queue_.size();
    result_.width = std::max(result_.width, result_.tangled);
    for (const auto& [cost, node] : queue_) result_.eliminated.push_back(node);
    build_tree();
    return std::move(result_);
  }

private:
  static constexpr std::size_t kMostWidth = 64;
  static constexpr std::ptrdiff_t kWorkPerLiteral = 20;
  using Cost = std::tuple<std::size_t, std::size_t,
                          std::uint64_t>; ///< the edges that it would add, its neighbours, and a lot

  void spend(std::size_t work) {
    work_left_ -= static_cast<std::ptrdiff_t>(work);
    Backstop::poll(1 + work / 64);
  }

  void rate(Variable node) {
    queue_.erase({costs_[node], node});
    const auto& around = neighbours_[node];
    std::size_t fill = around.size() * around.size();
    if (around.size() <= kMostWidth && work_left_ > 0) {
      spend(8 + fill / 2);
      fill = 0;
      for (auto one = around.begin(); one != around.end(); ++one)
        for (auto other = std::next(one); other != around.end(); ++other)
          fill += neighbours_[*one].contains(*other) ? 0U : 1U;
    }
    queue_.emplace(costs_[node] = {fill, around.size(), seed_ == 0 ? 0 : mix(mix(seed_) + raw(node))}, node);
  }

  /// It keeps its neighbours, which all come later.
  void eliminate(Variable node) {
    queue_.erase(queue_.begin());
    result_.eliminated.push_back(node);
    const auto& around = neighbours_[node];
    result_.width = std::max(result_.width, around.size());
    for (const Variable one : around) {
      spend(around.size() + neighbours_[one].size() / 16);
      neighbours_[one].erase(node);
      for (const Variable other : around)
        if (one != other) neighbours_[one].insert(other);
    }
    for (const Variable other : around) rate(other);
  }

  void build_tree() {
    const std::vector<Variable>& nodes = result_.eliminated;
    IdVector<Variable, std::size_t> turns(costs_.size());
    for (std::size_t turn = 0; turn < nodes.size(); ++turn) turns[nodes[turn]] = turn;
    result_.separator.resize(costs_.size());
    result_.children.resize(costs_.size());
    for (std::size_t turn = 0; turn < nodes.size(); ++turn) {
      std::vector<Variable>& separator = result_.separator[nodes[turn]];
      for (const Variable other : neighbours_[nodes[turn]])
        if (turns[other] > turn) separator.push_back(other);
      std::ranges::sort(separator, {}, [&](Variable each) { return turns[each]; });
      Variable parent = separator.empty() ? Variable{} : separator.front();
      if (turn + result_.tangled >= nodes.size() && turn + 1 < nodes.size()) parent = nodes[turn + 1];
      result_.children[parent].push_back(nodes[turn]);
    }
  }

  std::uint64_t seed_;
  IdVector<Variable, boost::container::flat_set<Variable>> neighbours_;
  IdVector<Variable, Cost> costs_;
  std::set<std::pair<Cost, Variable>> queue_;
  std::ptrdiff_t work_left_ = 20'000'000;
  Decomposition result_;
};

} // namespace

Decomposition decompose(const XorFormula& formula, std::size_t longest_without_hub, std::uint64_t seed) {
  return Decomposer(formula, longest_without_hub, seed).run();
}

} // namespace tracecount
