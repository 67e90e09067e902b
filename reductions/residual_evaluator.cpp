// A thread that remembers what is left of φ, and not the values that it has read. Two prefixes that leave the
// same formula then lead to one state, and all refuted prefixes of one length do too.
//
// Why the count stays: the variable of a round depends only on the values before it, and no variable is taken
// twice, so sequences and assignments still pair off one to one. Propagation and look-ahead only rule out a
// literal that no model with this prefix has. A round costs at most one propagation for each literal.
#include "reductions/evaluator.hpp"
#include "reductions/variable_order.hpp"
#include "reductions/xor_formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace tracecount {
namespace {

constexpr std::string_view kFunctions = R"(// What is left of phi is kept in two arrays.
//   out[N + l]  The literal l is ruled out. A variable with one literal out is forced, and waits for its
//               round. Once it has been read, both are out, so its value is forgotten.
//   met[c]      The values read so far satisfy line c. The first CLAUSES lines are clauses, and stay met; the
//               others are XOR lines, which each true variable toggles.
param N = VARIABLES;
param REFUTED = -1, NOTHING = 0, CONFLICT = N + 1;

// Gives the first variable to read, or REFUTED.
fn start(out[], met[]) {
  for line in CLAUSES .. LINES { met[line] = WANTS_EVEN[line - CLAUSES]; }
  for line in 0 .. LINES {
    let needed = needs(line, out, met);
    if (needed == CONFLICT || (needed != NOTHING && !propagate(needed, true, out, met))) {
      return refute(out, met);
    }
  }
  return next_variable(out, met);
}

// Gives `variable` its value. The result is the next variable to read, NOTHING after the last, or REFUTED.
fn take(variable, value, out[], met[]) {
  if (variable == REFUTED) { return REFUTED; }
  let literal = variable;
  if (!value) { literal = -variable; }
  if (out[N + literal]) { return refute(out, met); }
  let is_news = !out[N - literal] && matters(variable, met);
  if (is_news && !(propagate(literal, true, out, met) && look_ahead(out, met))) { return refute(out, met); }
  for place in USES_FROM[N + literal] .. USES_FROM[N + literal + 1] {
    let line = USES[place];
    if (line < CLAUSES) { met[line] = true; } else if (value) { met[line] = !met[line]; }
  }
  out[N + literal] = true;
  out[N - literal] = true;
  return next_variable(out, met);
}

// Forgets everything, so that all refuted prefixes are one state.
fn refute(out[], met[]) {
  for place in 0 .. 2 * N + 1 { out[place] = false; }
  for line in 0 .. LINES { met[line] = false; }
  return REFUTED;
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

// Unit propagation from `literal`; false on a conflict. Without `keep` it is only a trial, and is undone.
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
  return needed != CONFLICT;
}

// Weighs each literal by the open lines that it is in: five times as much for each literal less in the line.
// Marks the clauses that a forced value satisfies as met. Gives a literal of the shortest open line that was
// more than a pair at the start.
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
        met[line] = true;
        break;
      }
    }
    if (unset == 0 || (met[line] && line < CLAUSES)) { continue; }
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

// Tries both values of each variable that is likely to force others, and rules out one that ends in a
// conflict. False if both do.
fn look_ahead(out[], met[]) {
  if (BRANCHING == IN_ORDER) { return true; }
  let weight[2 * N + 1];
  weigh(weight, out, met);
  for variable in 1 .. N + 1 {
    if (out[N + variable] || out[N - variable]) { continue; }
    if (weight[N + variable] * weight[N - variable] < PAIR * PAIR) { continue; }
    if (!propagate(variable, false, out, met)) {
      if (!propagate(-variable, true, out, met)) { return false; }
    } else if (!propagate(-variable, false, out, met)) {
      propagate(variable, true, out, met);
    }
  }
  return true;
}

// Variables that are forced or no longer matter come first, so that only the open ones tell states apart.
// Among those, BRANCHING picks the first in ORDER, one of the shortest clause, or the heaviest.
fn next_variable(out[], met[]) {
  for index in 0 .. N {
    if (out[N + ORDER[index]] != out[N - ORDER[index]]) { return ORDER[index]; }
  }
  let weight[2 * N + 1];
  let in_shortest = weigh(weight, out, met);
  let best = NOTHING;
  let most = 0;
  for index in 0 .. N {
    let variable = ORDER[index];
    if (out[N + variable]) { continue; }
    let sum = weight[N + variable] + weight[N - variable];
    if (sum == 0) { return variable; }
    let score = 4 * weight[N + variable] * weight[N - variable] + PAIR * sum;
    if (best == NOTHING || (score > most && BRANCHING != IN_ORDER)) {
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
  return {fmt::format("let out[2 * VARIABLES + 1];\n  let met[LINES];\n  let variable = start(out, met);{}",
                      first_is_one ? "\n  if (variable > 0) { variable = 1; }" : ""),
          "variable = take(variable, value, out, met);", "(variable != REFUTED)",
          fmt::format(R"({}
// The formula: the literals of each line.
param LINES = {}, CLAUSES = {};
{}{}
// For each literal from -N to N, the lines that it is in.
{}
// An order that keeps few lines open at a time, and the way of branching that suits this formula.
{}param IN_ORDER = 0, SHORTEST_CLAUSE = 1, HEAVIEST = 2, BRANCHING = {};
)",
                      kFunctions, tidy.lines.size(), tidy.clauses, conc_rows("LITERALS", tidy.lines),
                      conc_table("WANTS_EVEN", {&tidy.wants_even, 1}),
                      conc_rows("USES", tidy.uses(formula.variables)), conc_table("ORDER", {&variables, 1}),
                      kBranchings.at(raw(order.branching)))};
}

} // namespace tracecount
