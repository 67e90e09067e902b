#include "reductions/reading/variable_order.hpp"

#include "core/support/backstop.hpp"
#include "core/support/ids.hpp"
#include "reductions/reading/elimination_order.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <queue>

namespace tracecount {
namespace {

/// How strongly a line of `size` variables, `unread` of them not yet taken, pulls those to the front. Each
/// pull changes only a few times in a line's life, which keeps a long line from costing its square.
using Pull = std::int64_t (*)(std::size_t size, std::size_t unread);

std::int64_t finish_short_lines(std::size_t size, std::size_t unread) {
  constexpr std::array<std::int64_t, 6> kByUnread{0, 256, 64, 12, 3, 1};
  return (unread < size ? 2 : 1) + (unread < kByUnread.size() ? kByUnread[unread] : 0);
}
std::int64_t open_few_lines(std::size_t size, std::size_t unread) {
  return unread == size ? -120 : static_cast<std::int64_t>(240 / std::clamp<std::size_t>(unread, 1, 8));
}
std::int64_t finish_begun_lines(std::size_t size, std::size_t unread) {
  return static_cast<std::int64_t>((12 * (size - unread) + size - 1) / size);
}

struct Width {
  std::int64_t largest = 0;
  double cost = 0; ///< a guess at the formulas left at all cuts together
};

class Orderer {
public:
  explicit Orderer(const XorFormula& formula) : uses_(formula.variables + 1), size_(formula.variables + 1) {
    for (const std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
      for (const Clause& line : *lines) {
        if (line.empty()) continue;
        Backstop::poll();
        std::vector<Variable> variables(line.size());
        std::ranges::transform(line, variables.begin(), &Literal::variable);
        std::ranges::sort(variables);
        variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
        for (const Variable variable : variables) uses_[variable].push_back(lines_.next_id());
        size_ += variables.size();
        lines_.add(std::move(variables));
      }
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  /// Starts with `first`, unless that is 0, and always takes next the variable that is pulled the most.
  [[nodiscard]] std::vector<Variable> greedy(Pull pull, Variable first) const {
    IdVector<Variable, std::int64_t> scores(uses_.size());
    IdVector<Line, std::size_t> unread;
    for (const std::vector<Variable>& line : lines_) {
      unread.add(line.size());
      for (const Variable variable : line) scores[variable] += pull(line.size(), line.size());
    }
    scores[first] = std::numeric_limits<std::int64_t>::max();
    std::priority_queue<std::pair<std::int64_t, std::int64_t>> queue; // the score, and minus the variable
    const auto offer = [&](Variable each) { queue.emplace(scores[each], -static_cast<std::int64_t>(each)); };
    for (std::size_t index = 1; index < scores.size(); ++index) offer(make_id<Variable>(index));
    std::vector<bool> taken(scores.size());
    std::vector<Variable> order;
    while (!queue.empty()) {
      Backstop::poll();
      const auto variable = static_cast<Variable>(-queue.top().second);
      queue.pop();
      if (taken[raw(variable)]) continue;
      taken[raw(variable)] = true;
      order.push_back(variable);
      for (const Line line : uses_[variable]) {
        const std::size_t left = --unread[line];
        const std::int64_t gain = pull(lines_[line].size(), left) - pull(lines_[line].size(), left + 1);
        if (gain <= 0) continue;
        for (const Variable other : lines_[line])
          if (!taken[raw(other)]) {
            scores[other] += gain;
            offer(other);
          }
      }
    }
    return order;
  }

  /// What is left at a cut is fixed by which lines across it are met, and also by the values of their
  /// variables before it. Where lines are short it mostly shows in their variables after it. The width is the
  /// least of these three numbers.
  [[nodiscard]] Width width(const std::vector<Variable>& order) const {
    IdVector<Variable, std::size_t> place(uses_.size());
    for (std::size_t index = 0; index < order.size(); ++index) place[order[index]] = index;
    IdVector<Variable, std::size_t> first_neighbour = place;
    IdVector<Variable, std::size_t> last_neighbour = place;
    enum : std::size_t { kLines, kBefore, kAfter };
    std::vector<std::array<std::int64_t, 3>> changes(order.size());
    const auto span = [&](std::size_t what, std::size_t from, std::size_t to) {
      ++changes[from][what];
      --changes[to][what];
    };
    for (const std::vector<Variable>& line : lines_) {
      const auto [first, last] = std::ranges::minmax(line, {}, [&](Variable each) { return place[each]; });
      span(kLines, place[first], place[last]);
      for (const Variable each : line) {
        first_neighbour[each] = std::min(first_neighbour[each], place[first]);
        last_neighbour[each] = std::max(last_neighbour[each], place[last]);
      }
    }
    for (const Variable each : order) {
      span(kBefore, place[each], last_neighbour[each]);
      span(kAfter, first_neighbour[each], place[each]);
    }
    constexpr double kGrowth = 1.5; // below 2, since propagation refutes many assignments
    Width width;
    std::array<std::int64_t, 3> across{};
    for (const auto& change : changes) {
      std::ranges::transform(across, change, across.begin(), std::plus());
      const std::int64_t here = std::ranges::min(across);
      width.largest = std::max(width.largest, here);
      width.cost += std::pow(kGrowth, static_cast<double>(here));
    }
    return width;
  }

private:
  enum class Line : std::uint32_t {};

  IdVector<Line, std::vector<Variable>> lines_;
  IdVector<Variable, std::vector<Line>> uses_;
  std::size_t size_;
};

// Measured on random, colouring, puzzle and circuit formulas: the order wins up to a width of about 16, and
// on a long, thin formula up to about 32. Colourings and puzzles have over two thirds pairs.
Branching branching_for(const XorFormula& formula, std::int64_t width) {
  if (width <= 16 || (width <= 32 && 4 * width <= formula.variables)) return Branching::InOrder;
  const auto pairs =
      static_cast<std::size_t>(std::ranges::count(formula.clauses, std::size_t{2}, &Clause::size));
  return 3 * pairs >= 2 * (formula.clauses.size() + formula.xors.size()) ? Branching::ShortestClause
                                                                         : Branching::Heaviest;
}

} // namespace

VariableOrder order_variables(const XorFormula& formula) {
  // The search ends once it has cost as much as the formulas that it could save, or about 20 ms.
  constexpr double kMostWork = 300'000;
  constexpr std::array<Pull, 3> kPulls{open_few_lines, finish_short_lines, finish_begun_lines};
  const Orderer orderer(formula);
  std::vector<Variable> best = orderer.greedy(kPulls.front(), Variable{});
  Width least = orderer.width(best);
  const std::vector<Variable> starts(best.rbegin(), best.rend()); // the end of an order is a good beginning
  for (std::size_t attempt = 1; attempt < kPulls.size() * (starts.size() + 1); ++attempt) {
    if (static_cast<double>(attempt * orderer.size()) > std::min(kMostWork, 20 * least.cost)) break;
    const std::size_t start = attempt / kPulls.size();
    std::vector<Variable> order =
        orderer.greedy(kPulls[attempt % kPulls.size()], start == 0 ? Variable{} : starts[start - 1]);
    if (const Width width = orderer.width(order); width.cost < least.cost) {
      least = width;
      best = std::move(order);
    }
  }
  // Circuits, plans and configurations are wide along any line, but fall apart like a tree.
  constexpr std::int64_t kNarrow = 12;
  constexpr std::size_t kMostTreeWidth = 64;
  if (least.largest > kNarrow)
    if (std::optional<std::vector<Variable>> order =
            order_by_elimination(formula, std::min<std::size_t>(kMostTreeWidth, formula.variables / 4)))
      return {std::move(*order), Branching::InOrder};
  return {std::move(best), branching_for(formula, least.largest)};
}

} // namespace tracecount
