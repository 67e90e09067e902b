#include "reductions/model_counter.hpp"

#include "core/support/byte_table.hpp"
#include "core/support/count_bytes.hpp"
#include "reductions/clauses.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <cryptominisat5/cryptominisat.h>

#include <map>

namespace tracecount {
namespace {

using Clauses = std::vector<Clause>;

class SatOracle {
public:
  SatOracle(std::uint32_t variables, const Clauses& clauses, const Deadline& deadline) : deadline_(deadline) {
    solver_.new_vars(variables + 1);
    std::vector<CMSat::Lit> literals;
    for (const Clause& clause : clauses) {
      literals.resize(clause.size());
      std::ranges::transform(clause, literals.begin(), convert);
      solver_.add_clause(literals);
    }
  }

  void assume(Literal literal) { assumptions_.push_back(convert(literal)); }
  void retract() { assumptions_.pop_back(); }

  bool satisfiable() {
    constexpr std::uint64_t kConflictsBetweenLooks = 5000;
    const auto in_model = [&](CMSat::Lit literal) {
      return (model_[literal.var()] == CMSat::l_True) != literal.sign();
    };
    if (!model_.empty() && std::ranges::all_of(assumptions_, in_model)) return true;
    while (!deadline_.passed()) {
      solver_.set_max_confl(kConflictsBetweenLooks);
      const CMSat::lbool answer = solver_.solve(&assumptions_);
      if (answer == CMSat::l_True) model_ = solver_.get_model();
      if (answer != CMSat::l_Undef) return answer == CMSat::l_True;
    }
    throw LimitReached(Deadline::cause());
  }

private:
  static CMSat::Lit convert(Literal literal) {
    return CMSat::Lit(static_cast<std::uint32_t>(literal.variable), !literal.positive);
  }

  CMSat::SATSolver solver_;
  Deadline deadline_;
  std::vector<CMSat::Lit> assumptions_;
  std::vector<CMSat::lbool> model_;
};

class ModelCounter {
public:
  ModelCounter(SatOracle& oracle, std::uint32_t variables, const Deadline& deadline, std::size_t memory_bytes)
      : oracle_(oracle), deadline_(deadline), memory_bytes_(std::min(memory_bytes, ByteTable::kMostBytes)),
        slot_(variables + 1) {}

  /// The models of `clauses` over `variables` variables, among them all that occur.
  /// Precondition: there is one, and the oracle's assumptions lead to these clauses.
  Count count(const Clauses& clauses, std::size_t variables) {
    Count product = 1;
    for (const Clauses& component : components(propagate_units(clauses, variables))) {
      const std::vector<Variable> used = variables_of(component);
      variables -= used.size();
      product *= count_connected(component, used);
    }
    return product << variables;
  }

private:
  /// Numbers the variables in `slot_`, in the order in which they are returned.
  std::vector<Variable> variables_of(const Clauses& clauses) {
    std::vector<Variable> used;
    for (const Clause& clause : clauses)
      for (const Literal literal : clause) {
        std::size_t& slot = slot_[literal.variable];
        if (slot < used.size() && used[slot] == literal.variable) continue;
        slot = used.size();
        used.push_back(literal.variable);
      }
    return used;
  }

  /// What is left of the clauses; `variables` loses those that were forced.
  Clauses propagate_units(const Clauses& clauses, std::size_t& variables) {
    std::vector<std::vector<std::size_t>> occurrences(variables_of(clauses).size());
    std::vector<std::optional<bool>> values(occurrences.size());
    std::vector<std::size_t> open;
    std::vector<std::size_t> units;
    for (const Clause& clause : clauses) {
      for (const Literal literal : clause) occurrences[slot_[literal.variable]].push_back(open.size());
      if (clause.size() == 1) units.push_back(open.size());
      open.push_back(clause.size());
    }
    const auto is_open = [&](Literal literal) { return !values[slot_[literal.variable]]; };
    const auto is_true = [&](Literal literal) { return values[slot_[literal.variable]] == literal.positive; };
    while (!units.empty()) {
      const Clause& unit = clauses[units.back()];
      units.pop_back();
      if (std::ranges::any_of(unit, is_true)) continue;
      const Literal forced = *std::ranges::find_if(unit, is_open);
      values[slot_[forced.variable]] = forced.positive;
      --variables;
      for (const std::size_t index : occurrences[slot_[forced.variable]])
        if (--open[index] == 1) units.push_back(index);
    }
    Clauses rest;
    for (const Clause& clause : clauses)
      if (std::ranges::none_of(clause, is_true))
        std::ranges::copy_if(clause, std::back_inserter(rest.emplace_back()), is_open);
    return rest;
  }

