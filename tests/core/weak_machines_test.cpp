#include "tests/core/with_memo.hpp"

#include <regex>

namespace tracecount::testing {
namespace {

std::string replaced(const std::string& text, const char* pattern, const char* by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

std::string without_seq_cst(std::string program) {
  program = replaced(program, R"((load\([^;,]*, |cas\(\w+, \d, \d, \w+, )seq_cst)", "$1acquire");
  program = replaced(program, R"((store\([^;]*, )seq_cst)", "$1release");
  return replaced(replaced(program, "seq_cst", "acq_rel"), R"(fence\(\))", "fence(acq_rel)");
}

/// A random program, often with its orders changed so that one of the machines has it to itself.
std::string weak_program(std::size_t most_threads, bool with_bugs) {
  std::string program = *programs({.most_threads = most_threads,
                                   .most_statements = 4,
                                   .deadlocks = with_bugs,
                                   .assumptions = *rc::gen::arbitrary<bool>(),
                                   .memory_orders = true,
                                   .choices = *rc::gen::element(false, false, true)});
  const int style = *rc::gen::inRange(2, 8);
  if (style < 4) program = without_seq_cst(program);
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
  return with_memo(executable, first, [](ModelMemo& memo) -> CountResult {
    RC_PRE(memo.run({}, 20'000) == MemoStatus::Done && memo.counted() < 20'000);
    return {.executions = memo.counted(), .findings = memo.findings()};
  });
}

Model any_weak_model() {
  return *rc::gen::element(Model::Tso, Model::Pso, Model::Rc11, Model::Rc11, Model::Rc20);
}

MachineKind own_machine(const Executable& executable) { return model_kind(executable.model).value().machine; }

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

TEST_CASE("a thorough program has trust's races under the models of processors too") {
  int cases = 0;
  int with_races = 0;
  for_all(500, [&] {
    const std::string program = weak_program(3, true);
    const Model model = *rc::gen::element(Model::Sc, Model::Tso, Model::Pso);
    RC_LOG() << name_of(model) << '\n' << program;
    const ExecutablePtr executable =
        load_program_text(program, {.model = model, .thorough = true}).executable();
    const std::string own = verdict_of([&] { return by_memo(executable, own_machine(*executable)); });
    RC_ASSERT(own == verdict_of([&] { return count(executable, {.engine = Engine::Trust}); }));
    ++cases;
    with_races += own != verdict_of([&] { return count(load(program, model), {}); }) ? 1 : 0;
  });
  CHECK(40 * with_races >= cases);
}

/// Threads that acquire and release, with a mutex and with data that they hand over. Some have the cycles of
/// store buffering, and some only just do not.
std::string program_with_racing_reads() {
  const int threads = *rc::gen::element(2, 3, 3, 4);
  std::string program = "shared x0, x1, x2, own[4], data; mutex m;\n";
  for (int thread = 0; thread < threads; ++thread) {
    std::string body = *rc::gen::arbitrary<bool>() ? fmt::format("faa(x{}, 1, acq_rel); ", thread % 2) : "";
    for (int left = *rc::gen::inRange(2, 8 - threads); left > 0; --left) {
      std::string step = *rc::gen::element<std::string>(
          "faa(x#, 1, acq_rel);", "faa(x#, 1, acq_rel);", "load(x#, acquire);", "r = load(x#, acquire);",
          "if (load(x#, acquire) == 1) { return; }", "cas(x#, 1, 0, acq_rel, acquire);",
          "store(own[@], 1, release);", "load(own[#], acquire);", "r = load(own[#], seq_cst);",
          "lock(m); unlock(m);", "lock(m); faa(x#, 1, release); unlock(m);",
          "assume(load(x#, acquire) != 1);", "if (r == 2) { store(data, 1, nonatomic); }");
      step = replaced(step, "#", std::to_string(*rc::gen::element(0, 0, 1, 1, 2)).c_str());
      body += replaced(step, "@", std::to_string(thread).c_str()) + ' ';
    }
    program += fmt::format("thread t{}{} {{ let r = 0; {}}}\n", thread,
                           threads == 2 ? *rc::gen::element("", "[2]") : "", body);
  }
  return program;
}

TEST_CASE("interleavings serve a program with racing reads only if they have all its executions") {
  int cases = 0;
  int checked = 0;
  int with_more = 0;
  for_all(1500, [&] {
    const std::string program = program_with_racing_reads();
    RC_LOG() << program;
    const ExecutablePtr executable = load(program, *rc::gen::element(Model::Rc11, Model::Rc20));
    const std::string own = verdict_of([&] { return by_memo(executable, MachineKind::Views); });
    Assumptions assumed;
    RC_ASSERT(own == verdict_of([&] {
                return with_memo(executable, MachineKind::Interleavings, [&](ModelMemo& memo) -> CountResult {
                  assumed = memo.automaton().program().assumptions;
                  RC_PRE(memo.run({}, 100'000) == MemoStatus::Done);
                  return {.executions = memo.counted(), .findings = memo.findings()};
                });
              }));
    ++cases;
    checked += assumed.has_racing_reads && assumed.is_robust ? 1 : 0;
    with_more +=
        assumed.has_racing_reads && own != "a bug" && own != count_with(Engine::Memo, load(program)).str()
            ? 1
            : 0;
  });
  CHECK(4 * checked >= cases);
  CHECK(40 * with_more >= cases);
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

/// Threads of bare accesses and fences with every order, many of them seq_cst. Each write has a value of its
/// own, and a thread stops on some, so that the options of its reads tell in the count.
std::string program_with_seq_cst() {
  const auto order = [](const char* middle) {
    return *rc::gen::element<std::string>("relaxed", middle, "seq_cst", "seq_cst", "seq_cst", "seq_cst");
  };
  const bool has_fences = *rc::gen::arbitrary<bool>();
  const int cells = *rc::gen::element(2, 2, 3);
  const int threads = *rc::gen::element(2, 3, 3, 4);
  std::string program = "shared x0, x1, x2;\n";
  for (int thread = 0, value = 0; thread < threads; ++thread) {
    program += fmt::format("thread t{} {{ ", thread);
    for (int left = *rc::gen::element(2, 2, 6 - threads), cell = thread % cells; left > 0; --left) {
      cell = (cell + *rc::gen::element(1, 1, 1, 1, 0, 2)) % cells;
      const bool is_first = program.ends_with("{ ");
      switch (is_first ? *rc::gen::element(0, 0, 0, 0, 1, 2) : *rc::gen::element(0, 1, 1, 1, 1, 2, 3)) {
      case 0: program += fmt::format("store(x{}, {}, {}); ", cell, ++value, order("release")); break;
      case 1: program += fmt::format("if (load(x{}, {}) == 3) {{ return; }} ", cell, order("acquire")); break;
      case 2: program += fmt::format("faa(x{}, 1, {}); ", cell, order("acq_rel")); break;
      default: program += fmt::format("cas(x{}, 0, 9, {}, {}); ", cell, order("acq_rel"), order("acquire"));
      }
      if (has_fences)
        program += *rc::gen::element<std::string>("", "", "fence(); ", "fence(); ", "fence(acquire); ",
                                                  "fence(release); ");
    }
    program += "}\n";
  }
  return program;
}

TEST_CASE("the view machine keeps the SC axiom, with seq_cst on any number of locations") {
  int cases = 0;
  int restricted = 0;
  for_all(600, [&] {
    const std::string program = program_with_seq_cst();
    const Model model = *rc::gen::element(Model::Rc11, Model::Rc20);
    RC_LOG() << name_of(model) << '\n' << program;
    const Count counted = by_memo(load(program, model), MachineKind::Views).executions;
    RC_ASSERT(counted == count_with(Engine::Trust, load(program, model)));
    if (counted < 30)
      unless_too_large([&] { RC_ASSERT(counted == reference::graphs(program, model).size()); });
    ++cases;
    restricted += counted != count_with(Engine::Memo, load(without_seq_cst(program), model)) ? 1 : 0;
  });
  CHECK(8 * restricted >= cases);
}

TEST_CASE("states merge where seq_cst and weaker accesses race") {
  const std::string program = "shared x, y; thread a { for i in 0 .. 12 { x = 1; fence(); y; } } thread b { "
                              "for i in 0 .. 12 { y = 1; fence(); x; } }";
  const Count sequential = count_with(Engine::Memo, load(program));
  CHECK(sequential > Count("1000000000"));
  CHECK(count_with(Engine::Memo, load(replaced(program, "([xy]); }", "$1; fence(); }"), Model::Rc11)) ==
        sequential);
}

} // namespace
} // namespace tracecount::testing
