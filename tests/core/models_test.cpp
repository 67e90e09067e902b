#include "tests/testing.hpp"

namespace tracecount::testing {
namespace {

TEST_CASE("the litmus tests have their known counts") {
  const std::vector<std::pair<std::string, std::array<int, 5>>> known{
      // sc, tso, pso, rc11, rc20
      {"sb", {3, 4, 4, 4, 4}},
      {"sb+fences", {3, 3, 3, 3, 3}},
      {"mp", {3, 3, 4, 4, 4}},
      {"mp+fences", {3, 3, 3, 3, 3}},
      {"lb", {3, 3, 3, 3, 3}},
      {"lb+fences", {3, 3, 3, 3, 3}},
      {"2+2w", {3, 3, 4, 4, 4}},
      {"2+2w+fences", {3, 3, 3, 3, 3}},
      {"iriw", {15, 15, 15, 16, 16}},
      {"iriw+fences", {15, 15, 15, 15, 15}},
      {"mp+release-acquire", {2, 2, 2, 2, 2}}};
  for (const auto& [name, counts] : known)
    for (const auto& [model_name, model] : names_of(model_kind)) {
      CAPTURE(name, model_name);
      CHECK(count(example("litmus/" + name, "", model)).executions == counts.at(raw(model)));
    }
}

void check_against_references(const std::string& program) {
  const reference::Graphs sequential = reference::graphs(program);
  reference::Graphs stronger = sequential;
  for (const Model model : {Model::Tso, Model::Pso, Model::Rc11, Model::Rc20}) {
    RC_LOG() << name_of(model) << '\n';
    const reference::Graphs graphs = reference::graphs(program, model);
    RC_ASSERT(checks::survey_tree(load(program, model), false).graphs == graphs);
    RC_ASSERT(count_with(Engine::Memo, load(program, model)) == graphs.size());
    RC_ASSERT(std::ranges::includes(graphs, model == Model::Rc11 ? sequential : stronger));
    stronger = graphs;
  }
}

TEST_CASE("trust has the graphs of the store-buffer machines and of RC11's axioms") {
  for_all(200, [] {
    const std::string program = *programs({.most_threads = *rc::gen::element(2U, 3U),
                                           .memory_orders = true,
                                           .choices = *rc::gen::arbitrary<bool>()});
    RC_PRE(count_with(Engine::Trust, load(program, Model::Rc11)) < 300);
    unless_too_large([&] { check_against_references(program); });
  });
}

TEST_CASE("so it has on litmus shapes with every mix of orders and fences") {
  const std::vector<std::string> shapes{
      "thread a { W(x) F R(y) } thread b { W(y) F R(x) }",
      "thread a { W(x) F W(y) } thread b { R(y) F R(x) }",
      "thread a { W(x) F W(y) } thread b { W(y) F W(x) }",
      "thread a { W(x) F W(y) } thread b { W(y) F R(x) }",
      "thread a { W(x) R(x) F R(y) } thread b { W(y) R(y) F R(x) }",
      "thread a { W(x) } thread b { R(x) F R(y) } thread c { W(y) F R(x) }",
      "thread a { W(x) F W(y) W(y) } thread b { U(y) } thread c { R(y) F R(x) }",
      "thread a { W(x) F W(y) } thread b { U(y) F R(z) } thread c { W(z) F R(x) }",
      "thread a { W(x) F W(y) } thread b { R(y) F W(z) } thread c { W(z) F R(x) }",
      "thread a { W(x) } thread b { W(y) } thread c { R(x) F R(y) } thread d { R(y) F R(x) }"};
  for_all(600, [&] {
    const std::string shape = *rc::gen::elementOf(shapes);
    std::string program = "shared x, y, z; ";
    for (std::size_t at = 0; at < shape.size(); ++at) {
      const char kind = shape[at];
      const auto order = [](const char* middle) {
        return *rc::gen::element<std::string>("relaxed", middle, "seq_cst", "seq_cst");
      };
      if (kind == 'F')
        program += *rc::gen::element<std::string>("", "", "", "fence();", "fence();", "fence(acquire);",
                                                  "fence(release);", "choose(0, 0);");
      else if (kind == 'W')
        program += "store(" + shape.substr(at + 2, 1) + ", 1, " + order("release") + ");";
      else if (kind == 'R')
        program += "load(" + shape.substr(at + 2, 1) + ", " + order("acquire") + ");";
      else if (kind == 'U')
        program += "cas(" + shape.substr(at + 2, 1) + ", 1, 2, " + order("acq_rel") + ");";
      else
        program += kind;
      if (kind == 'W' || kind == 'R' || kind == 'U') at += 3;
    }
    RC_LOG(program);
    check_against_references(program);
  });
}

TEST_CASE("under C++20's rule, only an update continues a release sequence") {
  const auto races = [](const std::string& later, Model model, Engine engine) {
    const ExecutablePtr executable = load(R"(shared data, flag;
        thread a { store(data, 1, nonatomic); store(flag, 1, release); )" +
                                              later + R"( }
        thread b { if (load(flag, acquire) == 2) { load(data, nonatomic); } })",
                                          model);
    return !message_of<ProgramBug>([&] { count_with(engine, executable); }).empty();
  };
  for (const Engine engine : {Engine::Memo, Engine::Trust}) {
    CHECK(!races("flag = 2;", Model::Rc11, engine));
    CHECK(races("flag = 2;", Model::Rc20, engine));
    CHECK(!races("faa(flag, 1, relaxed);", Model::Rc20, engine));
  }
}

TEST_CASE("under RC11, a data race is reported exactly if the axioms allow one") {
  for_all(300, [] {
    std::string program =
        "shared data;\n" + *programs({.most_threads = 2, .assumptions = false, .memory_orders = true});
    // The first thread starts with a write of the data; the last may end with a read of it.
    const std::size_t first = program.find("let r = 0;");
    RC_PRE(first != std::string::npos);
    program.insert(program.rfind('}'), "if (r == 1) { load(data, nonatomic); } ");
    program.insert(first, "store(data, 1, nonatomic); ");
    unless_too_large([&] {
      const reference::Rc11Graphs known = reference::rc11_graphs(program);
      Count executions;
      RC_ASSERT(message_of<ProgramBug>([&] {
                  executions = count_with(Engine::Trust, load(program, Model::Rc11));
                }).empty() != known.racy);
      RC_ASSERT(known.racy || executions == known.graphs.size());
    });
  });
}

TEST_CASE("a data race names both lines, and only RC11 has races") {
  const std::string program = "shared data, flag;\nthread a { store(data, 1, nonatomic);\n flag = 1; "
                              "}\nthread b { if (flag) {\n load(data, nonatomic); } }";
  const std::string race = message_of<ProgramBug>([&] { count(load(program, Model::Rc11)); });
  check_contains(race, "<program>:5: data race on 'data'");
  check_contains(race, "<program>:2");
  CHECK(count(load(program, Model::Tso)).executions == 2);
}

TEST_CASE("final sees every write under every model") {
  for (const auto& [name, model] : names_of(model_kind))
    CHECK(count(load("shared x[2]; thread t[2] { store(x[id], 1, nonatomic); } final { assert(x[0] + x[1] == "
                     "2); }",
                     model))
              .executions == 1);
}

TEST_CASE("an engine that needs sequential consistency says so") {
  check_contains(
      message_of<InputError>([] { count_with(Engine::Brute, example("litmus/sb", "", Model::Tso)); }),
      "needs sequential consistency");
}

} // namespace
} // namespace tracecount::testing
