#include "tests/classes/classes.hpp"

#include <boost/algorithm/string/replace.hpp>

namespace tracecount::testing {
namespace {

Equivalence by_values() { return *rc::gen::element(Equivalence::Value, Equivalence::ReadsValueFrom); }

std::set<std::string> distinct(const std::map<std::string, std::string>& classes) {
  std::set<std::string> names;
  for (const auto& [graph, name] : classes) names.insert(name);
  return names;
}

/// Often with a copy of its first thread, or with readers of one writer whose values come back.
std::string program_with_equal_values() {
  std::string program = small_program();
  if (const int shape = *rc::gen::inRange(0, 3); shape == 0) {
    boost::replace_first(program, "thread t1 ", "thread t1[2] ");
  } else if (shape == 1) {
    program = small_program({.most_threads = 1, .most_statements = 4, .mutexes = false});
    RC_PRE(program.rfind('}') != std::string::npos);
    program =
        program.insert(program.rfind('}'), "x = 1; x = 0; ") +
        fmt::format("thread u[2] {{ {} }}",
                    *rc::gen::element<std::string>("x; x;", "x; y;", "if (y != 1) { x; }", "faa(y, 1); x;"));
  }
  RC_LOG() << program;
  RC_PRE(count(load(program)).executions < 200);
  return program;
}

TEST_CASE("the count and the tree of classes by values have those of the reference") {
  int cases = 0;
  int with_declining = 0;
  int with_repeats = 0;
  int with_orders = 0;
  for_all(300, [&] {
    const std::string program = program_with_equal_values();
    const Equivalence equivalence = by_values();
    const std::map<std::string, std::string> classes = reference::classes_by_values(program, equivalence);
    const Program loaded = load_conc(program, {.equivalence = equivalence});
    std::multiset<std::string> of_leaves;
    for (const std::string& leaf : listed(loaded)) of_leaves.insert(classes.at(leaf));
    RC_ASSERT(std::ranges::equal(of_leaves, distinct(classes)));
    settle(loaded.executable(), [&](const ExecutablePtr& settled) {
      ModelMemo memo(settled, MachineKind::Interleavings);
      RC_ASSERT(memo.run({}) == MemoStatus::Done);
      RC_ASSERT(memo.counted() == of_leaves.size());
      const bool repeats = !settled->program.assumptions.meets_classes_once;
      with_declining += !repeats && of_leaves.size() < classes.size() ? 1 : 0;
      with_repeats += repeats ? 1 : 0;
      with_orders += repeats && !settled->program.alike.empty() ? 1 : 0;
    });
    ++cases;
  });
  CHECK(15 * with_declining >= cases);
  CHECK(5 * with_repeats >= cases);
  CHECK(20 * with_orders >= cases);
}

TEST_CASE("classes by values have a fault exactly when executions do") {
  for_all(200, [] {
    const std::string program = with_assertion(program_with_equal_values());
    RC_ASSERT(fault_of(load_conc(program, {.equivalence = by_values()})) == fault_of(load(program)));
  });
}

TEST_CASE("an estimator's exact mean is the number of classes by values") {
  int random = 0;
  for_all(60, [&] {
    const std::string program = program_with_equal_values();
    const Equivalence equivalence = by_values();
    random += assert_exact_mean(load_conc(program, {.equivalence = equivalence}),
                                distinct(reference::classes_by_values(program, equivalence)).size());
  });
  CHECK(random >= scaled(6));
}

TEST_CASE("value classes are counted without visiting each") {
  const auto classes = [](const std::string& program) {
    return count(load_conc(program, {.equivalence = Equivalence::Value})).executions;
  };
  CHECK(classes("shared x; thread t[7] { x = x + 1; }") == 47'293);
  CHECK(classes("shared x; thread t[10] { x = x + 1; }") == 102'247'563);
  CHECK(classes(
            "shared x; thread w { for i in 0 .. 200 { x = i % 2; } } thread r { for i in 0 .. 80 { x; } }") ==
        Count(1) << 80U);
}

} // namespace
} // namespace tracecount::testing
