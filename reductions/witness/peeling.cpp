#include "reductions/witness/peeling.hpp"

#include "core/support/backstop.hpp"

#include <array>
#include <set>
#include <utility>

namespace tracecount {
namespace {

/// What is left of the clauses that a variable would have to meet, by being false and by being true.
using Demands = std::array<std::vector<Clause>, 2>;

Demands restricted(const Demands& demands, Literal truth, std::ptrdiff_t& work) {
  Demands rest;
  for (std::size_t side = 0; side < 2; ++side)
    for (const Clause& clause : demands[side]) {
      work -= std::ssize(clause) + 1;
      if (std::ranges::count(clause, truth) != 0) continue;
      std::ranges::copy_if(clause, std::back_inserter(rest[side].emplace_back()),
                           [&](Literal each) { return each.variable != truth.variable; });
    }
  return rest;
}

/// Whether in every case the clauses of exactly one side all hold. False too if the work runs out.
bool is_one_side_met(const Demands& demands, std::ptrdiff_t& work) {
  const auto fails = [&](std::size_t side) { return std::ranges::any_of(demands[side], &Clause::empty); };
  if (fails(0)) return demands[1].empty();
  if (fails(1)) return demands[0].empty();
  if (work < 0 || (demands[0].empty() && demands[1].empty())) return false;
  const Literal literal =
      std::ranges::min(demands[demands[0].size() > demands[1].size() ? 0 : 1], {}, &Clause::size).front();
  const Literal opposite{literal.variable, !literal.positive};
  return is_one_side_met(restricted(demands, opposite, work), work) &&
         is_one_side_met(restricted(demands, literal, work), work);
}

class Peeler {
public:
  explicit Peeler(XorFormula& formula)
      : formula_(formula), uses_(formula.variables + 1), left_(uses_.size()) {
    for (std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
      for (Clause& line : *lines)
        for (const Literal literal : line) {
          uses_[literal.variable].push_back({&line, literal.positive, lines == &formula.xors});
          ++left_[literal.variable];
          work_left_ += kWorkPerLiteral;
        }
  }

  // Those with the fewest lines go first, so an input of many gates is hardly tried before these are gone.
  std::vector<Variable> run(const std::function<bool(Variable)>& may_peel) {
    std::vector<Variable> peeled;
    std::set<std::pair<std::size_t, Variable>> queue;
    for (const Variable variable : variables_up_to(formula_.variables))
      queue.emplace(left_[variable], variable);
    while (!queue.empty() && work_left_ > 0) {
      Backstop::poll();
      const Variable variable = queue.extract(queue.begin()).value().second;
      std::erase_if(uses_[variable], [](const Use& use) { return use.line->empty(); });
      if (uses_[variable].empty() || !may_peel(variable) || !has_one_value(variable)) continue;
      peeled.push_back(variable);
      for (const Use& use : uses_[variable])
        for (const Literal other : std::exchange(*use.line, {})) {
          queue.erase({left_[other.variable]--, other.variable});
          queue.emplace(left_[other.variable], other.variable);
        }
    }
    std::erase_if(formula_.clauses, std::mem_fn(&Clause::empty));
    std::erase_if(formula_.xors, std::mem_fn(&Clause::empty));
    return peeled;
  }

private:
  static constexpr std::ptrdiff_t kWorkPerLiteral = 200;
  struct Use {
    Clause* line; ///< empty once it is gone
    bool positive;
    bool is_xor;
  };

  bool has_one_value(Variable variable) {
    constexpr std::ptrdiff_t kMostWork = 2'000'000; // also bounds the depth of the cases
    const std::vector<Use>& uses = uses_[variable];
    if (std::ranges::any_of(uses, &Use::is_xor)) return uses.size() == 1;
    Demands demands;
    for (const Use& use : uses)
      std::ranges::copy_if(*use.line, std::back_inserter(demands[use.positive ? 1 : 0].emplace_back()),
                           [&](Literal each) { return each.variable != variable; });
    std::ptrdiff_t work = kMostWork;
    const bool has_one = is_one_side_met(demands, work);
    work_left_ -= kMostWork - work + std::ssize(uses);
    return has_one;
  }

  XorFormula& formula_;
  IdVector<Variable, std::vector<Use>> uses_;
  IdVector<Variable, std::size_t> left_; ///< of its lines
  std::ptrdiff_t work_left_ = 10'000'000;
};

} // namespace

std::vector<Variable> peel(XorFormula& formula, const std::function<bool(Variable)>& may_peel) {
  return Peeler(formula).run(may_peel);
}

} // namespace tracecount
