// A thread that remembers what is left of φ, and not the values that it has read. Two prefixes that leave the
// same formula then lead to one state, and all refuted prefixes of one length do too.
//
// Why the count stays: the variable of a round depends only on the values before it, and no variable is taken
// twice, so sequences and assignments still pair off one to one. In the round of a forced variable, 1 stands
// for the value that it must have. Propagation and look-ahead only rule out a literal that no model with this
// prefix has. A round costs at most a few propagations for each literal.
#include "reductions/formulas/xor_formula.hpp"
#include "reductions/reading/evaluator.hpp"
#include "reductions/reading/variable_order.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace tracecount {
namespace {

constexpr std::string_view kFunctions = R"(// Between rounds, what is left of phi is kept in two small arrays.
//   left  A bit for each variable that is still open, and then one for each line that is not yet met. The first
//         CLAUSES lines are clauses; the others are XOR lines, which each true variable toggles.
//   todo  Variables that have become forced or free are only counted, and their rounds come first. After those
//         comes the round of an open variable.
param N = VARIABLES, WORD = 62, WORDS = (N + LINES) / WORD + 1;
param FORCED = 0, FREE = 1, NEXT = 2;
param REFUTED = -1, NOTHING = 0, CONFLICT = N + 1;

fn start(left[], todo[]) {
  for bit in 1 .. N + 1 + LINES {
    if (bit <= N + CLAUSES || !WANTS_EVEN[bit - N - 1 - CLAUSES]) { add(bit, 1, left); }
  }
  if (FIRST_IS_ONE && N > 0) { todo[NEXT] = 1; } else { settle(NOTHING, true, left, todo); }
}

fn take(round, value, left[], todo[]) {
  if (todo[FORCED] > 0) {
    if (value) { todo[FORCED] = todo[FORCED] - 1; } else { refute(left, todo); }
  } else if (todo[FREE] > 0) {
    todo[FREE] = todo[FREE] - 1;
  } else if (todo[NEXT] != REFUTED) {
    settle((2 * value - 1) * todo[NEXT], FIRST_IS_ONE && round == 0, left, todo);
  }
}

fn add(bit, sign, left[]) { left[bit / WORD] = left[bit / WORD] + sign * POWERS[bit % WORD]; }

// Forgets everything, so that all refuted prefixes are one state.
fn refute(left[], todo[]) {
  for word in 0 .. WORDS { left[word] = 0; }
  todo[FORCED] = 0;
  todo[FREE] = 0;
  todo[NEXT] = REFUTED;
}

// Makes the literal true, and takes out all that follows from it. Meanwhile the bits are spread out:
//   out[N + l]  The literal l is ruled out. A variable with one literal out is forced, and one with both is gone.
//   met[c]      Line c is met.
fn settle(literal, is_first, left[], todo[]) {
  let out[2 * N + 1] = true;
  let met[LINES] = true;
  for word in 0 .. WORDS {
    let bit = word * WORD;
    let rest = left[word];
    while (rest != 0) {
      if (rest % 2) {
        if (bit > N) { met[bit - N - 1] = false; } else { out[N + bit] = false; out[N - bit] = false; }
      }
      rest = rest / 2;
      bit = bit + 1;
    }
  }
  if (literal != NOTHING && !propagate(literal, true, out, met)) { return refute(left, todo); }
  if (is_first && !(enforce_units(out, met) && probe(out, met))) { return refute(left, todo); }
  if (!look_ahead(out, met)) { return refute(left, todo); }
  let closed[LINES + 1];
  todo[FORCED] = take_out_forced(out, met, left, closed) - (literal != NOTHING);
  if (is_first) {
    for variable in 1 .. N + 1 { take_out_if_free(variable, out, met, left, todo); }
  }
  for index in 1 .. closed[0] + 1 {
    for place in LITERALS_FROM[closed[index]] .. LITERALS_FROM[closed[index] + 1] {
      if (!out[N + LITERALS[place]]) { take_out_if_free(LITERALS[place], out, met, left, todo); }
    }
  }
  todo[NEXT] = next_variable(out, met);
}

// Gives their number. The clauses that they meet are listed in `closed`, after their own number.
fn take_out_forced(out[], met[], left[], closed[]) {
  let forced = 0;
  for variable in 1 .. N + 1 {
    if (out[N + variable] == out[N - variable]) { continue; }
    let literal = variable;
    if (out[N + variable]) { literal = -variable; }
    for place in USES_FROM[N + literal] .. USES_FROM[N + literal + 1] {
      let line = USES[place];
      if (line < CLAUSES) {
        if (met[line]) { continue; }
        closed[0] = closed[0] + 1;
        closed[closed[0]] = line;
      } else if (literal < 0) {
        continue;
      }
      add(N + 1 + line, 2 * met[line] - 1, left);
      met[line] = !met[line];
    }
    out[N + literal] = true;
    add(variable, -1, left);
    forced = forced + 1;
  }
  return forced;
}

fn take_out_if_free(variable, out[], met[], left[], todo[]) {
  if (out[N + variable] || matters(variable, met)) { return; }
  out[N + variable] = true;
  out[N - variable] = true;
  if (variable < 0) { variable = -variable; }
  add(variable, -1, left);
  todo[FREE] = todo[FREE] + 1;
}

// False on a conflict.
fn enforce_units(out[], met[]) {
  for line in 0 .. LINES {
    let needed = needs(line, out, met);
    if (needed == CONFLICT || (needed != NOTHING && !propagate(needed, true, out, met))) { return false; }
  }
  return true;
}

// Tries both values of the variable, and rules out one that ends in a conflict. Gives the number of literals
// that it has set on the way, or 0 if both values fail.
fn try_both(variable, out[], met[]) {
  let if_true = propagate(variable, false, out, met);
  if (!if_true) { return propagate(-variable, true, out, met); }
  let if_false = propagate(-variable, false, out, met);
  if (!if_false) { return propagate(variable, true, out, met); }
  return if_true + if_false;
}

// Does that once for every variable, as far as a fixed effort goes.
fn probe(out[], met[]) {
  let effort = 0;
  for variable in 1 .. N + 1 {
    if (effort > PROBES) { break; }
    if (out[N + variable] || out[N - variable]) { continue; }
    let set = try_both(variable, out, met);
    if (!set) { return false; }
    effort = effort + set + N / 256;
  }
  return true;
}

// Whether the variable is in a line that is still open.
fn matters(variable, met[]) {
  for side in 0 .. 2 {
    for place in USES_FROM[N + variable] .. USES_FROM[N + variable + 1] {
      if (USES[place] >= CLAUSES || !met[USES[place]]) { return true; }
    }
    variable = -variable;
  }
  return false;
}

// The literal that the line forces, or NOTHING, or CONFLICT if it cannot hold.
fn needs(line, out[], met[]) {
  let holds = met[line];
  if (holds && line < CLAUSES) { return NOTHING; }
  let last_chance = CONFLICT;
  for place in LITERALS_FROM[line] .. LITERALS_FROM[line + 1] {
    let literal = LITERALS[place];
    if (out[N + literal]) { continue; }
    if (out[N - literal]) {
      if (line < CLAUSES) { return NOTHING; }
      holds = !holds;
    } else {
      if (last_chance != CONFLICT) { return NOTHING; }
      last_chance = literal;
    }
  }
  if (!holds) { return last_chance; }
  if (last_chance == CONFLICT) { return NOTHING; }
  return -last_chance;
}

// Unit propagation from `literal`. Gives the number of literals set, or 0 on a conflict. Without `keep` it is
// only a trial, and is undone.
fn propagate(literal, keep, out[], met[]) {
  let queue[N];
  queue[0] = literal;
  out[N - literal] = true;
  let size = 1;
  let done = 0;
  let needed = NOTHING;
  while (done < size && needed != CONFLICT) {
    let falsified = N - queue[done];
    done = done + 1;
    for place in USES_FROM[falsified] .. USES_FROM[falsified + 1] {
      needed = needs(USES[place], out, met);
      if (needed == CONFLICT) { break; }
      if (needed != NOTHING) {
        out[N - needed] = true;
        queue[size] = needed;
        size = size + 1;
      }
    }
  }
  if (!keep) {
    for index in 0 .. size { out[N - queue[index]] = false; }
  }
  return (needed != CONFLICT) * size;
}

// Weighs each literal by the open lines that it is in: five times as much for each literal less in the line.
// Gives a literal of the shortest open line that was more than a pair at the start.
param WEIGHTS = [0, 0, 15625, 3125, 625, 125, 25, 5, 1], LONG = 8, PAIR = WEIGHTS[2];
fn weigh(weight[], out[], met[]) {
  let shortest = N + 1;
  let in_shortest = NOTHING;
  for line in 0 .. LINES {
    if (met[line] && line < CLAUSES) { continue; }
    let unset = 0;
    let first = NOTHING;
    for place in LITERALS_FROM[line] .. LITERALS_FROM[line + 1] {
      let literal = LITERALS[place];
      if (out[N + literal]) { continue; }
      if (!out[N - literal]) {
        if (unset == 0) { first = literal; }
        unset = unset + 1;
      } else if (line < CLAUSES) {
        unset = 0;
        break;
      }
    }
    if (unset == 0) { continue; }
    if (unset < shortest && LITERALS_FROM[line + 1] - LITERALS_FROM[line] > 2) {
      shortest = unset;
      in_shortest = first;
    }
    if (unset > LONG) { unset = LONG; }
    for place in LITERALS_FROM[line] .. LITERALS_FROM[line + 1] {
      let literal = LITERALS[place];
      weight[N + literal] = weight[N + literal] + WEIGHTS[unset];
      if (line >= CLAUSES) { weight[N - literal] = weight[N - literal] + WEIGHTS[unset]; }
    }
  }
  return in_shortest;
}

// Tries both values of each variable that is likely to force others. False on a conflict.
fn look_ahead(out[], met[]) {
  if (BRANCHING == IN_ORDER) { return true; }
  let weight[2 * N + 1];
  weigh(weight, out, met);
  for variable in 1 .. N + 1 {
    if (out[N + variable] || out[N - variable]) { continue; }
    if (weight[N + variable] * weight[N - variable] < PAIR * PAIR) { continue; }
    if (!try_both(variable, out, met)) { return false; }
  }
  return true;
}

// BRANCHING picks the first open variable in ORDER, one of the shortest clause, or the heaviest.
fn next_variable(out[], met[]) {
  if (BRANCHING == IN_ORDER) {
    for index in 0 .. N {
      if (!out[N + ORDER[index]]) { return ORDER[index]; }
    }
    return NOTHING;
  }
  let weight[2 * N + 1];
  let in_shortest = weigh(weight, out, met);
  let best = NOTHING;
  let most = 0;
  for index in 0 .. N {
    let variable = ORDER[index];
    if (out[N + variable]) { continue; }
    let sum = weight[N + variable] + weight[N - variable];
    let score = 4 * weight[N + variable] * weight[N - variable] + PAIR * sum;
    if (best == NOTHING || score > most) {
      best = variable;
      most = score;
    }
  }
  if (BRANCHING != SHORTEST_CLAUSE || in_shortest == NOTHING) { return best; }
  if (in_shortest < 0) { return -in_shortest; }
  return in_shortest;
}
)";

