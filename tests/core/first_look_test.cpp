#include "tests/testing.hpp"

#include "core/automaton/settle.hpp"
#include "core/search/first_look/few_preemptions.hpp"
#include "core/search/first_look/first_look.hpp"

namespace tracecount::testing {
namespace {

/// Its assertion fails in some orders of the threads, or in none. It may take a lost update.
std::string program_with_assertion() {
  std::string program = *programs({.deadlocks = true, .memory_orders = true, .choices = true});
  if (*rc::gen::arbitrary<bool>())
    return program + fmt::format("final {{ assert(x != {} || y != {}); }}", *rc::gen::inRange(0, 4),
                                 *rc::gen::inRange(0, 4));
  int threads = 0;
  for (std::size_t end = program.find("}\n"); end != std::string::npos;
       end = program.find("}\n", end + 2), ++threads) {
    const std::string_view step = "tally = tally + 1; ";
    program.insert(end, step);
    end += step.size();
  }
  return fmt::format("shared tally; {} final {{ assert(tally != {}); }}", program,
                     threads - *rc::gen::inRange(1, 3));
}

/// The least bound that shows a bug or a deadlock.
std::optional<std::uint32_t> first_fault(FewPreemptions& search) {
  try {
    while (!search.has_tried_all() && !search.findings().deadlock) {
      const std::optional<std::uint32_t> before = search.finished_bound();
      search.run(Deadline().within(0.2));
      RC_PRE(search.finished_bound() != before);
    }
    return search.findings().deadlock ? search.finished_bound() : std::nullopt;
  } catch (const ProgramBug&) {
    return search.finished_bound() ? *search.finished_bound() + 1 : 0;
  }
}

bool has_fault(auto search) {
  try {
    return search().deadlock.has_value();
  } catch (const ProgramBug&) {
    return true;
  }
}

TEST_CASE(
    "the cache of a bounded search changes no least bound, and in the end it finds what a count finds") {
  int cases = 0;
  int with_skips = 0;
  int with_preemptions = 0;
  for_all(400, [&] {
    const std::string program = program_with_assertion();
    RC_LOG() << program;
    const ExecutablePtr executable = load(program);
    FewPreemptions cached(executable, 1U << 24U);
    FewPreemptions plain(executable, 0);
    const std::optional<std::uint32_t> bound = first_fault(cached);
    RC_ASSERT(bound == first_fault(plain));
    RC_ASSERT(plain.skipped() == 0U);
    RC_ASSERT(bound.has_value() ==
              has_fault([&] { return count(executable, {.engine = Engine::Trust}).findings; }));
    ++cases;
    with_skips += cached.skipped() != 0 ? 1 : 0;
    with_preemptions += bound.value_or(0) != 0 ? 1 : 0;
  });
  CHECK(3 * with_skips >= cases);
  CHECK(10 * with_preemptions >= cases);
}

TEST_CASE("each lost update of a counter takes a preemption") {
  for (const std::uint32_t lost : {0U, 1U, 2U}) {
    FewPreemptions search(
        load(fmt::format("shared x, y; thread a[2] {{ x = x + 1; }} thread b[2] {{ y = y + 1; }}"
                         "final {{ assert(x + y != {}); }}",
                         4 - lost)),
        1U << 20U);
    for (std::uint32_t bound = 0; bound < lost; ++bound) search.run({});
    CHECK_THROWS_AS(search.run({}), ProgramBug);
  }
}

TEST_CASE("a first look finds most faults of small programs, and none that is not there") {
  int faulty = 0;
  int found = 0;
  for_all(300, [&] {
    const std::string program = program_with_assertion();
    const Model model = *rc::gen::element(Model::Sc, Model::Tso, Model::Pso, Model::Rc20);
    RC_LOG() << name_of(model) << '\n' << program;
    const ExecutablePtr executable = load(program, model);
    const bool is_seen = has_fault([&] {
      return settle(executable, [](const ExecutablePtr& settled) {
        FirstLook look(settled, kDefaultMemoryMib);
        look.look(60, {}, 2);
        return look.findings();
      });
    });
    const bool is_there = has_fault([&] { return count(executable, {.engine = Engine::Trust}).findings; });
    RC_ASSERT(is_there || !is_seen);
    faulty += is_there ? 1 : 0;
    found += is_seen ? 1 : 0;
  });
  CHECK(faulty > 0);
  CHECK(2 * found > faulty);
}

} // namespace
} // namespace tracecount::testing
