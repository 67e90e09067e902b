// A learned clause follows from the whole formula, and may not follow from one part. If all other parts that
// are open have a model, it can rule out no model of this one. If one has none, a count may come out too low,
// but is then multiplied by 0. So whatever was cached while that product was open is withdrawn (Sang,
// Bacchus, Beame, Kautz and Pitassi 2004).
#include "reductions/witness/model_counter.hpp"

#include "reductions/witness/centrality.hpp"
#include "reductions/witness/parts.hpp"
#include "reductions/witness/peeling.hpp"

#include <boost/dynamic_bitset.hpp>

#include <unordered_map>

namespace tracecount {
namespace {

/// Counts by their keys, of which the latest can be withdrawn.
class PartCache {
public:
  [[nodiscard]] const Count* find(const std::string& key) const {
    const auto known = counts_.find(key);
    return known == counts_.end() ? nullptr : &known->second;
  }
  void insert(std::string key, const Count& models, std::size_t most_bytes) {
    if (bytes_ > most_bytes) *this = PartCache(mark());
    const auto [entry, is_new] = counts_.emplace(std::move(key), models);
    if (!is_new) return;
    log_.push_back(&*entry);
    bytes_ += bytes_of(*entry);
  }
  [[nodiscard]] std::uint64_t mark() const { return forgotten_ + log_.size(); }
  void withdraw_since(std::uint64_t earlier) {
    for (; !log_.empty() && mark() > earlier; log_.pop_back()) {
      bytes_ -= bytes_of(*log_.back());
      counts_.erase(counts_.find(log_.back()->first));
    }
  }

  explicit PartCache(std::uint64_t forgotten = 0) : forgotten_(forgotten) {}

private:
  using Entry = std::pair<const std::string, Count>;
  static std::size_t bytes_of(const Entry& entry) {
    constexpr std::size_t kOverhead = 160;
    return kOverhead + entry.first.capacity() + entry.second.backend().size() * sizeof(std::uint64_t);
  }

  std::unordered_map<std::string, Count> counts_;
  std::vector<const Entry*> log_;
  std::uint64_t forgotten_;
  std::size_t bytes_ = 0;
};

class ModelCounter {
public:
  /// It gives up once the parts at which it has branched have had `most_work` variables in all.
  struct Attempt {
    IdVector<Variable, double> centrality;
    std::uint64_t most_work = UINT64_MAX;
  };

  ModelCounter(const XorFormula& formula, const LiteralWeights& weights, Attempt attempt, Deadline deadline,
               std::size_t memory_bytes, BranchingCount& result)
      : weights_(weights), assignment_(formula), parts_(formula, assignment_), attempt_(std::move(attempt)),
        deadline_(std::move(deadline)), memory_bytes_(memory_bytes), result_(result) {}

  /// Of these variables, which rise. No other may be in a line.
  Count count(std::span<const Variable> variables) {
    return assignment_.propagate() ? count_rest(variables) : 0;
  }

private:
  using Part = Parts::Part;

  [[nodiscard]] Count weight(Code literal) const { return weights_.empty() ? 1 : weights_[literal]; }
  [[nodiscard]] Count weight_of_both(Variable variable) const {
    return weight(positive(variable)) + weight(~positive(variable));
  }

  /// What the assignment has left of a part with these variables, times the weights of what it has set.
  Count count_rest(std::span<const Variable> variables) {
    Count product = 1;
    if (!weights_.empty())
      for (const Variable variable : variables)
        if (const Code literal = positive(variable); assignment_.is_set(variable))
          product *= weights_[assignment_.truth(literal) == Truth::True ? literal : ~literal];
    std::vector<Part> parts = parts_.split(variables);
    std::size_t doublings = 0;
    std::erase_if(parts, [&](const Part& part) {
      if (part.variables.size() > 1) return false;
      if (weights_.empty())
        ++doublings;
      else
        product *= weight_of_both(part.variables.front());
      return true;
    });
    std::ranges::stable_sort(parts, {}, [](const Part& part) { return part.variables.size(); });
    const std::uint64_t mark = cache_.mark();
    for (const Part& part : parts)
      if (product != 0) product *= count_connected(part);
    if (product == 0 && parts.size() > 1) {
      result_.counts_withdrawn += cache_.mark() - mark;
      cache_.withdraw_since(mark);
    }
    return product << doublings;
  }

