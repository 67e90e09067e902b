#include "tests/classes/classes.hpp"

#include <boost/algorithm/string/split.hpp>

namespace tracecount::testing {
namespace {

struct Copied {
  std::string program;
  std::vector<std::vector<std::string>> groups;
};

/// A random program with copies of its threads. Some of them write only if they have read a certain value.
Copied with_copies(Model model, std::size_t most_executions) {
  std::vector<std::string> lines;
  boost::split(lines, small_program({.most_threads = 2, .most_statements = 2}, model),
               [](char each) { return each == '\n'; });
  const std::string seldom_writing = *rc::gen::element<std::string>(
      "x;", "cas(x, 1, 2);", "if (y == 1) { x = 1; }", "choose(0, 1); cas(y, 0, 1);", "cas(x, 0, 1);");
  if (*rc::gen::inRange(0, 3) != 0) lines.push_back("thread u { " + seldom_writing + " }");
  Copied copied;
  std::map<std::string, std::vector<std::string>> by_body;
  int threads = 0;
  for (const std::string& line : lines) {
    if (!line.starts_with("thread")) {
      copied.program += line + '\n';
      continue;
    }
    const std::string body = line.substr(line.find('{'));
    for (int copies = line.starts_with("thread u") ? *rc::gen::element(2, 2, 3, 4)
                      : threads == 0               ? *rc::gen::element(1, 1, 2, 3)
                                                   : 1;
         copies > 0; --copies) {
      by_body[body].push_back(fmt::format("t{}", ++threads));
      copied.program += fmt::format("thread t{} {}\n", threads, body);
    }
  }
  for (const auto& [body, names] : by_body) copied.groups.push_back(names);
  RC_LOG() << copied.program;
  RC_PRE(count(load_conc(copied.program, {.model = model})).executions < most_executions &&
         threads <= (is_c11(model) ? 4 : 5));
  return copied;
}

TEST_CASE("the count and the tree under symmetry have one execution of each orbit of the reference") {
  int cases = 0;
  int with_fixed = 0;
  for_all(100, [&] {
    const Model model = any_model();
    const Copied copied = with_copies(model, 80);
    const reference::Graphs graphs = graphs_of(copied.program, model);
    const std::size_t orbits = reference::one_of_each_orbit(graphs, copied.groups).size();
    const Program program = load_conc(copied.program, {.model = model, .symmetry = true});
    RC_ASSERT(count(program).executions == orbits);
    const reference::Graphs leaves = listed(program);
    RC_ASSERT(leaves.size() == orbits);
    RC_ASSERT(reference::one_of_each_orbit(leaves, copied.groups) == leaves);
    std::size_t orders = 1;
    for (const std::vector<std::string>& group : copied.groups)
      for (std::size_t factor = 2; factor <= group.size(); ++factor) orders *= factor;
    ++cases;
    with_fixed += orbits * orders != graphs.size() && orbits > 1 ? 1 : 0;
  });
  CHECK(5 * with_fixed >= cases);
}

TEST_CASE("symmetry hides no fault, and makes none up") {
  for_all(60, [] {
    const Model model = any_model();
    const std::string program =
        with_copies(model, 2000).program +
        *rc::gen::element<std::string>("", "final { assert(x != 1); }", "final { assert(x + y != 0); }");
    RC_ASSERT(fault_of(load_conc(program, {.model = model, .symmetry = true})) ==
              fault_of(load_conc(program, {.model = model})));
  });
}

TEST_CASE("an estimator's exact mean under symmetry is the count") {
  int random = 0;
  for_all(150, [&] {
    const Model model = any_model();
    const Program program = load_conc(with_copies(model, 20).program, {.model = model, .symmetry = true});
    random += assert_exact_mean(program, listed(program).size());
  });
  CHECK(random >= scaled(9));
}

TEST_CASE("threads are alike unless they use their number") {
  const auto orbits = [](const std::string& program) {
    return count(load_conc(program, {.symmetry = true})).executions;
  };
  CHECK(orbits("shared x; thread t[3] { x = 1; }") == 1);
  CHECK(orbits("shared x; thread t[3] { x = id; }") == 6);
  CHECK(orbits("shared x; fn put(v) { x = v; } thread t[3] { put(1); }") == 1);
  CHECK(orbits("shared x; fn put() { x = id; } thread t[3] { put(); }") == 6);
  CHECK(orbits("shared x; thread a { x = 1; } thread b { x = 2; } thread c { x = 1; }") == 3);
  CHECK(orbits("shared x; thread reader[20] { x; } thread writer { x = 1; }") == 21);
  CHECK(orbits("shared x; thread t[12] { cas(x, 0, 1); }") == 1);
}

} // namespace
} // namespace tracecount::testing
