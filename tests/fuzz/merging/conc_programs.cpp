#include "tests/fuzz/merging/programs.hpp"

#include <fmt/core.h>

namespace tracecount::fuzz {
namespace {

/// A number that is seldom this one, and otherwise 0.
std::string rare_number(Dice& dice, int value) {
  const int options = dice.one_in(4) ? dice.between(1, 20) : dice.between(120, 250);
  const int lucky = dice.between(0, options);
  return fmt::format("{} * (choose(0, {}) == {})", value, options, lucky);
}

std::string conc_statement(Dice& dice, bool may_nest = true) {
  if (may_nest && dice.one_in(4)) {
    const std::string guard =
        dice.with_numbers(dice.pick({"id == #", "id != #", "seen == #", "x == #", "y == id"}));
    return fmt::format("if ({}) {{ {} }}", guard, conc_statement(dice, false));
  }
  if (dice.one_in(24)) return fmt::format("y = {};", rare_number(dice, 3));
  return dice.with_numbers(dice.pick({"seen = x;",
                                      "x = #;",
                                      "y = seen;",
                                      "x = id + 1;",
                                      "x = (x + 1) % 3;",
                                      "seen = faa(y, 1);",
                                      "seen = xchg(x, #);",
                                      "cas(x, #, #);",
                                      "own[id] = seen;",
                                      "seen = own[(id + 1) % N];",
                                      "y;",
                                      "seen = load(y, acquire);",
                                      "store(y, #, release);",
                                      "store(x, #, seq_cst); seen = load(y, seq_cst);",
                                      "fence();",
                                      "lock(m); x = (x + 1) % 4; unlock(m);",
                                      "if (x == 3) { lock(m); return; }",
                                      "assume(x != 1 + #);",
                                      "assert(seen != 3 || y != #);",
                                      "if (y == 2) { store(own[0], 1, nonatomic); }"}));
}

std::string conc_workers(Dice& dice) {
  const int workers = dice.between(2, 6);
  std::string text = fmt::format(
      "param N = {}; shared x, y, own[N]; mutex m;\nthread worker[N] {{ let seen = 0;\n", workers);
  for (int left = dice.between(1, workers > 4 ? 2 : 7 - workers); left > 0; --left)
    text += conc_statement(dice) + '\n';
  text += "}\n";
  if (dice.one_in(2)) {
    text += "thread boss { let seen = 0; ";
    for (int left = dice.between(1, 3); left > 0; --left) text += conc_statement(dice) + '\n';
    text += "}\n";
  }
  return text + dice.with_numbers(dice.pick({"", "final { assume(x != # || own[1] != #); }",
                                             "final { assert(x != # || y != # || own[0] != 2); }"}));
}

/// One read, whose value is used.
std::string look_at(Dice& dice, const std::string& cell, int value) {
  return dice.pick({fmt::format("if ({0} == {1}) {{ {0}; }}", cell, value),
                    fmt::format("assert({} != {});", cell, value),
                    fmt::format("if ({} == {}) {{ return; }}", cell, value),
                    fmt::format("kept = (kept + {}) % 3;", cell)});
}

std::string reader_statement(Dice& dice, int rare) {
  const std::string cell = dice.pick({"y", "y", "y", "f", "x"});
  const std::string one = look_at(dice, cell, rare);
  const std::string other = dice.one_in(3) ? look_at(dice, cell, dice.between(0, 3)) : cell + ';';
  const std::string guard = dice.pick({"1", "1", "1", "2", "2", "0", "3"});
  return dice.one_in(4) ? one : fmt::format("if (kept == {}) {{ {} }} else {{ {} }}", guard, one, other);
}

/// A thread that only reads, and falls behind a writer.
std::string conc_observer(Dice& dice) {
  const int rare = dice.between(1, 3);
  std::string text =
      fmt::format("shared f, x, y;\nthread writer {{ let rare = {};\n", rare_number(dice, rare));
  for (int value = 1, last = dice.between(2, 4); value <= last; ++value)
    text += fmt::format("f = {}; ", value);
  const int writes = dice.between(16, 22);
  text += fmt::format("for i in 0 .. {} {{ x = {}; }}\n", writes, dice.pick({"1", "1", "i % 2", "i > 9"}));
  for (int left = dice.between(1, 3); left > 0; --left)
    text +=
        dice.with_numbers(dice.pick({"y = rare;", "y = 0;", "y = rare;", "y = #;", "x = rare;", "f = y;"}));
  const int reads = dice.between(30, 35);
  text += fmt::format("}}\nthread reader {{ let kept = f; for i in 0 .. {} {{ {} }}\n", reads,
                      dice.pick({"x;", "x;", "x;", "if (x == 2) { return; }", "kept = (kept + x) % 3;"}));
  for (int left = dice.one_in(3) ? 2 : 1; left > 0; --left) text += reader_statement(dice, rare) + '\n';
  // What it has kept tells its states apart, but perhaps only on a path that no run takes.
  text += "if (" + dice.pick({"x > x", "x > x", "x > x", "f > f", "x", "0"}) +
          ") { for j in 0 .. 4 + kept { x; } }";
  return text + "}\n" +
         dice.with_numbers(dice.pick({"", "", "", "thread other { y = #; }", "thread other { f = y; }"}));
}

} // namespace

std::string conc_program(Dice& dice) { return dice.one_in(3) ? conc_observer(dice) : conc_workers(dice); }

} // namespace tracecount::fuzz
