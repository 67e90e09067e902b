// The factors of a count. They are scaled to multiply to it, so the tests look at parts of programs.
#include "tests/testing.hpp"

#include "core/count/memo/model_memo.hpp"
#include "estimators/explanation/ledger.hpp"
#include "estimators/real.hpp"
#include "tracecount/program.hpp"

namespace tracecount::testing {
namespace {

/// Threads on one line, whose cells all begin with the name.
std::string part_named(const std::string& name) {
  std::string text = fmt::format("shared {0}1, {0}2; mutex {0}3;", name);
  for (int thread = *rc::gen::inRange(2, 4); thread > 0; --thread) {
    text += fmt::format(" thread {0}t{1} {{ {2}", name, thread, thread == 1 ? name + "1 = 4;" : "");
    for (int statement = *rc::gen::inRange(1, 3); statement > 0; --statement)
      text += fmt::format(fmt::runtime(*rc::gen::element<std::string>(
                              "{0}1 = 1;", "{0}1 = {0}1 + 1;", "faa({0}2, 1);", "if ({0}2) {{ {0}1 = 2; }}",
                              "{0}2 = {0}1;", "lock({0}3); {0}1 = 3; unlock({0}3);", "assume({0}1 != 2);")),
                          name);
    text += " }";
  }
  return text + '\n';
}

bool is_close(const Real& one, const Real& other) { return abs(one / other - 1) < 1e-9; }

/// Whether the part `a`, on the first line, has that product in both lists.
bool gives_first_part(const Explanation& found, const Count& count) {
  Real of_variables = 1;
  for (const NamedFactor& row : found.variables) of_variables *= row.name.starts_with('a') ? row.factor : 1;
  Real of_lines = 1;
  for (const LineFactor& row : found.lines) {
    if (row.against && row.against != row.where) return false;
    of_lines *= row.where.text().ends_with(":1") ? row.factor : 1;
  }
  return is_close(of_variables, to_real(count)) && is_close(of_lines, to_real(count));
}

TEST_CASE("the factors of an independent part multiply to its count, over all executions and along each") {
  int shared_out = 0;
  int merged = 0;
  for_all(120, [&] {
    LoadOptions options{.model =
                            *rc::gen::element(Model::Sc, Model::Tso, Model::Pso, Model::Rc11, Model::Rc20)};
    if (options.model == Model::Sc && *rc::gen::arbitrary<bool>())
      options.equivalence = Equivalence::ReadsFrom;
    const std::string first = part_named("a");
    const Program whole = load_program_text(first + part_named("b"), options);
    const Count of_first = count(load_program_text(first, options)).executions;
    const Explanation found = explain(whole, {.limits = {.seconds = 1000}});
    RC_ASSERT(found.basis == Explanation::Basis::All);
    RC_ASSERT(found.executions.exact == count(whole).executions);
    if (found.executions.value == 0) return RC_ASSERT(found.variables.empty() && found.lines.empty());
    RC_ASSERT(gives_first_part(found, of_first));
    RC_ASSERT(
        std::ranges::all_of(found.lines, [](const LineFactor& row) { return row.against.has_value(); }));

    ModelMemo memo(whole.executable(), machine_for(*whole.executable()));
    RC_ASSERT(memo.run({}) == MemoStatus::Done);
    const std::optional<Trip> all = memo.tour(std::nullopt);
    const std::optional<Trip> one = memo.tour(*rc::gen::arbitrary<std::uint32_t>() % memo.counted());
    RC_PRE(all && one);
    Explanation along{.executions = found.executions, .basis = Explanation::Basis::Uniform};
    Ledger ledger;
    ledger.add(one->branchings);
    ledger.write_into(along, memo.automaton());
    RC_ASSERT(gives_first_part(along, of_first));
    shared_out += of_first > 1 && of_first < memo.counted() ? 1 : 0;
    std::size_t ways_on = 0;
    for (const Branching& each : all->branchings)
      for (const Branching::Way& way : each.ways) ways_on += way.to == BranchingId::None ? 0 : 1;
    merged += ways_on >= all->branchings.size() ? 1 : 0;
  });
  CHECK(shared_out > scaled(70));
  CHECK(merged > scaled(70));
}

TEST_CASE("a question goes to the lines that overtake, in the ratio in which they do") {
  // Of the six orders, `a` is first in two. `b` and `c` each overtake it first in two.
  const Explanation found =
      explain(load_program_text("shared x; thread a { x = 1; }\nthread b { x = 2; }\nthread c { x = 3; }"));
  REQUIRE(found.lines.size() == 3);
  Real product = 1;
  for (const LineFactor& row : found.lines) {
    CHECK(row.where < row.against.value());
    CHECK((row.factor > 1.4 && row.factor < 2.3));
    product *= row.factor;
  }
  CHECK(is_close(product, 6));
}

TEST_CASE("a choice has its own factor, beside an access on its line") {
  const Explanation found = explain(load_program_text("shared x; thread t[2] { x = choose(1, 3); }"));
  REQUIRE((found.variables.size() == 2 && found.lines.size() == 2));
  CHECK((found.variables[0].name.starts_with("choice at ") && is_close(found.variables[0].factor, 9)));
  CHECK((!found.lines[0].against && is_close(found.lines[0].factor, 9)));
  CHECK((found.variables[1].name == "x" && is_close(found.lines[1].factor, 2)));
}

} // namespace
} // namespace tracecount::testing
