#include "tests/core/with_memo.hpp"

#include "reductions/reading/elimination_order.hpp"
#include "reductions/reading/variable_order.hpp"
#include "tests/reductions/formulas.hpp"
#include "tracecount/checks.hpp"

namespace tracecount::testing {
namespace {

void check_counts(const ProgramPair& pair, const Count& prime, const Count& phi) {
  CHECK(count_executions(pair.p_prime) == prime);
  CHECK(count_executions(pair.p_phi) == phi);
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
    CHECK(count_executions(two_threads(Formula{variables++, {}}).p_prime) == executions);
  CHECK(count_executions(two_threads(Formula{20, {}}).p_prime) == Count("1300170624722"));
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
  const Bytecode program = lang::compile_text(four_locations(small).p_phi);
  CHECK(program.globals.size() == 4);
  CHECK(program.threads.size() == small.clauses.size() + 4);
}

TEST_CASE("the four-location reduction has the same count from merged lookalikes, in far fewer steps") {
  const ExecutablePtr program =
      load(four_locations(parse_dimacs(read_text(source_path("examples/cnf/small.cnf")).text)).p_phi);
  ModelMemo plain(program, MachineKind::Interleavings, {.without = all_short_cuts()});
  ModelMemo merging(program, MachineKind::Interleavings, only(Mechanism::Lookalikes));
  merging.run({});
  CHECK(merging.counted() == 330'331'058);
  CHECK(plain.run({}, 3 * merging.effort().steps) == MemoStatus::Paused);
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

// Small formulas are always taken in order, so the other ways of branching are forced on them.
TEST_CASE("keeping what is left of the formula changes no count") {
  for_all(120, [&] {
    const XorFormula formula = *mixed_formulas(11);
    const Edition edition = *rc::gen::element(Edition::Repaired, Edition::AsPrinted);
    const Count plain = count_executions(two_threads(formula, edition, Evaluation::Plain).p_phi);
    const Count plain_gap = count_executions(gap(formula, 2, Evaluation::Plain));
    const auto branching = *rc::gen::element<std::string>("IN_ORDER", "SHORTEST_CLAUSE", "HEAVIEST");
    const auto count_with_branching = [&](std::string text) {
      const std::size_t from = text.rfind("BRANCHING = ");
      return count_executions(text.replace(from, text.find(';', from) - from, "BRANCHING = " + branching));
    };
    RC_ASSERT(count_with_branching(two_threads(formula, edition).p_phi) == plain);
    RC_ASSERT(count_with_branching(gap(formula, 2)) == plain_gap);
  });
}

TEST_CASE("each way of branching is chosen for its kind of formula, and the identity holds") {
  const std::vector<std::tuple<Formula, Branching, Count>> cases{
      {chain(60), Branching::InOrder, Count("4052739537881")},
      {queens(7), Branching::ShortestClause, 40},
      {random_three_sat(50, 205, 1), Branching::Heaviest, 0}};
  for (const auto& [formula, branching, models] : cases) {
    CHECK(order_variables(formula).branching == branching);
    const IdentityCheck identity = check_identity(formula, two_threads(formula));
    CHECK(identity.holds());
    CHECK(identity.models == models);
  }
}

TEST_CASE("a circuit is taken branch by branch, and the identity holds") {
  // A tree of AND gates whose inputs are scattered. Each input is free, and fixes the gates above it.
  constexpr std::uint32_t kGates = 63;
  const auto wire = [](std::uint32_t place) { return Variable{place * 37 % 127 + 1}; };
  Formula formula{127, {}};
  for (std::uint32_t gate = 0; gate < kGates; ++gate) {
    const Variable out = wire(gate);
    const Variable left = wire(2 * gate + 1);
    const Variable right = wire(2 * gate + 2);
    formula.clauses.push_back({{out, false}, {left, true}});
    formula.clauses.push_back({{out, false}, {right, true}});
    formula.clauses.push_back({{out, true}, {left, false}, {right, false}});
  }
  CHECK_FALSE(order_by_elimination(formula, 1));
  std::vector<Variable> order = order_by_elimination(formula, 2).value();
  std::ranges::sort(order);
  CHECK(std::ranges::adjacent_find(order) == order.end());
  CHECK(order.size() == formula.variables);
  const IdentityCheck identity = check_identity(formula, two_threads(formula));
  CHECK(identity.holds());
  CHECK(identity.models == Count(1) << 64U);
}

TEST_CASE("the reading thread has few states on a long clause") {
  Formula formula{70, {{}}};
  for (std::uint32_t i = 1; i <= 70; ++i) formula.clauses[0].push_back({Variable{i}, true});
  ModelMemo memo(load(two_threads(formula).p_phi), MachineKind::Interleavings);
  REQUIRE(memo.run({}, 1'000'000) == MemoStatus::Done);
  CHECK(count_executions(two_threads(formula).p_prime) - memo.counted() == (Count(1) << 70) - 1);
}

} // namespace
} // namespace tracecount::testing