  std::vector<Clauses> components(Clauses clauses) {
    boost::disjoint_sets_with_storage<> sets(variables_of(clauses).size());
    for (const Clause& clause : clauses)
      for (const Literal literal : clause)
        sets.union_set(slot_[clause.front().variable], slot_[literal.variable]);
    std::map<std::size_t, std::size_t> index_of;
    std::vector<Clauses> parts;
    for (Clause& clause : clauses) {
      const auto [part, added] =
          index_of.try_emplace(sets.find_set(slot_[clause.front().variable]), parts.size());
      if (added) parts.emplace_back();
      parts[part->second].push_back(std::move(clause));
    }
    return parts;
  }

  /// The most frequent variable; among equals the middle one, which halves a chain.
  Variable branching_variable(const Clauses& component, const std::vector<Variable>& used) {
    std::vector<std::size_t> frequency(used.size());
    for (const Clause& clause : component)
      for (const Literal literal : clause) ++frequency[slot_[literal.variable]];
    const std::size_t most = std::ranges::max(frequency);
    std::vector<Variable> best;
    std::ranges::copy_if(used, std::back_inserter(best),
                         [&](Variable each) { return frequency[slot_[each]] == most; });
    return best[best.size() / 2];
  }

  Count count_connected(const Clauses& component, const std::vector<Variable>& used) {
    constexpr std::size_t kDeepest = 4000;
    constexpr std::size_t kBytesHeldPerKeyByte = 24;
    if (component.size() == 1) return (Count(1) << used.size()) - 1;
    const std::string key = encode(component);
    if (const auto known = cache_.find(key)) return decode<Count>(*known);
    if (deadline_.passed()) throw LimitReached(Deadline::cause());
    held_bytes_ += kBytesHeldPerKeyByte * key.size();
    if (++depth_ > kDeepest || held_bytes_ > memory_bytes_ / 2) throw LimitReached("the memory limit");

    const Variable variable = branching_variable(component, used);
    Count sum;
    for (const bool positive : {true, false}) {
      oracle_.assume({variable, positive});
      if (oracle_.satisfiable()) {
        Clauses branch = component;
        branch.push_back({{variable, positive}});
        sum += count(branch, used.size());
      }
      oracle_.retract();
    }
    --depth_;
    held_bytes_ -= kBytesHeldPerKeyByte * key.size();
    if (cache_.bytes() > memory_bytes_ / 3) cache_.clear();
    cache_.insert(key, encode(sum));
    return sum;
  }

  SatOracle& oracle_;
  Deadline deadline_;
  std::size_t memory_bytes_;
  IdVector<Variable, std::size_t> slot_;
  ByteTable cache_;
  std::size_t depth_ = 0;
  std::size_t held_bytes_ = 0;
};

} // namespace

Count count_models(const Formula& formula, const Deadline& deadline, std::size_t memory_bytes) {
  const Clauses clauses = tidy_clauses(formula);
  SatOracle oracle(formula.variables, clauses, deadline);
  if (!oracle.satisfiable()) return 0;
  return ModelCounter(oracle, formula.variables, deadline, memory_bytes).count(clauses, formula.variables);
}

Count count_models(const Formula& formula) { return count_models(formula, {}, std::size_t{2} << 30U); }

bool is_satisfiable(const Formula& formula, const Deadline& deadline) {
  return SatOracle(formula.variables, tidy_clauses(formula), deadline).satisfiable();
}

} // namespace tracecount
