#include "tests/core/with_memo.hpp"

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

TEST_CASE("one location has its known counts") {
  check_counts(one_location(parse_dimacs("p cnf 0 0")), 2, 1);
  // t2 leaves after a $, which has two sources, or after two others in order, which have six.
  check_counts(one_location(parse_dimacs("p cnf 1 1\n-1 0")), 2 + 6 + 4, 2 + 6 + 3);
  const Bytecode program = lang::compile_text(one_location(chain(5)).p_phi);
  CHECK((program.globals.size() == 1 && program.threads.size() == 2));
}

} // namespace
} // namespace tracecount::testing
