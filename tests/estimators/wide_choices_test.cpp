// Trials that agree are no evidence where most of a wide choice was never tried.
#include "tests/testing.hpp"

#include "tracecount/estimate.hpp"
#include "tracecount/real.hpp"

namespace tracecount::testing {
namespace {

Estimate estimate_of(const std::string& text, Algorithm algorithm = Algorithm::Auto) {
  return estimate(load(text), {.estimator = {algorithm, 4}, .trials = 12, .try_exact = false});
}

bool doubts_choice(const Estimate& result) {
  return std::ranges::any_of(
      result.doubts, [](const std::string& doubt) { return doubt.find("wide choice") != std::string::npos; });
}

TEST_CASE("choices that matter only together are not trusted") {
  const std::string writes = "for i in 0 .. 8 { shard[s] = id + 1; }";
  for (
      const std::string& text : std::vector<std::string>{
          "shared shard[600]; thread c[2] { let s = (choose(0, 599) + id * 300) % 600;" + writes + "}",
          "shared shard[512]; thread c[2] { let s = 0; for i in 0 .. 9 { s = 2 * s + choose(0, 1); }" +
              writes + "}",
          "shared shard[3600], z; thread c[2] { let s = choose(0, 59); z = 1; s = s * 60 + choose(0, 59);" +
              writes + "}",
          R"(shared x, y; thread a { let p = choose(0, 99); y = 1; if (choose(0, 99) == 9 && p == 7) { x = 1; } }
              thread b { x; })",
          R"(shared x, y; thread b { x; }
              thread a { let v = 0; for i in 0 .. 5 { v = 10 * v + choose(0, 9); y = 1; } if (v == 31415) { x = 1; } })",
          R"(shared x, y; thread a { x = choose(1, 99); for i in 0 .. 14 { y = 1; } }
              thread b { let v = choose(0, 99); if (x * 100 + v == 1234) { for i in 0 .. 14 { y = 2; } } })"})
    for (const Algorithm algorithm : {Algorithm::Auto, Algorithm::Se, Algorithm::Trust}) {
      CAPTURE(text, algorithm);
      CHECK(doubts_choice(estimate_of(text, algorithm)));
    }
}

TEST_CASE("wide choices that are regular are trusted") {
  for (const auto& [text, executions] : std::vector<std::pair<std::string, double>>{
           {"shared own[600]; thread c[2] { let s = choose(0, 299) + id * 300; own[s] = 1; own[s] = 2; }",
            9e4},
           {"shared x, y; thread c[2] { y = choose(0, 999); x = 1; }", 4e6},
           {"shared x; thread c[2] { for i in 0 .. 12 { choose(0, 1); } x = 1; }", 0x1p25}}) {
    CAPTURE(text);
    const Estimate result = estimate_of(text);
    CHECK(result.trusted());
    CHECK(abs(result.value / executions - 1) < 0.02);
  }
}

TEST_CASE("an option is found that differs only in some settings, or only in how often it conflicts") {
  const std::string many = "for i in 0 .. 8 { x[1] = 1; }";
  for (const std::string& body :
       std::vector<std::string>{"if (c == 3 && v == 777) {" + many + "}",
                                "c = 9; if (choose(0, 9) == 4 && v == 777) {" + many + "}",
                                "c = 9; if (choose(0, 999) == 777) {" + many + "}",
                                "for i in 0 .. 8 { x[i == 0 || i == 7 || v == 777] = 1; }"}) {
    const std::string text =
        "shared x[2], c; thread a { let v = choose(0, 999);" + body +
        "} thread b { for i in 0 .. 6 { c = i + 1; } } thread d[2] { for i in 0 .. 6 { x[1]; } }";
    CAPTURE(text);
    const Estimate result =
        estimate(load(text), {.estimator = {.budget = 200}, .trials = 5, .try_exact = false});
    CHECK(abs(result.value / to_real(count(load(text)).executions) - 1) < 0.3);
  }
}

TEST_CASE("a few options that differ much later are followed, or else missed with a warning") {
  const std::string text = R"(shared x, y, own[20];
    thread a { let v = choose(0, 1999); for i in 0 .. 20 { own[i] = 1; } x = 1;
               if (v % 700 == 77) { for j in 0 .. 14 { y = j; } } }
    thread b[2] { x; for j in 0 .. 3 { y; } })";
  const Estimate result =
      estimate(load(text), {.estimator = {.budget = 100}, .trials = 10, .try_exact = false});
  CHECK(!doubts_choice(result));
  CHECK(abs(result.value / to_real(count(load(text)).executions) - 1) < 0.2);
  CHECK(doubts_choice(estimate_of(text, Algorithm::Trust)));
}

} // namespace
} // namespace tracecount::testing
