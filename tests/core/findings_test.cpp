#include "tests/testing.hpp"

#include "core/automaton/runs/history.hpp"

namespace tracecount::testing {
namespace {

Schedule schedule_of_bug(Engine engine, const std::string& program, const std::string& cause) {
  try {
    count_with(engine, load(program));
  } catch (const ProgramBug& bug) {
    check_contains(bug.what(), cause);
    return bug.schedule();
  }
  FAIL("no bug in " + program);
  return {};
}

TEST_CASE("each kind of bug is reported with its line") {
  for (const Engine engine : kAllEngines) {
    schedule_of_bug(engine, "shared x = 1; thread a { x = 0; }\nthread b { 1 / x; }", ":2: division by zero");
    schedule_of_bug(engine, "shared x, a[2]; thread a { x = 2; }\nthread b { a[x]; }",
                    ":2: index 2 is out of range for 'a'");
    schedule_of_bug(engine, "mutex m; thread a { lock(m); }\nthread b { unlock(m); }", ":2: unlock of 'm'");
    schedule_of_bug(engine, "thread a { assume(false); }\nthread b { assert(false); }",
                    ":2: assertion failed: 0");
  }
}

TEST_CASE("the schedule of a bug shows the real values, also those that steer nothing") {
  for (const Engine engine : kAllEngines) {
    const Schedule schedule = schedule_of_bug(
        engine, "shared x, y; thread a { y = 42; x = 1; } thread b { assert(x == 0); }", "x == 0");
    std::vector<std::string> events;
    for (const ScheduleStep& step : schedule) events.push_back(step.thread + ": " + step.event);
    CHECK(events == std::vector<std::string>{"a: write y = 42", "a: write x = 1", "b: read x = 1",
                                             "b: assertion failed: x == 0"});
  }
}

TEST_CASE("a history gives back its steps, however it was copied") {
  History history;
  std::vector<Turn> turns;
  for (std::size_t step = 0; step < 200; ++step) {
    History fork = history;
    fork.push_back(World::Change{{ThreadId{7}}});
    history.push_back(
        World::Change{turns.emplace_back(Turn{make_id<ThreadId>(step % 5), make_id<Option>(step % 3)})});
    CHECK(history.last() == turns.back().thread);
    CHECK(history.turns() == turns);
  }
}

TEST_CASE("a deadlock is reported apart from the count") {
  const ExecutablePtr executable =
      load("mutex m[2]; thread t[2] { lock(m[id]); lock(m[1 - id]); unlock(m[0]); unlock(m[1]); }");
  for (const Engine engine : kAllEngines) {
    const CountResult result = count(executable, {.engine = engine});
    CHECK(result.executions == 2);
    REQUIRE(result.findings.deadlock.value().size() == 4);
    CHECK(result.findings.deadlock->back().event == "waits to lock m[0]");
  }
}

TEST_CASE("a run that meets a false assumption is no deadlock") {
  for (const Engine engine : kAllEngines) {
    const CountResult result = count(load("shared x; mutex m; thread a { lock(m); assume(x); unlock(m); } "
                                          "thread b { lock(m); x = 1; unlock(m); }"),
                                     {.engine = engine});
    CHECK(result.executions == 1);
    CHECK(!result.findings.deadlock);
  }
}

TEST_CASE("an endless loop is refused at its own line, and --unroll bounds it") {
  const std::string spin = "shared x; thread w { x = 1; }\nthread r { for k in 0 .. 2 {\nwhile (x == 0) "
                           "{\nfor i in 0 .. 3 {} } } }";
  for (const Engine engine : kAllEngines) {
    const std::string refusal = message_of<InputError>([&] { count_with(engine, load(spin)); });
    check_contains(refusal, "<program>:3: this loop does not end");
    check_contains(refusal, "LoadOptions::unroll");
    const CountResult bounded = count(prepare(lang::compile_text(spin, {.unroll = 3})), {.engine = engine});
    CHECK(bounded.executions == 4);
    CHECK(bounded.findings.cut);
  }
  CHECK(!count(prepare(lang::compile_text("thread t { for i in 0 .. 3 {} }", {.unroll = 3}))).findings.cut);
  check_contains(message_of<InputError>([] { count(load("fn f() { f(); } thread t { f(); }")); }),
                 "calls nest deeper");
}

TEST_CASE("a deadline gives a partial result that says so") {
  for (const Engine engine : {Engine::Auto, Engine::Brute, Engine::Memo, Engine::Trust})
    CHECK(count(example("benchmarks/finelist", "20"), {.engine = engine, .limits = {0.01}}).stopped_by ==
          "the time limit");
}

} // namespace
} // namespace tracecount::testing
