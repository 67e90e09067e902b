#include "tests/classes/classes.hpp"
#include <boost/algorithm/string/replace.hpp>

namespace tracecount::testing {
namespace {

Model weak_model() { return *rc::gen::element(Model::Tso, Model::Pso, Model::Rc11, Model::Rc20); }

Program classes_under(Model model, const std::string& program) {
  return load_conc(program, {.model = model, .equivalence = Equivalence::ReadsFrom});
}

/// Writes race on two cells, so that a cycle through both often depends on their order.
std::string crossing_writes(std::initializer_list<std::string> more = {}) {
  std::vector<std::string> statements{"store(@, 1, #);", "store(@, 2, #);", "store(@, 3, #);",
                                      "load(@, #);",     "load(@, #);",     "load(@, #);",
                                      "fence(seq_cst);", "faa(@, 4, #);"};
  statements.insert(statements.end(), more);
  std::string program = "shared x, y, z;";
  const bool is_strong = *rc::gen::arbitrary<bool>();
  for (int thread = *rc::gen::inRange(3, 5); thread > 0; --thread) {
    program += fmt::format(" thread t{} {{ ", thread);
    for (int left = *rc::gen::inRange(2, 4), cell = *rc::gen::inRange(0, 2); left > 0;
         --left, cell += *rc::gen::element(1, 1, 0)) {
      std::string statement = *rc::gen::elementOf(statements);
      const std::string synchronising = statement.starts_with("store") ? "release" : "acquire";
      boost::replace_all(statement, "@", cell % 2 == 0 ? "x" : "y");
      boost::replace_all(statement, "#",
                         *rc::gen::element<std::string>("seq_cst", is_strong ? "seq_cst" : "relaxed",
                                                        is_strong ? "seq_cst" : synchronising, "relaxed"));
      program += statement + ' ';
    }
    program += "}";
  }
  RC_LOG() << program << '\n';
  return program;
}

TEST_CASE("under a weak model, the count and the tree have the distinct rf of the reference") {
  int cases = 0;
  int with_fewer = 0;
  for_all(150, [&] {
    const Model model = weak_model();
    const std::string program =
        small_program({.most_statements = 2}, model) + "thread u { store(x, 2, relaxed); }";
    RC_PRE(count(load(program, model)).executions < 60);
    const reference::Graphs graphs = graphs_of(program, model);
    const reference::Graphs classes = reference::classes_of(graphs);
    const Program loaded = classes_under(model, program);
    const reference::Graphs leaves = checks::class_leaves(loaded.executable());
    RC_ASSERT(leaves.size() == classes.size());
    RC_ASSERT(reference::classes_of(leaves) == classes);
    for (const std::string& leaf : leaves) RC_ASSERT(std::ranges::binary_search(graphs, leaf));
    RC_ASSERT(count(loaded).executions == classes.size());
    ++cases;
    with_fewer += classes.size() < graphs.size() ? 1 : 0;
  });
  CHECK(10 * with_fewer >= cases);
}

TEST_CASE("an mo is found for a class exactly if D(P) has one") {
  for_all(150, [] {
    const Model model = weak_model();
    const std::string program = crossing_writes();
    RC_PRE(count(load(program, model)).executions < 1500);
    const reference::Graphs graphs = checks::survey_tree(load(program, model), true).graphs;
    const Program loaded = classes_under(model, program);
    for (const std::string& leaf : checks::class_leaves(loaded.executable()))
      RC_ASSERT(std::ranges::binary_search(graphs, leaf));
    RC_ASSERT(count(loaded).executions == reference::classes_of(graphs).size());
  });
}

TEST_CASE("a model's own machine counts classes for as long as no writes race") {
  int cases = 0;
  int on_own_machine = 0;
  for_all(150, [&] {
    const Model model = weak_model();
    const ExecutablePtr executable = classes_under(model, small_program({}, model)).executable();
    settle(executable, [&](const ExecutablePtr& settled) {
      ModelMemo memo(settled, assumed_machine(*settled));
      RC_ASSERT(memo.run({}) == MemoStatus::Done);
      RC_ASSERT(memo.counted() == checks::class_leaves(executable).size());
      on_own_machine +=
          is_one_of(assumed_machine(*settled), MachineKind::Interleavings, MachineKind::ReadsFrom) ? 0 : 1;
    });
    ++cases;
  });
  CHECK(20 * on_own_machine >= cases);
}

TEST_CASE("under a weak model, classes have a bug, a race or a deadlock exactly when executions do") {
  std::map<std::string, int> faults;
  for_all(200, [&] {
    const Model model = weak_model();
    const std::string program =
        *rc::gen::arbitrary<bool>()
            ? with_assertion(small_program({}, model))
            : crossing_writes({"if (load(@, #) == 1) { load(z, nonatomic); }", "assume(load(@, #) == 2);"}) +
                  " thread u { store(z, 1, nonatomic); store(x, 1, release); }";
    const std::string fault = fault_of(load(program, model));
    ++faults[fault];
    const MemoRun on_graphs = run_memo(classes_under(model, program).executable(), {}, 100'000);
    RC_ASSERT((on_graphs.verdict == "a bug") == (fault == "bug"));
    RC_ASSERT(on_graphs.verdict.ends_with("deadlock") == (fault == "deadlock"));
  });
  CHECK(faults["bug"] >= scaled(20));
  CHECK(faults[""] >= scaled(20));
}

TEST_CASE("under a weak model, an estimator's exact mean is the number of classes") {
  int random = 0;
  for_all(60, [&] {
    const Model model = weak_model();
    const std::string program = small_program({.most_statements = 2}, model);
    RC_PRE(count(load(program, model)).executions < 50);
    random += assert_exact_mean(classes_under(model, program),
                                reference::classes_of(graphs_of(program, model)).size());
  });
  CHECK(random >= scaled(5));
}

} // namespace
} // namespace tracecount::testing