using Row = std::vector<std::int64_t>;

/// The formula as the functions above need it: no line has a variable twice, and XOR lines have no signs.
struct TidyLines {
  std::vector<Row> lines;
  std::size_t clauses = 0;
  Row wants_even;

  explicit TidyLines(const XorFormula& formula) {
    for (Clause clause : formula.clauses) {
      std::ranges::sort(clause);
      clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
      const bool tautology = std::ranges::adjacent_find(clause, {}, &Literal::variable) != clause.end();
      if (!tautology) std::ranges::transform(clause, std::back_inserter(lines.emplace_back()), to_integer);
    }
    clauses = lines.size();
    for (Clause line : formula.xors) {
      std::ranges::sort(line);
      Row& variables = lines.emplace_back();
      wants_even.push_back(std::ranges::count(line, false, &Literal::positive) % 2);
      for (const Literal literal : line) {
        const auto variable = static_cast<std::int64_t>(literal.variable);
        if (!variables.empty() && variables.back() == variable)
          variables.pop_back(); // x ⊕ x = 0
        else
          variables.push_back(variable);
      }
    }
  }

  /// For each literal from −n to n, the lines that it is in. An XOR line is listed under both signs.
  [[nodiscard]] std::vector<Row> uses(std::int64_t variables) const {
    std::vector<Row> rows(static_cast<std::size_t>(2 * variables + 1));
    for (std::size_t line = 0; line < lines.size(); ++line)
      for (const std::int64_t literal : lines[line]) {
        rows[static_cast<std::size_t>(variables + literal)].push_back(static_cast<std::int64_t>(line));
        if (line >= clauses)
          rows[static_cast<std::size_t>(variables - literal)].push_back(static_cast<std::int64_t>(line));
      }
    return rows;
  }
};

} // namespace

