#include "tests/classes/classes.hpp"

#include "tracecount/share.hpp"
#include "tracecount/verify.hpp"

namespace tracecount::testing {
namespace {

TEST_CASE("the count and the tree under a bound have the executions of the reference") {
  int cases = 0;
  int with_fewer = 0;
  for_all(300, [&] {
    const std::string program = small_program({.most_threads = 4});
    const std::uint32_t bound = *rc::gen::element(0U, 0U, 1U, 1U, 2U, 3U);
    const reference::Graphs graphs = reference::bounded_graphs(program, bound);
    const Program bounded = load_conc(program, {.preemptions = bound});
    RC_ASSERT(count(bounded).executions == graphs.size());
    RC_ASSERT(listed(bounded) == graphs);
    ++cases;
    with_fewer += graphs.size() < count(load(program)).executions ? 1 : 0;
  });
  CHECK(5 * with_fewer >= cases);
}

std::size_t switches_in(const Schedule& schedule) {
  std::size_t switches = 0;
  for (std::size_t step = 1; step < schedule.size(); ++step)
    switches += schedule[step].thread != schedule[step - 1].thread ? 1U : 0U;
  return switches;
}

TEST_CASE("a count under a bound has a fault exactly if some interleaving within it has") {
  int cases = 0;
  int hidden = 0;
  for_all(300, [&] {
    const std::string program = with_assertion(small_program());
    const Program bounded = load_conc(program, {.preemptions = *rc::gen::element(0U, 0U, 1U, 2U)});
    RC_ASSERT(fault_of(bounded).empty() == !verify(bounded).bug);
    ++cases;
    hidden += fault_of(bounded) != fault_of(load(program)) ? 1 : 0;
  });
  CHECK(100 * hidden >= cases);
}

TEST_CASE("the schedule of a bug under a bound keeps to it") {
  const std::string program =
      "shared x, y[3]; thread t[3] { y[id] = 1; x = x + 1; y[id] = 2; } final { assert(x != 2); }";
  CHECK(count(load_conc(program, {.preemptions = 0})).executions == 6);
  try {
    count(load_conc(program, {.preemptions = 1}));
    FAIL("the lost update takes one preemption");
  } catch (const ProgramBug& bug) {
    CHECK(switches_in(bug.schedule()) == 4); // and three ends
  }
}

TEST_CASE("an estimator's exact mean under a bound is the count") {
  int random = 0;
  for_all(60, [&] {
    const std::string program = small_program();
    const std::uint32_t bound = *rc::gen::inRange(0U, 3U);
    random += assert_exact_mean(load_conc(program, {.preemptions = bound}),
                                reference::bounded_graphs(program, bound).size());
  });
  CHECK(random >= scaled(6));
}

TEST_CASE("the share of a bound is of the whole, unless that has a bug") {
  const std::string program = "shared x; thread t[3] { x = x + 1; }";
  const BoundShare part = share_of_bound(load_conc(program, {.preemptions = 1}), 24);
  CHECK(part.whole.value().exact == 36);
  CHECK(part.share == Real(24) / 36);
  const BoundShare none =
      share_of_bound(load_conc(program + "final { assert(x == 3); }", {.preemptions = 0}), 6);
  CHECK(!none.share);
  check_contains(none.obstacle, "assertion failed");
}

} // namespace
} // namespace tracecount::testing
