// All that the reading thread does to have few states, against the thread of the paper and against truth
// tables.
#include "tests/core/with_memo.hpp"

#include "reductions/formulas/xor_formula.hpp"
#include "reductions/reading/kernel.hpp"
#include "reductions/reading/rehearsal.hpp"
#include "reductions/reading/simplifying.hpp"
#include "reductions/witness/model_counter.hpp"
#include "tests/reductions/formulas.hpp"
#include "tracecount/checks.hpp"

namespace tracecount::testing {
namespace {

std::uint64_t models_of(const XorFormula& formula) {
  return reference::truth_table_count(expand_xors(formula));
}

rc::Gen<XorFormula> mixed_or_circuits(std::uint32_t variables) {
  return rc::gen::oneOf(mixed_formulas(variables), circuits(variables));
}

TEST_CASE("a kernel has the models of its formula, but for the free variables") {
  struct {
    std::size_t units = 0, equals = 0, shortened = 0, unused_gates = 0, resolved_gates = 0;
  } reached;
  for_all(600, [&] {
    XorFormula formula = *mixed_or_circuits(11);
    const bool keeps_first = *rc::gen::element(false, true);
    Kernel kernel = kernel_of(formula, keeps_first);
    RC_PRE(!has_empty_clause(tidied(formula)));
    const auto after = [&](bool (*pass)(Simplifying&)) {
      Simplifying work{Assignment(tidied(formula)), UINT64_MAX, {}};
      pass(work);
      return work;
    };
    const Simplifying probed = after(probe_literals);
    const Simplifying without_gates = after(take_out_gates);
    reached.units += probed.lines.trail().size();
    reached.equals += probed.equals.size();
    reached.shortened += after(shorten_clauses).has_changed_lines ? 1U : 0U;
    (without_gates.lines.line_count() > probed.lines.line_count() ? reached.resolved_gates
                                                                  : reached.unused_gates) +=
        without_gates.taken_out.size();

    RC_ASSERT((models_of(kernel.formula) << kernel.free) == models_of(formula));
    if (has_empty_clause(kernel.formula)) return;
    RC_ASSERT(kernel.formula.variables + kernel.forced + kernel.free == formula.variables);
    if (!keeps_first) return;
    for (XorFormula* each : {&formula, &kernel.formula}) each->clauses.push_back({{Variable{1}}});
    RC_ASSERT((models_of(kernel.formula) << kernel.free) == models_of(formula));
  });
  for (const std::size_t times :
       {reached.units, reached.equals, reached.shortened, reached.unused_gates, reached.resolved_gates})
    CHECK(times >= 10);
}

TEST_CASE("nothing is left of a circuit with free inputs") {
  const Kernel kernel = kernel_of(random_circuit(30, 20'000, 1), false);
  CHECK((kernel.formula.variables == 0 && kernel.forced == 20'000 && kernel.free == 30));
}

TEST_CASE("keeping what is left of the kernel changes no count") {
  std::size_t kernels = 0;
  for_all(90, [&] {
    const XorFormula formula = *mixed_or_circuits(10);
    const Edition edition = *rc::gen::element(Edition::Repaired, Edition::AsPrinted);
    RC_ASSERT(count_executions(two_threads(formula, edition).p_phi) ==
              count_executions(two_threads(formula, edition, Evaluation::Plain).p_phi));
    RC_ASSERT(count_executions(gap(formula, 2)) == count_executions(gap(formula, 2, Evaluation::Plain)));
    kernels += kernel_of(formula, false).formula.variables > 0 ? 1U : 0U;
  });
  CHECK(kernels >= 5);
}

/// The sequences of values that a thread with this evaluator accepts, and its states that still have work to
/// do.
std::pair<Count, std::size_t> accepted_by(const Evaluator& evaluator, std::uint32_t variables) {
  Automaton automaton(load(fmt::format("param VARIABLES = {}; shared x; thread t {{ {} for round in 0 .. "
                                       "VARIABLES {{ let value = x; {} }} assume({}); }} {}",
                                       variables, evaluator.locals, evaluator.take, evaluator.satisfied,
                                       evaluator.definitions)));
  std::map<StateId, Count> ways{{automaton.starts().front(), 1}};
  std::size_t states = 0;
  for (std::uint32_t round = 0; round < variables; ++round)
    for (const auto& [state, number] : std::exchange(ways, {})) {
      ++states;
      for (const Value value : {0, 1}) ways[automaton.next(state, value)] += number;
    }
  Count accepted;
  for (const auto& [state, number] : ways)
    if (automaton.action(state).kind == ActionKind::Ended) accepted += number;
  return {accepted, states};
}

TEST_CASE(
    "with each way of branching, the thread accepts one sequence for each model, in the states rehearsed") {
  std::size_t looked_ahead = 0;
  for_all(24, [&] {
    const auto seed = *rc::gen::resize(100, rc::gen::arbitrary<std::uint32_t>());
    XorFormula formula = random_three_sat(26, 70 + seed % 30, seed);
    for (std::size_t index = 0; index < seed / 32 % 8; ++index) formula.clauses[index].pop_back();
    formula.xors = random_three_sat(26, seed / 256 % 4, ~seed).clauses;
    const Count models = count_by_branching(formula, {}, 1U << 30U).models;
    const XorFormula kernel = kernel_of(formula, false).formula;
    RC_PRE(kernel.variables > 0U);
    std::vector<std::size_t> states;
    for (const BranchRule branching : {BranchRule::InOrder, BranchRule::SmallestPart, BranchRule::Heaviest}) {
      const auto [accepted, met] =
          accepted_by(residual_evaluator(formula, false, branching), formula.variables);
      RC_ASSERT(accepted == models);
      Rehearsal rehearsal(plan_for(kernel, false, branching));
      RC_ASSERT(rehearsal.finishes_within(UINT64_MAX));
      // The rounds outside the kernel, and the refuted state of each round, are not rehearsed.
      RC_ASSERT(met >= rehearsal.states());
      RC_ASSERT(met <= rehearsal.states() + std::size_t{2} * formula.variables);
      states.push_back(met);
    }
    looked_ahead += states[1] < states[0] ? 1U : 0U;
  });
  CHECK(looked_ahead >= 4);
}

TEST_CASE("formulas of several kinds get a plan with few states, and the identity holds") {
  Formula long_clause{70, {{}}};
  for (const Variable variable : variables_up_to(70)) long_clause.clauses[0].push_back({variable});
  const std::vector<std::tuple<Formula, Count, std::size_t>> cases{{chain(60), Count("4052739537881"), 300},
                                                                   {long_clause, (Count(1) << 70) - 1, 150},
                                                                   {queens(7), 40, 1000},
                                                                   {random_three_sat(50, 205, 1), 0, 200}};
  for (const auto& [formula, models, most_states] : cases) {
    const auto [accepted, states] = accepted_by(residual_evaluator(formula, false), formula.variables);
    CHECK(accepted == models);
    CHECK(states <= most_states);
    CHECK(check_identity(formula, two_threads(formula)).holds());
  }
}

TEST_CASE("the horizon is found behind a long writer") {
  ModelMemo memo(load(one_location(Formula{kSanitized ? 100U : 9000U, {}}).p_prime),
                 MachineKind::Interleavings);
  CHECK(memo.run({}, 2'000'000) == MemoStatus::Done);
}

} // namespace
} // namespace tracecount::testing