Evaluator residual_evaluator(const XorFormula& formula, bool first_is_one) {
  constexpr std::array kBranchings{"IN_ORDER", "SHORTEST_CLAUSE", "HEAVIEST"};
  const TidyLines tidy(formula);
  const VariableOrder order = order_variables(formula);
  Row variables;
  for (const Variable variable : order.variables) variables.push_back(static_cast<std::int64_t>(variable));
  Row powers{1};
  while (powers.size() < 62) powers.push_back(2 * powers.back());
  // Each literal that a probe sets costs a look at all lines that it shortens.
  constexpr std::size_t kEffortOfProbes = 5'000'000;
  std::size_t looks = 0;
  for (const Row& line : tidy.lines) looks += line.size() * line.size();
  const std::size_t probes = kEffortOfProbes / (8 + looks / (formula.variables + 1));
  return {"let left[WORDS];\n  let todo[3];\n  start(left, todo);", "take(round, value, left, todo);",
          "(todo[NEXT] != REFUTED)",
          fmt::format(R"(param LINES = {}, CLAUSES = {}, FIRST_IS_ONE = {}, PROBES = {};
{}
{}
// The formula: the literals of each line.
{}{}
// For each literal from -N to N, the lines that it is in.
{}
// An order that keeps few lines open at a time, and the way of branching that suits this formula.
{}param IN_ORDER = 0, SHORTEST_CLAUSE = 1, HEAVIEST = 2, BRANCHING = {};
)",
                      tidy.lines.size(), tidy.clauses, first_is_one ? 1 : 0, probes,
                      conc_table("POWERS", {&powers, 1}), kFunctions, conc_rows("LITERALS", tidy.lines),
                      conc_table("WANTS_EVEN", {&tidy.wants_even, 1}),
                      conc_rows("USES", tidy.uses(formula.variables)), conc_table("ORDER", {&variables, 1}),
                      kBranchings.at(raw(order.branching)))};
}

} // namespace tracecount
