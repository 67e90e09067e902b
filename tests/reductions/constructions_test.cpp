#include "tests/testing.hpp"

#include "core/count/memo.hpp"
#include "reductions/evaluation_plan.hpp"
#include "reductions/model_counter.hpp"
#include "tracecount/checks.hpp"

#include <random>

namespace tracecount::testing {
namespace {

void check_counts(const ProgramPair& pair, const Count& prime, const Count& phi) {
  CHECK(count_executions(pair.p_prime) == prime);
  CHECK(count_executions(pair.p_phi) == phi);
}

Formula random_three_sat(std::uint32_t variables, std::size_t clauses, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  Formula formula{variables, std::vector<Clause>(clauses, Clause(3))};
  for (Clause& clause : formula.clauses)
    for (Literal& literal : clause)
      literal = {make_id<Variable>(1 + random() % variables), random() % 2 == 0};
  return formula;
}

TEST_CASE("the two-thread reduction has its known counts") {
  const std::vector<std::pair<std::string, std::array<int, 4>>> known{
      {"p cnf 1 1\n-1 0", {20, 18, 14, 13}},
      {"p cnf 2 1\n1 2 0", {86, 82, 62, 59}},
      {"p cnf 3 2\n1 -2 0 2 3 0", {332, 327, 242, 238}}};
  for (const auto& [text, counts] : known) {
    check_counts(two_threads(parse_dimacs(text), Edition::AsPrinted), counts[0], counts[1]);
    check_counts(two_threads(parse_dimacs(text)), counts[2], counts[3]);
  }
  std::uint32_t variables = 0;
  for (const int executions : {2, 14, 62, 242, 914, 3422, 12782, 47714, 178082})
    CHECK(count_executions(two_threads({variables++, {}}).p_prime) == executions);
  CHECK(count_executions(two_threads({20, {}}).p_prime) == Count("1300170624722"));
}

TEST_CASE("the four-location reduction has its known counts") {
  const std::vector<std::pair<std::string, std::array<int, 4>>> known{
      {"p cnf 1 1\n1 0", {83, 76, 211, 210}},
      {"p cnf 1 1\n-1 0", {83, 80, 211, 210}},
      {"p cnf 2 1\n1 2 0", {356, 339, 1592, 1589}},
      {"p cnf 2 2\n1 2 0 -1 -2 0", {3422, 3412, 11964, 11962}}};
  for (const auto& [text, counts] : known) {
    check_counts(four_locations(parse_dimacs(text), Edition::AsPrinted), counts[0], counts[1]);
    check_counts(four_locations(parse_dimacs(text)), counts[2], counts[3]);
  }
  const Formula small = parse_dimacs(read_text(source_path("examples/cnf/small.cnf")).text);
  check_counts(four_locations(small), 330'331'062, 330'331'058);
  const Program program = lang::compile_text(four_locations(small).p_phi);
  CHECK(program.globals.size() == 4);
  CHECK(program.threads.size() == small.clauses.size() + 4);
}

TEST_CASE("the gap reduction has its known counts") {
  CHECK(count_executions(gap(parse_dimacs("p cnf 1 1\n1 0"), 3)) == 9);
  CHECK(count_executions(gap(parse_dimacs("p cnf 1 2\n1 0 -1 0"), 3)) == 2);
  CHECK(count_executions(gap(parse_dimacs("p cnf 2 1\n1 2 0"), 3)) == 25);
  const Formula formula = random_three_sat(12, 40, 1);
  const std::uint64_t models = reference::truth_table_count(formula);
  CHECK(count_executions(gap(formula, 150)) == 4096 - models + (Count(models) << 150));
}

TEST_CASE("the difference of the counts is the number of models") {
  for_all(150, [] {
    const Formula formula = *formulas(9, 14);
    const IdentityCheck identity = check_identity(formula, two_threads(formula));
    RC_ASSERT(identity.holds());
    RC_ASSERT(identity.models == reference::truth_table_count(formula));
  });
}

TEST_CASE("resolvents are tested only for a hard formula, and refute no model") {
  const auto tests_of = [](const Formula& formula) {
    std::size_t tests = 0;
    for (const std::vector<Clause>& clauses : plan_evaluation(formula).tests) tests += clauses.size();
    return tests;
  };
  CHECK(tests_of(random_three_sat(10, 30, 1)) <= 30);
  const Formula hard = random_three_sat(38, 145, 3);
  CHECK(tests_of(hard) > hard.clauses.size());
  const IdentityCheck identity = check_identity(hard, two_threads(hard));
  CHECK(identity.models > 0);
  CHECK(identity.holds());
}

TEST_CASE("the model counter equals a truth table") {
  for_all(150, [] {
    const Formula formula = random_three_sat(*rc::gen::inRange(1U, 12U), *rc::gen::inRange(0U, 45U),
                                             *rc::gen::arbitrary<std::uint32_t>());
    RC_ASSERT(count_models(formula) == reference::truth_table_count(formula));
  });
}

TEST_CASE("the model counter does not enumerate") {
  CHECK(count_models(parse_dimacs("p cnf 40 1\n1 2 0")) == Count("824633720832"));
  Formula wide{70, {{}}};
  Formula chain{300, {}};
  Count fibonacci = 3;
  Count before = 2;
  for (std::uint32_t i = 1; i <= 70; ++i) wide.clauses[0].push_back({Variable{i}, true});
  for (std::uint32_t i = 1; i < 300; ++i)
    chain.clauses.push_back({{Variable{i}, true}, {Variable{i + 1}, true}});
  for (int i = 2; i < 300; ++i) before = std::exchange(fibonacci, fibonacci + before);
  CHECK(count_models(wide) == (Count(1) << 70) - 1);
  CHECK(count_models(chain) == fibonacci);
  CHECK(message_of<LimitReached>([] {
          count_models(random_three_sat(150, 300, 1), Deadline(0.05), 1U << 30U);
        }) == "the time limit");
}

} // namespace
} // namespace tracecount::testing
