#include "tests/testing.hpp"

#include "core/count/memo/model_memo.hpp"

#include <regex>

namespace tracecount::testing {
namespace {

std::string replaced(const std::string& text, const char* pattern, const char* by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

/// A random program, often with its orders changed so that one of the machines has it to itself.
std::string weak_program(std::size_t most_threads, bool with_bugs) {
  std::string program = *programs({.most_threads = most_threads,
                                   .most_statements = 4,
                                   .deadlocks = with_bugs,
                                   .assumptions = *rc::gen::arbitrary<bool>(),
                                   .memory_orders = true,
                                   .choices = *rc::gen::element(false, false, true)});
  const int style = *rc::gen::inRange(0, 6);
  if (style < 4) {
    program = replaced(program, R"((load\([^;,]*, )seq_cst)", "$1acquire");
    program = replaced(program, R"((store\([^;]*, )seq_cst)", "$1release");
    program = replaced(replaced(program, "seq_cst", "acq_rel"), R"(fence\(\))", "fence(acq_rel)");
  }
  if (style == 4) program = replaced(program, "relaxed|acquire|release|acq_rel", "seq_cst");
  if (!with_bugs) return program;
  // Non-atomic accesses go behind a test of what was read, so that some are safe and some race.
  program.insert(0, "shared data;\n");
  for (std::size_t end = program.find("}\n"); end != std::string::npos; end = program.find("}\n", end + 2)) {
    const std::string added =
        *rc::gen::element<std::string>("", "", "", "if (r == 1) { load(data, nonatomic); } ",
                                       "if (r == 2) { store(data, 1, nonatomic); } ", "assert(r != 3); ");
    program.insert(end, added);
    end += added.size();
  }
  if (const std::size_t first = program.find("let r = 0;");
      first != std::string::npos && *rc::gen::arbitrary<bool>())
    program.insert(first, "store(data, 1, nonatomic); ");
  return program + *rc::gen::element<std::string>("", "final { assume(x != 2); load(data, nonatomic); }");
}

template <class Search> std::string verdict_of(Search search) {
  try {
    const CountResult result = search();
    return result.executions.str() + (result.findings.deadlock ? " and a deadlock" : "");
  } catch (const ProgramBug&) {
    return "a bug";
  }
}

CountResult by_memo(const ExecutablePtr& executable, MachineKind first) {
  ModelMemo memo(executable, std::size_t{1} << 30U, first);
  RC_PRE(memo.run({}, 20'000) == MemoStatus::Done && memo.counted() < 20'000);
  return {.executions = memo.counted(), .findings = memo.findings()};
}

Model any_weak_model() { return *rc::gen::element(Model::Tso, Model::Pso, Model::Rc11, Model::Rc11); }

MachineKind own_machine(const Executable& executable) {
  if (executable.model != Model::Rc11) return MachineKind::Buffers;
  return ViewMachine::covers(executable.program) ? MachineKind::Views : MachineKind::Interleavings;
}

TEST_CASE("memo has the references' count on each model's own machine") {
  for_all(200, [] {
    const std::string program = weak_program(3, false);
    const Model model = any_weak_model();
    RC_LOG() << name_of(model) << '\n' << program;
    const ExecutablePtr executable = load(program, model);
    const Count counted = by_memo(executable, own_machine(*executable)).executions;
    RC_PRE(counted < 200);
    unless_too_large([&] { RC_ASSERT(counted == reference::graphs(program, model).size()); });
  });
}

TEST_CASE(
    "memo has trust's count, deadlocks, bugs and races, with and without the attempt on interleavings") {
  for_all(1200, [] {
    const std::string program = weak_program(4, true);
    const Model model = any_weak_model();
    RC_LOG() << name_of(model) << '\n' << program;
    const ExecutablePtr executable = load(program, model);
    const std::string own = verdict_of([&] { return by_memo(executable, own_machine(*executable)); });
    RC_ASSERT(own == verdict_of([&] { return by_memo(executable, MachineKind::Interleavings); }));
    RC_ASSERT(own == verdict_of([&] { return count(executable, {.engine = Engine::Trust}); }));
  });
}

TEST_CASE("weak models are counted without visiting each execution") {
  const std::string messages = "shared data, flag; thread writer { for i in 0 .. 10 { data = 1; flag = 1; } }"
                               "thread reader[2] { for i in 0 .. 5 { flag; data; } }";
  CHECK(count_with(Engine::Memo, load(messages, Model::Tso)) == Count("282525203961"));
  CHECK(count_with(Engine::Memo, load(messages, Model::Rc11)) == Count("81324486324081"));
  for (const Model model : {Model::Tso, Model::Pso, Model::Rc11})
    CHECK(count_with(Engine::Memo, example("benchmarks/incn", "9", model)) == Count("131681894400"));
}

TEST_CASE("a schedule shows a stale read as such") {
  for (const Model model : {Model::Pso, Model::Rc11})
    for (const Engine engine : {Engine::Memo, Engine::Trust}) {
      Schedule schedule;
      try {
        count_with(engine, load("shared data, flag; thread a { data = 1; flag = 1; } thread b { if (flag) { "
                                "assert(data); } }",
                                model));
      } catch (const ProgramBug& bug) {
        schedule = bug.schedule();
      }
      CHECK(std::ranges::count(schedule, "read data = 0 (stale)", &ScheduleStep::event) == 1);
    }
}

TEST_CASE("where seq_cst and weaker accesses race, auto says that it enumerates") {
  const ExecutablePtr mixed = example("litmus/sb+fences", "", Model::Rc11);
  const CountResult result = count(mixed);
  CHECK(result.executions == 3);
  REQUIRE(result.warnings.size() == 1);
  check_contains(result.warnings.front(), "trust visits each execution");
  check_contains(message_of<InputError>([&] { count_with(Engine::Memo, mixed); }), "use --engine trust");
}

} // namespace
} // namespace tracecount::testing