  Count count_connected(const Part& part) {
    constexpr std::size_t kDeepest = 4000;        // so that the stack holds
    constexpr std::size_t kBytesHeldPerItem = 16; // by one level, for each variable and line
    if (const std::optional<Count> models = count_directly(part)) return *models;
    std::string key = parts_.key_of(part);
    if (const Count* known = cache_.find(key)) {
      ++result_.cache_hits;
      return *known;
    }
    if (deadline_.passed()) throw LimitReached(deadline_.cause());
    if ((work_ += part.variables.size()) > attempt_.most_work) throw LimitReached("the end of an attempt");
    const std::size_t held = kBytesHeldPerItem * (part.variables.size() + part.shortened.size());
    if (++depth_ > kDeepest || (held_bytes_ += held) > memory_bytes_ / 3)
      throw LimitReached("the memory limit");
    Count models = branch(part);
    --depth_;
    held_bytes_ -= held;
    cache_.insert(std::move(key), models, memory_bytes_ / 2);
    return models;
  }

  Count branch(const Part& part) {
    constexpr std::uint64_t kBranchingsOfHalfLife = 128;
    if (++result_.branchings % kBranchingsOfHalfLife == 0) assignment_.let_activities_fade();
    const Code first = branching_literal(part);
    Count sum;
    for (const Code literal : {first, ~first}) {
      const std::size_t mark = assignment_.trail().size();
      assignment_.decide(literal);
      if (assignment_.propagate() && look_ahead(mark)) sum += count_rest(part.variables);
      assignment_.undo_level();
    }
    return sum;
  }

  [[nodiscard]] double activity(Variable variable) const {
    return assignment_.activity(positive(variable)) + assignment_.activity(~positive(variable));
  }

  [[nodiscard]] Code branching_literal(const Part& part) const {
    constexpr double kWeightOfActivity = 10;
    const Code literal = positive(std::ranges::max(part.variables, {}, [&](Variable each) {
      return parts_.occurrences(each) + kWeightOfActivity * activity(each) + attempt_.centrality[each];
    }));
    return assignment_.activity(literal) > assignment_.activity(~literal) ? literal : ~literal;
  }

  /// Tries to falsify the most active literals of the lines that have just got shorter. False on a conflict.
  bool look_ahead(std::size_t mark) {
    constexpr std::size_t kMostTried = 10;
    while (mark < assignment_.trail().size()) {
      Codes likely;
      for (const Code literal : assignment_.trail().subspan(std::exchange(mark, assignment_.trail().size())))
        for (const Parts::Line line : parts_.lines_with(variable_of(literal))) add_if_pair(line, likely);
      std::ranges::sort(likely, std::greater(),
                        [&](Code each) { return std::pair(assignment_.activity(each), each); });
      likely.erase(std::unique(likely.begin(), likely.end()), likely.end());
      likely.resize(std::min(likely.size(), kMostTried + likely.size() / 20));
      for (const Code literal : likely) {
        if (assignment_.truth(literal) != Truth::Unset) continue;
        assignment_.decide(~literal);
        const bool fails = !assignment_.propagate();
        assignment_.undo_level();
        if (fails && !assignment_.propagate()) return false;
      }
    }
    return true;
  }

  void add_if_pair(Parts::Line line, Codes& literals) const {
    constexpr double kLeastActivity = 0.01; // below this there has been no conflict for long
    std::array<Code, 2> unset{};
    std::size_t number = 0;
    for (const Code literal : parts_.literals(line)) {
      const Truth truth = assignment_.truth(literal);
      if (truth == Truth::True || (truth == Truth::Unset && number == unset.size())) return;
      if (truth == Truth::Unset) unset[number++] = literal;
    }
    for (const Code literal : std::span(unset).first(number))
      if (assignment_.activity(literal) > kLeastActivity) literals.push_back(literal);
  }

  /// If the part is one clause, or XOR lines alone.
  [[nodiscard]] std::optional<Count> count_directly(const Part& part) const {
    constexpr std::size_t kMostEliminated = 2000; // lines; elimination takes cubic time
    if (part.has_pairs) return std::nullopt;
    if (part.xor_lines.empty() && part.long_clauses.number == 1) {
      if (weights_.empty()) return (Count(1) << part.variables.size()) - 1;
      Count all = 1;
      Count failing = 1;
      for (const Code literal : parts_.literals(part.long_clauses.last)) {
        if (assignment_.truth(literal) != Truth::Unset) continue;
        all *= weight_of_both(variable_of(literal));
        failing *= weight(~literal);
      }
      return all - failing;
    }
    if (part.long_clauses.number != 0 || part.xor_lines.size() > kMostEliminated) return std::nullopt;
    Count each = 1;
    for (const Variable variable : part.variables) {
      if (weight(positive(variable)) != weight(~positive(variable))) return std::nullopt;
      each *= weight(positive(variable));
    }
    return each * count_linear(part);
  }

