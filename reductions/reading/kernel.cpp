#include "reductions/reading/kernel.hpp"

#include "reductions/formulas/xor_formula.hpp"
#include "reductions/reading/simplifying.hpp"

namespace tracecount {
namespace {

class KernelMaker {
public:
  KernelMaker(const XorFormula& formula, bool keeps_first)
      : formula_(tidied(formula)), is_forced_(formula.variables + 1),
        kept_(Variable{keeps_first && formula.variables > 0 ? 1U : 0U}) {
    for (const std::vector<Clause>* lines : {&formula_.clauses, &formula_.xors})
      for (const Clause& line : *lines) work_of_pass_ += kWorkPerLiteral * line.size();
  }

  Kernel run() {
    constexpr int kMostRounds = 50;
    constexpr std::uint64_t kPassesInAll = 4;
    const auto set_units = [](Simplifying& work) { return work.lines.assume_units(); };
    apply(set_units);
    apply(take_out_unused_gates); // before any other pass has made them hard to see
    for (int round = 0; round < kMostRounds && work_ < kPassesInAll * work_of_pass_; ++round) {
      if (apply(probe_literals) || apply(take_out_unused_gates)) continue;
      const bool has_shortened = apply(shorten_clauses);
      if (!apply(take_out_gates) && !has_shortened) break;
    }
    apply(set_units);
    return has_empty_clause(formula_) ? Kernel{Formula{0, {Clause()}}} : renumbered();
  }

private:
  static constexpr std::uint64_t kWorkPerLiteral = 60;

  /// Gives whether it has found something.
  bool apply(bool (*pass)(Simplifying&)) {
    if (has_empty_clause(formula_)) return false;
    Simplifying work{Assignment(formula_), work_of_pass_, kept_};
    if (!pass(work)) {
      formula_.clauses.emplace_back();
      return false;
    }
    work.lines.put_rest_into(formula_);
    for (const Code literal : work.lines.trail())
      if (variable_of(literal) == kept_)
        formula_.clauses.push_back({literal_of(literal)});
      else
        work.taken_out.push_back(variable_of(literal));
    IdVector<Variable, Code> stand_ins(formula_.variables + 1);
    for (const auto& [variable, equal] : work.equals) {
      stand_ins[variable] = equal;
      work.taken_out.push_back(variable);
    }
    replace_variables(formula_, stand_ins);
    drop_repeats();
    for (const Variable variable : work.taken_out) is_forced_[raw(variable)] = true;
    work_ += work.lines.work();
    return work.has_changed_lines || !work.taken_out.empty();
  }

  void drop_repeats() {
    formula_ = tidied(std::move(formula_));
    for (std::vector<Clause>* lines : {&formula_.clauses, &formula_.xors}) {
      std::ranges::sort(*lines);
      lines->erase(std::unique(lines->begin(), lines->end()), lines->end());
    }
  }

  Kernel renumbered() {
    std::vector<bool> is_used(formula_.variables + 1);
    is_used[raw(kept_)] = true;
    for (const std::vector<Clause>* lines : {&formula_.clauses, &formula_.xors})
      for (const Clause& line : *lines)
        for (const Literal literal : line) is_used[raw(literal.variable)] = true;
    Kernel kernel;
    std::uint32_t variables = 0;
    std::uint32_t digits = 0;
    IdVector<Variable, Code> numbers(formula_.variables + 1);
    for (const Variable variable : variables_up_to(formula_.variables))
      if (is_used[raw(variable)]) {
        numbers[variable] = positive(Variable{++variables});
        digits += raw(variable) + formula_.digits > formula_.variables ? 1U : 0U;
      } else {
        ++(is_forced_[raw(variable)] ? kernel.forced : kernel.free);
      }
    formula_.digits = digits;
    replace_variables(formula_, numbers);
    formula_.variables = variables;
    kernel.formula = std::move(formula_);
    return kernel;
  }

  XorFormula formula_;
  std::vector<bool> is_forced_;
  Variable kept_;
  std::uint64_t work_of_pass_ = 15'000'000;
  std::uint64_t work_ = 0;
};

} // namespace

Kernel kernel_of(const XorFormula& formula, bool keeps_first) {
  return KernelMaker(formula, keeps_first).run();
}

} // namespace tracecount
