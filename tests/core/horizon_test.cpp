// The horizon of `memo`, against the same search without it.
#include "tests/testing.hpp"

#include "core/count/memo/memo.hpp"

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
    const auto verdict = [&](std::uint64_t steps_before) -> std::string {
      MemoCounter memo(load(program), std::size_t{1} << 28U);
      memo.set_steps_before_crew(steps_before);
      try {
        RC_ASSERT(memo.run({}) == MemoStatus::Done);
      } catch (const ProgramBug&) {
        return "a bug";
      }
      RC_ASSERT(steps_before != kNoCrew || memo.horizon() == nullptr);
      reached += memo.horizon() != nullptr && memo.horizon()->hits() > 0 ? 1 : 0;
      return memo.counted().str();
    };
    const std::string plain = verdict(kNoCrew);
    RC_ASSERT(verdict(*rc::gen::element(600U, 1500U)) == plain);
    ++cases;
    bugs += plain == "a bug" ? 1 : 0;
  });
  CHECK(4 * reached >= cases);
  CHECK(bugs > 0);
}

} // namespace
} // namespace tracecount::testing
