#include "tests/testing.hpp"

#include "core/lang/printer.hpp"
#include "tracecount/count.hpp"

namespace tracecount::testing {
namespace {

/// The program asserts its own expectations, so one execution means that they all hold.
void check_runs(const std::string& body, const std::string& declarations = "") {
  const std::string program = declarations + " thread t { " + body + " }";
  CAPTURE(program);
  CHECK(count_executions(program) == 1);
  CHECK(count_executions(lang::print(lang::parse({"p", program}))) == 1);
  CHECK(reference::graphs(program).size() == 1);
}

std::string refusal_of(const std::string& program, const CompileOptions& options = {}) {
  return message_of<InputError>([&] { lang::compile_text(program, options); });
}

TEST_CASE("operators bind, wrap and divide as in C") {
  check_runs("assert(1 + 2 * 3 == 7 && (1 + 2) * 3 == 9 && 10 - 3 - 2 == 5 && 10 - (3 - 2) == 9);");
  check_runs("assert(1 < 2 == 1 && !0 + 1 == 2 && - -3 == 3 && (0 || 5) == 1 && (2 && 3) == true);");
  check_runs("let a = -7; assert(a / 2 == -3 && a % 2 == -1 && a >= -7 && a <= -7 && !(a > -7));");
  check_runs("let big = 9223372036854775807; let least = -9223372036854775808;"
             "assert(big + 1 == least && least / -1 == least && least % -1 == 0 && big * 2 == -2);");
}

TEST_CASE("control flow, scopes and functions") {
  check_runs("let s = 0; let n = 5; for i in 0 .. n { n = 0; if (i == 1) { continue; } s = s + i; i = 9; } "
             "assert(s == 9);");
  check_runs(
      "let i = 0; while (true) { i = i + 1; if (i == 3) { break; } } assert(i == 3); return; assert(false);");
  check_runs("let a = 1; if (a == 0) { a = 5; } else if (a == 1) { let a = a + 1; assert(a == 2); } else { a "
             "= 7; } assert(a == 1);");
  check_runs("assert(factorial(5) == 120 && nothing() == 0);",
             "fn factorial(n) { if (n == 0) { return 1; } return n * factorial(n - 1); } fn nothing() {}");
  check_runs("assert(load(3) == 4);", "fn load(n) { return n + 1; }");
}

TEST_CASE("local arrays and tables") {
  check_runs("let a[3]; let b[N] = 7; a[1] = 4; assert(a[0] + a[1] + a[2] == 4 && b[2] == 7);",
             "param N = 3;");
  check_runs("for i in 0 .. 2 { let a[2]; assert(a[1] == 0); a[1] = 5; }");
  check_runs("let a[T[0]]; let i = 1; assert(T[i] == -3 && LAST == 6);",
             "param T = [2, -3, 2 * 3,], NONE = [], LAST = T[2];");
  check_runs("let a[2]; fill(a, 3); assert(a[0] + bump(a) + a[0] == 7 && a[1] == 3);",
             "fn fill(b[], v) { b[0] = v; b[1] = v; } fn bump(b[]) { b[0] = b[0] + 1; }");
  check_runs("assert(depth(3) == 6);",
             "shared x; fn depth(n) { let a[1] = n; if (n == 0) { return x; } return depth(n - 1) + a[0]; }");
  check_contains(
      message_of<ProgramBug>([] { count_executions("fn f(b[]) { b[2]; } thread t { let a[2]; f(a); }"); }),
      "index 2 is out of range for 'b', which has 2 cells");
  check_contains(message_of<ProgramBug>([] { count_executions("param T = [1]; thread t { T[-1]; }"); }),
                 "index -1 is out of range for 'T'");
}

TEST_CASE("a local array is part of its thread's state, also while only a callee uses it") {
  const std::string program = "shared x, y; fn look(b[]) { b[0] = x; x; if (b[0] != b[1]) { y; } }"
                              "thread r { let a[2] = x; look(a); } thread w { x = 1; x = 2; y = 1; }";
  for (const Engine engine : kAllEngines)
    CHECK(count_with(engine, load(program)) == reference::graphs(program).size());
}

TEST_CASE("evaluation is left to right and short-circuits") {
  check_runs("a[faa(x, 1)] = faa(x, 1) + 10; assert(a[0] == 11 && a[1] == -1 && x == 2);",
             "shared x, a[2] = -1;");
  check_runs("false && faa(x, 1); true || faa(x, 1); assert(x == 0);", "shared x;");
  check_runs("assert(!cas(x, 0, 5) && cas(x, 3, 4) && xchg(x, 9) == 4 && faa(x, -1) == 9 && x == 8);",
             "param N = 3; shared x = N;");
}

TEST_CASE("each mention of a shared location is an event") {
  CHECK(count_executions("shared x; thread r { x + x; } thread w { x = 1; }") == 3);
  CHECK(count_executions("shared x; thread r { 0 * x; } thread w { x = 0; }") == 2);
}

TEST_CASE("init runs first, final last, and id reaches functions") {
  CHECK(count_executions("shared a[3] = 7, s; fn mine() { return a[id]; } init { a[1] = 1; }"
                         "thread t[3] { faa(s, mine()); } final { assert(s == 15); }") == 6);
  CHECK(count_executions("shared x; init { assume(false); } thread t[2] { x = 1; }") == 0);
  CHECK(count_executions("shared x; thread t[0] { x = 1; }") == 1);
  check_contains(message_of<ProgramBug>([] { count_executions("init {\n assert(0); } thread t {}"); }),
                 ":2: assertion failed");
}

TEST_CASE("a define overrides a param and must name one") {
  const std::string program = "param N = 1, M = N + 1; shared x; thread t[M] { x = 1; }";
  CHECK(count_with(Engine::Memo, prepare(lang::compile_text(program, {.defines = {{"N", "3"}}}))) == 24);
  check_contains(refusal_of(program, {.defines = {{"K", "3"}}}), "no param of that name");
  check_contains(refusal_of(program, {.defines = {{"N", "3x"}}}), "not a 64-bit integer");
}

TEST_CASE("a mistake is shown with its line, column and a caret") {
  CHECK(refusal_of("shared x;\nthread t {\n\tx = y + 1;\n}") ==
        "<program>:3:6: 'y' is not declared\n   x = y + 1;\n       ^");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"thread t { let a = 1 }", "1:21: expected ';'"},
      {"thread t {", "expected '}', found the end of the file"},
      {"/* open", "never closed"},
      {"shared x; shared x;", "declared twice"},
      {"shared a[2]; thread t { a = 1; }", "needs an index"},
      {"shared x; thread t { lock(x); }", "not a mutex"},
      {"mutex m; thread t { m = 1; }", "not a shared location"},
      {"thread t { break; }", "outside any loop"},
      {"fn f(a) {} thread t { f(); }", "takes 1 argument, not 0"},
      {"thread t { 99999999999999999999; }", "does not fit"},
      {"thread t { let n = 2; let a[n]; }", "must be a constant"},
      {"thread t { let a[16777216]; let b[9]; }", "must be from 0 to the limit"},
      {"thread t { let a[2]; a = 1; }", "needs an index"},
      {"thread t { let a = 2; a[0]; }", "not an array"},
      {"shared s[2]; fn f(a[]) {} thread t { f(s); }", "the name of a local array"},
      {"param T = [1]; thread t { T[0] = 2; }", "not a shared location"},
      {"param T = [1], U = T[1];", "has no entry 1"},
      {"shared a[-1];", "must be from 0"},
      {"shared a[1 / 0];", "division by zero"},
      {"shared x; thread t { load(x, release); }", "cannot have the order release"},
      {"thread t { 1 & 2; }", "unexpected character '&'"},
      {"thread t { \x1b; }", "unexpected character '\\x1B'"},
      {"thread t { " + std::string(100'000, '(') + " }", "nested deeper than the limit"},
      {"thread t { " + std::string(100'000, '-') + "1; }", "nested deeper than the limit"},
      {"thread t " + std::string(100'000, '{'), "nested deeper than the limit"}};
  for (const auto& [program, cause] : cases) check_contains(refusal_of(program), cause);
}

TEST_CASE("long flat chains are no nesting") {
  std::string sum = "0";
  std::string arms = "if (a == -1) {}";
  for (int i = 0; i < 5000; ++i) {
    sum += " + a";
    arms += " else if (a == -1) {}";
  }
  CHECK(count_executions("thread t { let a = 1; assert(" + sum + " == 5000); " + arms + " }") == 1);
}

TEST_CASE("printing a program and parsing it back keeps its text and its count") {
  for_all(200, [] {
    const std::string program = *programs({.memory_orders = *rc::gen::arbitrary<bool>()});
    const std::string printed = lang::print(lang::parse({"p", program}));
    RC_ASSERT(lang::print(lang::parse({"p", printed})) == printed);
    RC_ASSERT(count_executions(printed) == count_executions(program));
  });
}

} // namespace
} // namespace tracecount::testing
