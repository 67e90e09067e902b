#include "tests/core/with_memo.hpp"

#include <boost/algorithm/string/replace.hpp>

namespace tracecount::testing {
namespace {

using checks::load_classes;

/// On the machine that it is told to begin with.
CountResult classes_by_memo(const std::string& program, MachineKind first) {
  return with_memo(load_classes(program), first, [](ModelMemo& memo) -> CountResult {
    if (memo.run({}, 200'000) != MemoStatus::Done) throw LimitReached("too large");
    return {.executions = memo.counted(), .findings = memo.findings()};
  });
}

/// Plain accesses to few cells, in threads that are often alike: many dilemmas, and many equal keys.
std::string racy_program() {
  std::string program = "shared x, y, z;";
  for (int threads = 0, most = *rc::gen::inRange(3, 6); threads < most;) {
    const int copies = *rc::gen::element(1, 1, 2);
    program += fmt::format(" thread t{}[{}] {{ ", threads, copies);
    threads += copies;
    for (int left = *rc::gen::inRange(1, 4); left > 0; --left)
      program += *rc::gen::element<std::string>("x; ", "y; ", "x = 1; ", "x = 2; ", "y = 1; ", "y = 2; ",
                                                "faa(x, 1); ", "if (x == 1) { z = 1; } ", "if (z) { y; } ",
                                                "cas(y, 1, 2); ");
    program += "}";
  }
  return program + *rc::gen::element<std::string>("", "", " final { x; y; }");
}

TEST_CASE("the leaves of the tree, and memo's count, are the distinct rf of the reference") {
  for_all(300, [] {
    const std::string program =
        *programs({.most_statements = 4, .deadlocks = true, .choices = *rc::gen::arbitrary<bool>()});
    RC_LOG() << program;
    unless_too_large([&] {
      const CountResult executions = count(load(program));
      RC_PRE(executions.executions < 300);
      const reference::Graphs classes = reference::classes_of(reference::graphs(program));
      const reference::Graphs leaves = checks::class_leaves(load_classes(program));
      RC_ASSERT(leaves.size() == classes.size());
      RC_ASSERT(reference::classes_of(leaves) == classes);
      for (const MachineKind first : {MachineKind::Interleavings, MachineKind::ReadsFrom}) {
        const CountResult result = classes_by_memo(program, first);
        RC_ASSERT(result.executions == classes.size());
        RC_ASSERT(result.findings.deadlock.has_value() == executions.findings.deadlock.has_value());
      }
    });
  });
}

TEST_CASE("merging graphs changes no count of classes") {
  for_all(150, [] {
    const std::string program = racy_program();
    RC_LOG() << program;
    RC_PRE(count_with(Engine::Memo, load(program)) < 4000);
    const std::size_t classes = reference::classes_of(checks::survey_tree(load(program), true).graphs).size();
    RC_ASSERT(checks::class_leaves(load_classes(program)).size() == classes);
    for (const MachineKind first : {MachineKind::Interleavings, MachineKind::ReadsFrom})
      RC_ASSERT(classes_by_memo(program, first).executions == classes);
  });
}

TEST_CASE("classes have a bug exactly when executions do") {
  for_all(150, [] {
    const std::string program =
        boost::replace_last_copy(racy_program(), "}", "assert(x + y != 3 || z == 0); }");
    RC_LOG() << program;
    unless_too_large([&] {
      RC_ASSERT(message_of<ProgramBug>([&] { classes_by_memo(program, MachineKind::ReadsFrom); }) ==
                message_of<ProgramBug>([&] { count(load(program)); }));
    });
  });
}

TEST_CASE("every estimator's exact mean is the number of classes") {
  for_all(60, [] {
    const std::string program = *programs();
    const Estimator estimator = *rc::gen::element<Estimator>(
        Estimator{Algorithm::Auto, 1}, Estimator{Algorithm::Auto, 2}, Estimator{Algorithm::Trust},
        Estimator{Algorithm::Se, 2}, Estimator{Algorithm::Knuth}, Estimator{Algorithm::Pitt});
    RC_LOG() << name_of(estimator.algorithm) << '\n' << program;
    unless_too_large([&] {
      RC_ASSERT(exact_moments(load_classes(program), estimator, {.most_outcomes = 2000}).mean ==
                reference::classes_of(reference::graphs(program)).size());
    });
  });
}

// Each reader of x sees both writes to y, and each reader of y both writes to x. One of x's readers must come
// before the other write to x, and the same for y, and all four ways to choose make a cycle. No single
// dilemma shows that, so saturation finds nothing.
TEST_CASE("consistency is exact where saturation gives up") {
  const std::string program = R"(shared x, y, wrote_x[2], wrote_y[2];
    thread x_writer[2] { x = id + 1; wrote_x[id] = 1; }
    thread y_writer[2] { y = id + 1; wrote_y[id] = 1; }
    thread x_reader[2] { assume(wrote_y[0]); assume(wrote_y[1]); assume(x == id + 1); }
    thread y_reader[2] { assume(wrote_x[0]); assume(wrote_x[1]); assume(y == id + 1); })";
  CHECK(classes_by_memo(program, MachineKind::ReadsFrom).executions == 0);
  const std::string looser =
      boost::replace_first_copy(program, "assume(wrote_y[0]);", "if (id) { assume(wrote_y[0]); }");
  CHECK(classes_by_memo(looser, MachineKind::ReadsFrom).executions == 1);
}

TEST_CASE("classes are counted without visiting each") {
  const auto classes = [](const std::string& program) { return count(load_classes(program)).executions; };
  CHECK(classes("shared x; thread writer[3] { x = 1; } thread reader { x; }") == 4);
  CHECK(classes("shared x; thread t[8] { x = x + 1; }") == 4'782'969); // 9^7 rooted forests
}

} // namespace
} // namespace tracecount::testing
