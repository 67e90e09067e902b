#include "tests/core/with_memo.hpp"

#include "core/graph/run.hpp"
#include "proofs-checks/reference/reference.hpp"
#include "tracecount/outcomes.hpp"
#include "tracecount/sample.hpp"

#include <fmt/core.h>

namespace tracecount::testing {
namespace {

Model any_model() { return *rc::gen::element(Model::Sc, Model::Tso, Model::Pso, Model::Rc11); }

TEST_CASE("each outcome has as many executions as the program that assumes it") {
  for_all(150, [] {
    const std::string program =
        *programs({.deadlocks = true, .memory_orders = *rc::gen::arbitrary<bool>(), .choices = true});
    const Model model = any_model();
    const Outcomes result = outcomes(load(program, model), {.show = {"x", "a[1]"}});
    RC_PRE(result.executions < 3000);
    RC_ASSERT(result.executions == count_with(Engine::Trust, load(program, model)));
    for (const FinalState& state : result.states) {
      const std::string filter = fmt::format("final {{ assume(x == {} && a[1] == {}); }}",
                                             state.values[0].str(), state.values[1].str());
      RC_ASSERT(state.executions == count_with(Engine::Trust, load(program + filter, model)));
    }
  });
}

TEST_CASE("nine incrementing threads end in nine ways") {
  const Outcomes result = outcomes(example("benchmarks/incn", "9"));
  CHECK(result.executions == Count("131681894400"));
  REQUIRE(result.states.size() == 9);
  CHECK(result.states.back().executions == 362'880);
}

TEST_CASE("a thread that fails ends there, and its execution is counted under the failure") {
  const Outcomes result = outcomes(load(
      "shared x; mutex m;\nthread t[3] { lock(m); x = x + id;\n assert(x != 2 || id != 2); unlock(m); }"));
  // Thread 2 fails with the mutex held if it comes before thread 1: first, or after thread 0.
  REQUIRE(result.failures.size() == 1);
  CHECK(result.failures.front().where == "<program>:3");
  CHECK(result.failures.front().executions == 2);
  CHECK(result.executions == 5);
  CHECK(!result.findings.deadlock);
}

TEST_CASE("a failure in a run that is not counted is still listed") {
  const Outcomes result =
      outcomes(load("shared x; thread a { x = 1; assume(0); } thread b { assert(x == 0); }"));
  REQUIRE(result.failures.size() == 1);
  CHECK(result.failures.front().executions == 0);
}

TEST_CASE("too many outcomes give a labelled part") {
  const Outcomes result = outcomes(load("shared x; thread t { x = choose(1, 50); }"), {.most_outcomes = 10});
  check_contains(result.stopped_by, "10 distinct outcomes");
  CHECK(result.states.size() == 10);
}

TEST_CASE("each execution has exactly one number, so a uniform number gives a uniform execution") {
  for_all(200, [] {
    const std::string program =
        *programs({.deadlocks = true, .memory_orders = *rc::gen::arbitrary<bool>(), .choices = true});
    const Model model = any_model();
    const ExecutablePtr executable = load(program, model);
    reference::Graphs graphs;
    with_memo(executable, MachineKind::Interleavings, [&](ModelMemo& memo) {
      RC_PRE(memo.run({}) == MemoStatus::Done && memo.counted() < 150);
      Automaton replayer(prepare(executable->source, model, Values::All));
      for (Count number; number < memo.counted(); ++number)
        graphs.push_back(signature(
            execution_of(replayer, run_of(replayer, memo.automaton(), memo.execution(number).value()))));
    });
    std::ranges::sort(graphs);
    unless_too_large([&] { RC_ASSERT(graphs == reference::graphs(program, model)); });
  });
}

TEST_CASE("samples are spread evenly, also under the SC axiom") {
  for (const ExecutablePtr& executable :
       {example("litmus/mp"), example("litmus/sb+fences", "", Model::Rc11)}) {
    const Samples result = sample(executable, {.number = 3000});
    CHECK(result.uniform);
    std::map<std::string, int> times;
    for (const Execution& execution : result.executions) ++times[signature(execution)];
    CHECK(times.size() == 3);
    for (const auto& [execution, seen] : times)
      CHECK(std::abs(seen - 1000) < 130); // five standard deviations
  }
}

} // namespace
} // namespace tracecount::testing
