// The horizon of `memo`, against the same search without it.
#include "tests/core/with_memo.hpp"

namespace tracecount::testing {
namespace {

/// A reader that must keep up with a writer, remembers something of what it has read, and uses that at its
/// end.
std::string observed_program() {
  const auto one_of = [](auto... texts) { return *rc::gen::element<std::string>(texts...); };
  return fmt::format(
      R"(shared x = 2, y, z;
      thread writer {{ for i in 0 .. {} {{ {} }} {} }}
      thread reader {{
        let kept = 0;
        for i in 0 .. {} {{
          let value = x;
          if (value == 2) {{ {} return; }}
          kept = {};
          if (x != 2) {{ {} return; }}
        }}
        {}
      }}
      {})",
      *rc::gen::inRange(17, 24),
      one_of("x = 1; x = 0; x = 2;", "x = i % 2; x = 2;", "x = 0; x = 2; y = i % 2;"),
      one_of("", "y = 1;", "if (z == 1) { x = 3; x = 2; }"), *rc::gen::inRange(17, 20),
      one_of("", "y;", "if (kept == 1) { y; }", "if (i > 9) { z; }"),
      one_of("(2 * kept + value) % 5", "kept || value", "(kept + value + i) % 3", "value"),
      one_of("", "y;", "assert(kept != 4 || i < 15 || y == 0);"),
      one_of("", "if (kept == 1) { y; }", "if (kept) { z; y; }", "assert(kept != 2);"),
      one_of("", "thread other { z = 1; }", "thread other { y = 1; z = y; }",
             "thread other { if (x == 1) { z = 1; } }"));
}

TEST_CASE("a horizon changes no count and hides no bug") {
  int cases = 0;
  int reached = 0;
  int bugs = 0;
  for_all(80, [&] {
    const std::string program = observed_program();
    RC_LOG() << program;
    const MemoRun plain = run_memo(load(program), {.without = all_short_cuts()}, ~std::uint64_t{0});
    const MemoRun run =
        run_memo(load(program), only(Mechanism::Horizon, *rc::gen::element(600U, 1500U)), ~std::uint64_t{0});
    RC_ASSERT(run.verdict == plain.verdict);
    RC_ASSERT(!plain.used(Mechanism::Horizon));
    ++cases;
    reached += run.used(Mechanism::Horizon) ? 1 : 0;
    bugs += plain.verdict == "a bug" ? 1 : 0;
  });
  CHECK(4 * reached >= cases);
  CHECK(bugs > 0);
}

} // namespace
} // namespace tracecount::testing
