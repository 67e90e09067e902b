// Only C has spin loops, so these programs go through its front end.
#include "tests/core/with_memo.hpp"

#include "tracecount/program.hpp"

namespace tracecount::testing {
namespace {

/// Readers that retry until a version stands still, as under a sequence lock. Some writers bring an old
/// version back, so that a reader that looks doomed is not.
std::string versioned_program() {
  const auto writer = [] {
    std::string body;
    for (int statements = *rc::gen::inRange(2, 5); statements > 0; --statements)
      body +=
          *rc::gen::element<std::string>("version += 2;", "version += 2;", "version++; data++; version++;",
                                         "version = 0;", "version = 2;", "data = 7;", "other = 1;");
    return body;
  };
  const auto reader = [] {
    return fmt::format(
        "int before, seen; do {{ before = version; seen = {}; }} while ({}); {}",
        *rc::gen::element<std::string>("data", "data + other", "data ? other : 0"),
        *rc::gen::element<std::string>("version != before", "before % 2 || version != before",
                                       "version != before && seen != 7"),
        *rc::gen::element<std::string>("", "", "other = seen;", "assert(before != 4 || seen != 7);"));
  };
  const std::vector<std::string> bodies{reader(), writer(),
                                        *rc::gen::arbitrary<bool>() ? reader() : writer()};
  std::string text = "#include <assert.h>\n#include <pthread.h>\n_Atomic int version, data, other;\n";
  std::string start;
  for (std::size_t index = 0; index < bodies.size(); ++index) {
    text += fmt::format("void* f{}(void* unused) {{ {} return 0; }}\n", index, bodies[index]);
    start += fmt::format("pthread_create(&thread, 0, f{}, 0);", index);
  }
  return text + "int main(void) { pthread_t thread; " + start + " }\n";
}

TEST_CASE("leaving dead ends changes no count, and hides no bug and no hang") {
  int cases = 0;
  int with_dead_ends = 0;
  for_all(60, [&] {
    const ExecutablePtr executable = load_program_text(versioned_program()).executable();
    const MemoRun leaving = run_memo(executable, only(Mechanism::DeadEnds), 200'000);
    const MemoRun entering = run_memo(executable, {.without = all_short_cuts()}, 200'000);
    RC_ASSERT(leaving.verdict == entering.verdict);
    RC_ASSERT(!entering.used(Mechanism::DeadEnds));
    ++cases;
    with_dead_ends += leaving.used(Mechanism::DeadEnds) ? 1 : 0;
  });
  CHECK(2 * with_dead_ends >= cases);
}

} // namespace
} // namespace tracecount::testing
