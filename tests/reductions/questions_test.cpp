// Weights and projections.
#include "tests/reductions/formulas.hpp"

#include "reductions/formulas/projection.hpp"
#include "reductions/formulas/xor_formula.hpp"
#include "reductions/witness/model_counter.hpp"

#include <set>

namespace tracecount::testing {
namespace {

Dimacs question_of(const std::string& text, const DimacsOptions& options = {}) {
  return read_dimacs(decode_text("f.cnf", text), options);
}

rc::Gen<Rational> weights_up_to(int most) {
  return rc::gen::resize(100,
                         rc::gen::construct<Rational>(rc::gen::inRange(0, most), rc::gen::inRange(1, most)));
}

TEST_CASE("the model counter's weighted count equals a truth table's") {
  for_all(150, [] {
    XorFormula formula = *rc::gen::oneOf(mixed_formulas(9), circuits(9));
    for (const Variable variable : variables_up_to(formula.variables))
      if (const Rational weight = *weights_up_to(20); *rc::gen::element(true, true, false))
        formula.weights[variable] = {weight, *rc::gen::element(true, false) ? weight : *weights_up_to(20)};
    const WholeWeights whole = whole_weights(formula);
    RC_ASSERT(Rational(count_by_branching(formula, {}, 1U << 30U, whole.weights).models) ==
              reference::weighted_count(expand_xors(formula), formula.weights) * whole.scale);
  });
}

TEST_CASE("each construction recovers the weighted count, with short weights and with long ones") {
  for_all(40, [] {
    XorFormula formula = *rc::gen::oneOf(mixed_formulas(6), circuits(6));
    for (const Variable variable : variables_up_to(formula.variables))
      if (variable == Variable{1} || *rc::gen::element(true, false))
        formula.weights[variable] = {*weights_up_to(12), *weights_up_to(*rc::gen::element(12, 12, 100'000))};
    const Construction construction =
        *rc::gen::element(Construction::TwoThreads, Construction::OneLocation, Construction::Gap);
    const ReductionCheck check = check_reduction(build_reduction(
        formula, {.construction = construction,
                  .padding = construction == Construction::Gap ? std::optional(2U) : std::nullopt}));
    RC_ASSERT(check.verdict == ReductionCheck::Verdict::Holds);
    RC_ASSERT(check.weighted_count.value() ==
              reference::weighted_count(expand_xors(formula), formula.weights));
  });
  const XorFormula tiny = question_of("p cnf 1 0\nc p weight 1 2 0\nc p weight -1 1 0\n").formula;
  for (const ReductionOptions& options : {ReductionOptions{Construction::FourLocations}, {.plain = true}})
    CHECK(check_reduction(build_reduction(tiny, options)).weighted_count.value() == 3);
}

TEST_CASE("each spelling of weights has its own defaults") {
  const std::vector<std::tuple<std::string, Rational, std::string>> cases{
      {"p cnf 2 1\n1 2 0\nc p weight 1 1/3 0\nc p weight -1 2/3 0\nc p weight 2 .25 0\nc p weight -2 75e-2 "
       "0\n",
       {1, 2},
       ""},
      {"c t wmc\nc p weight 1 010 0\r\nc p weight -1 +1.5E+1\r\np cnf 2 1\n1 2 0\n", 35, ""},
      {"p cnf 2 1\nc p weight -1 0.3 0\n1 2 0\n",
       {17, 10},
       "f.cnf:2: the literal -1 has a weight and 1 has none"},
      {"p wcnf 2 1\nw 1 0.4 0\nw -1 3 0\n1 2 0\n", {19, 5}, ""},
      {"p wcnf 2 1\nw 1 0.4 0\n1 2 0\n", {9, 5}, "so that gets 1"},
      {"p cnf 2 1\nw\t1\t0.1 \nw 2 -1\n1 2 0\n", {11, 10}, ""},
      {"p cnf 3 1\nw 1 0.1\n1 2 0\n", {11, 20}, "f.cnf:2: the weights are in Cachet's form"},
      {"p wcnf 1 0\nc p weight 1 2 0\nc p weight -1 3 0\nc MUST MULTIPLY BY 8 0\n", 5,
       "f.cnf:4: a preprocessor has left a factor"},
      {"p cnf 1 0\nw 1 0\nw 1 0.0\n", 1, ""},
      {"p cnf 2 1\nc weights 2 3 5 7\n1 2 0\n", 39, ""},
      {"p wpcnf 2 2\nvp 1 0\nw 1 2\nw -1 5\n1 2 0 -1 -2 0\n", 7, ""},
      {"c ind 1 0\np cnf 2 2\nw 1 0.2\n1 2 0 -1 -2 0\n", 1, ""}};
  for (const auto& [text, wanted, warning] : cases) {
    CAPTURE(text);
    const Dimacs dimacs = question_of(text);
    CHECK(check_reduction(build_reduction(dimacs.formula)).weighted_count.value() == wanted);
    CHECK(dimacs.warnings.empty() == warning.empty());
    if (!dimacs.warnings.empty()) check_contains(dimacs.warnings.front(), warning);
    CHECK(question_of(text, {.unweighted = true}).formula.weights.empty());
  }
  const XorFormula plain =
      question_of("c weights 2 per variable\nc ind is short for\nc t wmc\np cnf 1 0\n").formula;
  CHECK((plain.weights.empty() && !plain.projection));
}

TEST_CASE("a weight that cannot be served is refused with its line, unless weights are skipped") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"c p weight 1 -0.5 0", "f.cnf:2: the literal 1 has the negative weight -1/2"},
      {"w 1 -1 0", "f.cnf:2: the literal 1 has the negative weight -1"},
      {"c p weight 1 0.5+2i 0", "f.cnf:2: expected a weight, found '0.5+2i'"},
      {"c p weight 1 0.5 + 2i 0", "'+' follows the weight"},
      {"c p weight 1 1/0 0", "expected a weight"},
      {"c p weight 1 1e-999 0", "an exponent of at most"},
      {"w 1", "found the end of the line"},
      {"w 0 1", "expected a variable"},
      {"w 3 0.5", "f.cnf:2: there is no variable 3"},
      {"w 1 0.5\nw 1 0.6", "f.cnf:3: the literal 1 has another weight on line 2"},
      {"c p weight 1 2 0", "so -1 needs one of its own"},
      {"c weights 1 2 3", "two weights for each variable"},
      {"c weights 1 2\nc weights 1 2",
       "f.cnf:3: 'c weights' needs two weights for each variable, all in one line"},
      {"c p show 1 0\nw 2 0.3", "f.cnf:3: the variable 2 has a weight, but is not in the projection"}};
  for (const auto& each : cases) {
    const std::string text = "p cnf 2 0\n" + each.first + "\n";
    check_contains(message_of<InputError>([&] { question_of(text); }), each.second);
    CHECK(question_of(text, {.unweighted = true}).formula.weights.empty());
  }
  check_contains(message_of<InputError>([] { parse_dimacs("p cnf 1 0\nw 1 0.5\n"); }), "load_dimacs");
}

TEST_CASE("a projection is honoured just if no two models agree on it") {
  std::array<std::size_t, 2> cases{};
  for_all(200, [&] {
    XorFormula formula = *rc::gen::oneOf(mixed_formulas(8), circuits(8));
    const std::uint64_t mask =
        *rc::gen::resize(100, rc::gen::inRange(0U, 256U)) | *rc::gen::resize(100, rc::gen::inRange(0U, 256U));
    formula.projection.emplace();
    for (const Variable variable : variables_up_to(formula.variables))
      if ((mask >> (raw(variable) - 1) & 1U) != 0) formula.projection->push_back(variable);
    const Formula clauses = expand_xors(formula);
    std::map<std::uint64_t, std::uint64_t> first_models;
    std::uint64_t differing = 0;
    for (std::uint64_t values = 0; values < std::uint64_t{1} << formula.variables; ++values)
      if (reference::satisfies(clauses, values))
        differing |= first_models.try_emplace(values & mask, values).first->second ^ values;
    const std::optional<Variable> loose = undetermined_variable(formula, {});
    RC_ASSERT((loose ? (differing >> (raw(*loose) - 1) & 1U) != 0 : differing == 0));
    ++cases.at(loose ? 1 : 0);
  });
  CHECK(std::ranges::min(cases) >= 10);
}

TEST_CASE("each spelling of a projection is read, and can be skipped") {
  for (const std::string text :
       {"c ind 1 0\nc ind 3 1 0\np cnf 3 0\n", "p cnf 3 0\nc p show 3 1 0\n", "p pcnf 3 0 2\nvp 1 3 0\n"}) {
    const XorFormula formula = question_of(text).formula;
    CHECK(formula.projection == std::vector{Variable{1}, Variable{3}});
    check_contains(message_of<InputError>([&] { build_reduction(formula); }),
                   "does not determine the variable 2");
    CHECK_FALSE(question_of(text, {.all_variables = true}).formula.projection);
  }
  check_contains(message_of<InputError>([] { question_of("p cnf 3 0\nc ind 1 0\nc p show 2 0\n"); }),
                 "f.cnf:3: the 'c ind' lines");
  check_contains(message_of<InputError>([] { question_of("p cnf 3 0\nc p show 4 0\n"); }),
                 "f.cnf:2: there is no variable 4");
}

} // namespace
} // namespace tracecount::testing