  /// XOR lines are linear equations: Gaussian elimination finds no solution, or 2^(variables − rank).
  [[nodiscard]] Count count_linear(const Part& part) const {
    const std::size_t columns = part.variables.size(); // the one after them has the right-hand side
    std::vector<std::pair<std::size_t, boost::dynamic_bitset<>>> pivots;
    for (const Parts::Line line : part.xor_lines) {
      boost::dynamic_bitset<> row(columns + 1);
      row[columns] = !parts_.is_odd(line);
      for (const Code literal : parts_.literals(line)) {
        if (assignment_.truth(literal) != Truth::Unset) continue;
        row.set(static_cast<std::size_t>(std::ranges::lower_bound(part.variables, variable_of(literal)) -
                                         part.variables.begin()));
        if (!is_positive(literal)) row.flip(columns);
      }
      for (const auto& [column, pivot] : pivots)
        if (row[column]) row ^= pivot;
      const std::size_t column = row.find_first();
      if (column == columns) return 0;
      if (row.any()) pivots.emplace_back(column, std::move(row));
    }
    return Count(1) << (columns - pivots.size());
  }

  const LiteralWeights& weights_;
  Learner assignment_;
  Parts parts_;
  Attempt attempt_;
  Deadline deadline_;
  std::size_t memory_bytes_;
  BranchingCount& result_;
  PartCache cache_;
  std::uint64_t work_ = 0;
  std::size_t depth_ = 0;
  std::size_t held_bytes_ = 0;
};

/// A tree decomposition mostly leads far better than the conflicts do, but on some formulas far worse. So if
/// it does not get there soon, they have a try.
Count count_in_attempts(const IdVector<Variable, double>& centrality, const auto& count_with) {
  constexpr double kLeastThatLeads = 100;
  constexpr std::uint64_t kFirstWork = 5'000'000;
  constexpr std::uint64_t kSecondWork = 20'000'000;
  if (std::ranges::max(centrality) > kLeastThatLeads)
    for (const ModelCounter::Attempt& attempt :
         {ModelCounter::Attempt{centrality, kFirstWork},
          {IdVector<Variable, double>(centrality.size()), kSecondWork}})
      try {
        return count_with(attempt);
      } catch (const LimitReached&) { // the last attempt meets a real limit again
      }
  return count_with({centrality});
}

/// Takes the literals that the unit clauses force out of the formula, and gives them. Empty on a conflict.
std::optional<Codes> take_out_units(XorFormula& formula) {
  if (has_empty_clause(formula)) return std::nullopt;
  Learner assignment(formula);
  if (!assignment.propagate()) return std::nullopt;
  const auto truth = [&](Literal literal) { return assignment.truth(code_of(literal)); };
  std::erase_if(formula.clauses,
                [&](const Clause& clause) { return std::ranges::count(clause, Truth::True, truth) != 0; });
  for (std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
    for (Clause& line : *lines) {
      const bool is_odd = std::ranges::count(line, Truth::True, truth) % 2 != 0;
      std::erase_if(line, [&](Literal literal) { return truth(literal) != Truth::Unset; });
      if (!line.empty()) line.front().positive ^= is_odd;
    }
  std::erase_if(formula.xors, std::mem_fn(&Clause::empty));
  return Codes(assignment.trail().begin(), assignment.trail().end());
}

} // namespace

BranchingCount count_by_branching(const XorFormula& formula, const Deadline& deadline,
                                  std::size_t memory_bytes, const LiteralWeights& weights) {
  require_variables_in_range(formula);
  XorFormula rest = tidied(formula);
  std::optional<Codes> settled = take_out_units(rest);
  if (!settled) return {};
  const std::vector<Variable> peeled = peel(rest, [&](Variable variable) {
    return weights.empty() || weights[positive(variable)] == weights[~positive(variable)];
  });
  std::ranges::transform(peeled, std::back_inserter(*settled), positive);
  BranchingCount result{.models = 1, .peeled = peeled.size()};
  std::vector<bool> is_settled(formula.variables + 1);
  for (const Code literal : *settled) {
    is_settled[raw(variable_of(literal))] = true;
    if (!weights.empty()) result.models *= weights[literal];
  }
  std::vector<Variable> open;
  for (const Variable variable : variables_up_to(formula.variables))
    if (!is_settled[raw(variable)]) open.push_back(variable);
  const auto count_with = [&](ModelCounter::Attempt attempt) {
    return ModelCounter(rest, weights, std::move(attempt), deadline, memory_bytes, result).count(open);
  };
  result.models *= count_in_attempts(centrality_of_variables(rest), count_with);
  return result;
}

} // namespace tracecount
