#include "tests/testing.hpp"

#include "tracecount/verify.hpp"

namespace tracecount::testing {
namespace {

TEST_CASE("a verdict is a result, and a program is made thorough for it") {
  const std::string race = "shared x; thread a[2] { store(x, 1, nonatomic); }";
  CHECK(count(load_program_text(race)).executions == 2);
  const Verification raced = verify(load_program_text(race));
  CHECK(raced.verdict == Verification::Verdict::Bug);
  CHECK(std::string(raced.bug.value().what()).find("data race") != std::string::npos);

  const Verification right =
      verify(load_program_text("shared x; thread a[2] { faa(x, 1); } final { assert(x == 2); }"));
  CHECK(right.verdict == Verification::Verdict::Verified);
  CHECK(right.searched == 2);
  CHECK(right.reasons.empty());
  CHECK(!right.covered.empty());
}

TEST_CASE("a plain write in a store buffer is not merged with an atomic one") {
  for (const char* racy : {"0", "1"})
    CHECK(verify(load_program_text(R"(param RACY = 0; shared x, y, p, q, r;
      thread a { p = 1; if (q == 0) { if (choose(0, 1) == RACY) { store(x, 1, nonatomic); } else { x = 1; } } y = 1; r; }
      thread b { q = 1; let s = p; r = 1; if (s == 0) { y; x; } })",
                                   {.model = Model::Tso, .defines = {{"RACY", racy}}}))
              .bug.has_value());
}

TEST_CASE("a deadlock is a bug, and a cut run leaves the verdict open") {
  const Verification stuck =
      verify(load_program_text("mutex a, b; thread p { lock(a); lock(b); unlock(b); unlock(a); } thread q { "
                               "lock(b); lock(a); unlock(a); unlock(b); }"));
  CHECK(stuck.verdict == Verification::Verdict::Bug);
  CHECK(stuck.findings.deadlock.has_value());

  const Verification cut =
      verify(load_program_text("shared x; thread a { while (!x) {} } thread b { x = 1; }", {.unroll = 2}));
  CHECK(cut.verdict == Verification::Verdict::Incomplete);
  CHECK(cut.reasons.size() == 1);
}

TEST_CASE("a search that is stopped is incomplete") {
  std::stop_source stop;
  VerifyOptions options{.progress = [&](const Count& /*so_far*/) { stop.request_stop(); }};
  options.limits.stop = stop.get_token();
  const Program large =
      load_program(source_path("examples/irregular/bakery.conc"), {.defines = {{"N", "9"}}});
  CHECK(verify(large, options).verdict == Verification::Verdict::Incomplete);
}

} // namespace
} // namespace tracecount::testing
