// Let x have at most one right value in each assignment to the others. Then φ has as many models as ∃x φ, and
// that is φ with the clauses of x replaced by their resolvents (Lagniez and Marquis 2014). A gate whose
// output nothing uses has no resolvent, so a circuit with free inputs vanishes from its outputs down.
//
// Any other gate goes only if that adds no clause, and ties no variables that were not tied before. The
// formula then gets no wider.
#include "reductions/formulas/definitions.hpp"
#include "reductions/formulas/xor_formula.hpp"
#include "reductions/reading/simplifying.hpp"

#include <array>
#include <set>

namespace tracecount {
namespace {

class GateRemover {
public:
  GateRemover(Simplifying& work, std::size_t most_resolved)
      : work_(work), most_resolved_(most_resolved), lines_(work.lines),
        is_marked_(codes_for(lines_.variables())), uses_(lines_.variables() + 1) {
    for (const Variable variable : variables_up_to(lines_.variables())) {
      uses_[variable] = lines_with(variable).size();
      if (uses_[variable] != 0) queue_.emplace(uses_[variable], variable);
    }
  }

  // Those with the fewest lines go first, so an input of many gates is hardly tried before these are gone.
  void run() {
    while (!queue_.empty() && work_.may_go_on()) {
      const Variable variable = queue_.extract(queue_.begin()).value().second;
      const std::vector<Line> own = lines_with(variable);
      if (variable == work_.kept || own.empty()) continue;
      const bool has_xor = std::ranges::any_of(own, [&](Line line) { return lines_.is_xor(line); });
      if (has_xor ? own.size() > 1 : !resolve(variable, own)) continue;
      work_.taken_out.push_back(variable);
      for (const Line line : own) {
        lines_.set_aside(line);
        note_change(line, -1);
      }
    }
  }

private:
  using Line = Assignment::Line;
  static constexpr std::size_t kMostResolventsOfEach = 6;

  std::vector<Line> lines_with(Variable variable) {
    std::vector<Line> lines;
    for (const Code literal : {positive(variable), ~positive(variable)}) {
      lines_.spend(lines_.uses(literal).size());
      for (const Assignment::Use use : lines_.uses(literal))
        if (!lines_.is_aside(use.line) && (is_positive(literal) || !lines_.is_xor(use.line)))
          lines.push_back(use.line);
    }
    return lines;
  }

  void note_change(Line line, std::ptrdiff_t change) {
    for (const Code literal : lines_.literals(line)) {
      std::size_t& uses = uses_[variable_of(literal)];
      queue_.erase({uses, variable_of(literal)});
      uses += static_cast<std::size_t>(change);
      queue_.emplace(uses, variable_of(literal));
    }
  }

  /// Adds the resolvents, if the variable is to go.
  bool resolve(Variable variable, const std::vector<Line>& own) {
    std::array<std::vector<Codes>, 2> sides;
    for (const Line line : own) {
      lines_.spend(lines_.literals(line).size());
      Codes side(lines_.literals(line).begin(), lines_.literals(line).end());
      const bool has_it_positive = std::erase(side, positive(variable)) != 0;
      std::erase(side, ~positive(variable));
      sides[has_it_positive ? 1 : 0].push_back(std::move(side));
    }
    if (sides[0].size() > sides[1].size()) std::swap(sides[0], sides[1]);
    std::optional<std::vector<Codes>> resolvents =
        resolvents_of(sides, own.size() > most_resolved_ ? 0 : kMostResolventsOfEach * own.size());
    if (!resolvents) return false;
    sides[0].insert(sides[0].end(), sides[1].begin(), sides[1].end());
    std::uint64_t work = 0;
    const bool is_defined = cannot_all_hold(sides[0], work);
    lines_.spend(work);
    return is_defined && (resolvents->empty() || (are_all_tied(sides[0]) && replace(own, *resolvents)));
  }

  /// Without those that always hold. Empty if they are too many.
  std::optional<std::vector<Codes>> resolvents_of(const std::array<std::vector<Codes>, 2>& sides,
                                                  std::size_t most) {
    std::vector<Codes> resolvents;
    for (const Codes& one : sides[0]) {
      for (const Code literal : one) is_marked_[raw(literal)] = true;
      for (const Codes& other : sides[1]) {
        lines_.spend(1);
        if (std::ranges::any_of(other, [&](Code each) { return is_marked_[raw(~each)]; })) continue;
        std::ranges::copy_if(other, std::back_inserter(resolvents.emplace_back(one)),
                             [&](Code each) { return !is_marked_[raw(each)]; });
        if (resolvents.size() > most) break;
      }
      for (const Code literal : one) is_marked_[raw(literal)] = false;
      if (resolvents.size() > most) return std::nullopt;
    }
    return resolvents;
  }

  /// Whether each two of their variables share a line.
  bool are_all_tied(const std::vector<Codes>& clauses) {
    std::set<Variable> variables;
    for (const Codes& clause : clauses)
      std::ranges::transform(clause, std::inserter(variables, variables.end()), variable_of);
    constexpr std::size_t kMostTied = 64; // the look takes the square of that
    return variables.size() <= kMostTied && std::ranges::all_of(variables, [&](Variable variable) {
             std::set<Variable> untied = variables;
             for (const Line line : lines_with(variable)) {
               lines_.spend(lines_.literals(line).size());
               for (const Code literal : lines_.literals(line)) untied.erase(variable_of(literal));
             }
             return untied.empty();
           });
  }

  /// Adds those of the resolvents that the other lines do not imply. False, with nothing changed, if these
  /// are more than the old ones.
  bool replace(const std::vector<Line>& old, std::vector<Codes>& resolvents) {
    std::ranges::stable_sort(resolvents, {}, &Codes::size);
    for (const Line line : old) lines_.set_aside(line);
    std::vector<Line> added;
    for (const Codes& resolvent : resolvents)
      if (added.size() <= old.size() && !lines_.implies(resolvent)) added.push_back(lines_.add(resolvent));
    if (added.size() <= old.size()) {
      for (const Line line : added) note_change(line, 1);
      return true;
    }
    for (const Line line : added) lines_.set_aside(line);
    for (const Line line : old) lines_.set_aside(line, false);
    return false;
  }

  Simplifying& work_;
  std::size_t most_resolved_; ///< a gate with more clauses goes only if it has no resolvent
  Assignment& lines_;
  std::vector<bool> is_marked_;
  IdVector<Variable, std::size_t> uses_;
  std::set<std::pair<std::size_t, Variable>> queue_;
};

} // namespace

bool take_out_unused_gates(Simplifying& work) {
  GateRemover(work, 0).run();
  return true;
}

bool take_out_gates(Simplifying& work) {
  constexpr std::size_t kMostResolved = 64;
  GateRemover(work, kMostResolved).run();
  return true;
}

} // namespace tracecount
