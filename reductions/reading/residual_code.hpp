// The functions of the reading thread, in `.conc`. residual_evaluator.cpp has their argument, and their
// tables.
#pragma once

#include <string_view>

namespace tracecount {

inline constexpr std::string_view kResidualCode =
    R"(// Between rounds, what is left of phi is kept in two small arrays.
//   kept  A bit for each variable that is gone, and then one for each line that is met. The first CLAUSES lines are
//         clauses; the others are XOR lines, which each true variable toggles. A bit is 0 if it need not be kept:
//         for the variables below todo[FIRST], which are all gone, and for a line that has no open variable.
//   todo  Variables that have become forced or free are only counted, and their rounds come first. After those
//         comes the round of the open variable todo[NEXT].
param WORD = 62, WORDS = (N + LINES) / WORD + 1;
param FORCED = 0, FREE = 1, NEXT = 2, FIRST = 3;
param REFUTED = -1, NOTHING = 0, CONFLICT = N + 1;

fn start(todo[]) {
  todo[FIRST] = 1;
  todo[NEXT] = FIRST_CHOICE;
  if (!FIRST_IS_ONE) { owe_the_rest(todo); }
}

// The rounds of the variables that are not in the kernel.
fn owe_the_rest(todo[]) {
  if (todo[NEXT] == REFUTED) { return; }
  todo[FORCED] = todo[FORCED] + FORCED_OUTSIDE;
  todo[FREE] = todo[FREE] + FREE_OUTSIDE;
}

fn take(round, value, kept[], todo[]) {
  if (todo[FORCED] > 0) {
    if (value) { todo[FORCED] = todo[FORCED] - 1; } else { refute(kept, todo); }
  } else if (todo[FREE] > 0) {
    todo[FREE] = todo[FREE] - 1;
  } else if (todo[NEXT] != REFUTED) {
    settle((2 * value - 1) * todo[NEXT], kept, todo);
    if (FIRST_IS_ONE && round == 0) { owe_the_rest(todo); }
  }
}

// Forgets everything, so that all refuted prefixes are one state.
fn refute(kept[], todo[]) {
  for word in 0 .. WORDS { kept[word] = 0; }
  todo[FORCED] = 0;
  todo[FREE] = 0;
  todo[NEXT] = REFUTED;
  todo[FIRST] = 1;
}

fn add(bit, change, kept[]) { kept[bit / WORD] = kept[bit / WORD] + change * POWERS[bit % WORD]; }

// Makes the literal true, and takes out all that follows from it. Meanwhile the bits are spread out:
//   out[N + l]  The literal l is ruled out. A variable with one literal out is set, and one with both is gone.
//   met[c]      The bit of line c.
//   trail       The number of the literals that are set, and then these.
fn settle(literal, kept[], todo[]) {
  let out[2 * N + 1];
  let met[LINES];
  let trail[N + 1];
  for place in N + 1 - todo[FIRST] .. N + todo[FIRST] { out[place] = true; }
  for word in 0 .. WORDS {
    let bit = word * WORD;
    let rest = kept[word];
    while (rest != 0) {
      if (rest % 2) {
        if (bit > N) { met[bit - N - 1] = true; } else { out[N + bit] = true; out[N - bit] = true; }
      }
      rest = rest / 2;
      bit = bit + 1;
    }
  }
  if (!propagate(literal, out, met, trail) || (BRANCHING != IN_ORDER && !look_ahead(out, met, trail))) {
    return refute(kept, todo);
  }
  let set = trail[0];
  meet_lines(out, met, trail, kept);
  for index in 1 .. set + 1 { free_neighbours(trail[index], out, met, trail); }
  todo[FORCED] = set - 1;
  todo[FREE] = trail[0] - set;
  for index in 1 .. trail[0] + 1 { forget(trail[index], out, met, kept); }
  while (todo[FIRST] <= N && out[N + todo[FIRST]]) {
    add(todo[FIRST], -1, kept);
    todo[FIRST] = todo[FIRST] + 1;
  }
  if (todo[FIRST] > N) {
    todo[NEXT] = NOTHING;
  } else if (BRANCHING == IN_ORDER) {
    todo[NEXT] = todo[FIRST];
  } else {
    todo[NEXT] = in_smallest_part(todo[FIRST], out, met);
  }
}

fn set_true(literal, out[], trail[]) {
  out[N - literal] = true;
  trail[0] = trail[0] + 1;
  trail[trail[0]] = literal;
}

// Unit propagation from an open literal. False on a conflict.
fn propagate(literal, out[], met[], trail[]) {
  let done = trail[0];
  set_true(literal, out, trail);
  while (done < trail[0]) {
    done = done + 1;
    let falsified = N - trail[done];
    for place in PARTNERS_FROM[falsified] .. PARTNERS_FROM[falsified + 1] {
      let partner = PARTNERS[place];
      if (out[N - partner]) { continue; }
      if (out[N + partner]) { return false; }
      set_true(partner, out, trail);
    }
    for place in USES_FROM[falsified] .. USES_FROM[falsified + 1] {
      let needed = needs(USES[place], out, met);
      if (needed == CONFLICT) { return false; }
      if (needed != NOTHING) { set_true(needed, out, trail); }
    }
  }
  return true;
}

// The literal that the line forces, or NOTHING, or CONFLICT if it cannot hold.
fn needs(line, out[], met[]) {
  if (line < CLAUSES && met[line]) { return NOTHING; }
  let holds = line >= CLAUSES && met[line] != WANTS_EVEN[line - CLAUSES];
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

// The open literals of the line, counted up to `enough`; 0 if it is a clause with a true one before that.
fn open_in(line, enough, out[]) {
  let open = 0;
  for place in LITERALS_FROM[line] .. LITERALS_FROM[line + 1] {
    let literal = LITERALS[place];
    if (out[N + literal]) { continue; }
    if (!out[N - literal]) {
      open = open + 1;
      if (open == enough) { break; }
    } else if (line < CLAUSES) {
      return 0;
    }
  }
  return open;
}

// Where a line has just been cut down to two literals, tries to make each false, and sets it if that ends in a
// conflict. It goes over them until none does. False if there is a conflict either way.
fn look_ahead(out[], met[], trail[]) {
  let harmless[2 * N + 1]; // in which sweep the literal has followed from one that had no conflict
  let sweep = 0;
  while (sweep < trail[0]) {
    sweep = trail[0];
    let done = 0;
    while (done < trail[0]) {
      done = done + 1;
      for use in USES_FROM[N - trail[done]] .. USES_FROM[N - trail[done] + 1] {
        let line = USES[use];
        if ((line < CLAUSES && met[line]) || open_in(line, 3, out) != 2) { continue; }
        for place in LITERALS_FROM[line] .. LITERALS_FROM[line + 1] {
          let literal = LITERALS[place];
          if (out[N + literal] || out[N - literal] || harmless[N - literal] == sweep) { continue; }
          let before = trail[0];
          let is_harmless = propagate(-literal, out, met, trail);
          for index in before + 1 .. trail[0] + 1 {
            out[N - trail[index]] = false;
            if (is_harmless) { harmless[N + trail[index]] = sweep; }
          }
          trail[0] = before;
          if (!is_harmless && !propagate(literal, out, met, trail)) { return false; }
        }
      }
    }
  }
  return true;
}

// The variables that are set are gone from now on, and their lines keep what they have done.
fn meet_lines(out[], met[], trail[], kept[]) {
  for index in 1 .. trail[0] + 1 {
    let literal = trail[index];
    out[N + literal] = true;
    for place in USES_FROM[N + literal] .. USES_FROM[N + literal + 1] {
      let line = USES[place];
      if ((line < CLAUSES && met[line]) || (line >= CLAUSES && literal < 0)) { continue; }
      add(N + 1 + line, 1 - 2 * met[line], kept);
      met[line] = !met[line];
    }
  }
}

// Of the variables that share a clause with this true literal, takes out those that are in no open line.
fn free_neighbours(literal, out[], met[], trail[]) {
  for place in PARTNERS_FROM[N + literal] .. PARTNERS_FROM[N + literal + 1] {
    take_out_if_free(PARTNERS[place], out, met, trail);
  }
  for use in USES_FROM[N + literal] .. USES_FROM[N + literal + 1] {
    for place in LITERALS_FROM[USES[use]] .. LITERALS_FROM[USES[use] + 1] {
      take_out_if_free(LITERALS[place], out, met, trail);
    }
  }
}

fn take_out_if_free(literal, out[], met[], trail[]) {
  if (out[N + literal] || matters(literal, out, met) || matters(-literal, out, met)) { return; }
  set_true(literal, out, trail);
  out[N + literal] = true;
}

// Whether the open literal is in a line that is still open.
fn matters(literal, out[], met[]) {
  for place in PARTNERS_FROM[N + literal] .. PARTNERS_FROM[N + literal + 1] {
    if (!out[N + PARTNERS[place]]) { return true; }
  }
  for place in USES_FROM[N + literal] .. USES_FROM[N + literal + 1] {
    if (USES[place] >= CLAUSES || !met[USES[place]]) { return true; }
  }
  return false;
}

// Keeps that the literal's variable is gone, and drops the bits of its lines that have no open variable now.
fn forget(literal, out[], met[], kept[]) {
  if (literal < 0) { literal = -literal; }
  add(literal, 1, kept);
  for side in 0 .. 2 {
    for place in USES_FROM[N + literal] .. USES_FROM[N + literal + 1] {
      let line = USES[place];
      if (!met[line] || open_in(line, 1, out)) { continue; }
      add(N + 1 + line, -1, kept);
      met[line] = false;
    }
    literal = -literal;
  }
}

// The open lines tie the open variables into parts. Gives the first or the heaviest variable of the smallest.
fn in_smallest_part(first, out[], met[]) {
  let seen[2 * N + 1];
  let seen_lines[LINES];
  let queue[N + 1]; // the number of the variables that were seen, and then these, part by part
  let open = 0;
  for variable in first .. N + 1 { open = open + !out[N + variable]; }
  let from = 0;
  let size = N + 1;
  for variable in first .. N + 1 {
    if (out[N + variable] || seen[N + variable]) { continue; }
    let before = queue[0];
    let done = before;
    see(variable, out, seen, queue);
    while (done < queue[0] && queue[0] < open) {
      done = done + 1;
      see_neighbours(queue[done], out, met, seen, seen_lines, queue);
      see_neighbours(-queue[done], out, met, seen, seen_lines, queue);
    }
    if (queue[0] - before < size) {
      from = before + 1;
      size = queue[0] - before;
    }
  }
  if (BRANCHING == SMALLEST_PART) { return queue[from]; }
  let heaviest = NOTHING;
  let most = -1;
  for index in from .. from + size {
    let variable = queue[index];
    if (variable < 0) { variable = -variable; }
    let if_true = weight(variable, out, met);
    let if_false = weight(-variable, out, met);
    let score = 4 * if_true * if_false + WEIGHTS[2] * (if_true + if_false);
    if (score > most || (score == most && variable < heaviest)) {
      heaviest = variable;
      most = score;
    }
  }
  return heaviest;
}

fn see(literal, out[], seen[], queue[]) {
  if (out[N + literal] || seen[N + literal]) { return; }
  seen[N + literal] = true;
  set_true(literal, seen, queue);
}

fn see_neighbours(literal, out[], met[], seen[], seen_lines[], queue[]) {
  for place in PARTNERS_FROM[N + literal] .. PARTNERS_FROM[N + literal + 1] { see(PARTNERS[place], out, seen, queue); }
  for use in USES_FROM[N + literal] .. USES_FROM[N + literal + 1] {
    let line = USES[use];
    if (seen_lines[line] || (line < CLAUSES && met[line])) { continue; }
    seen_lines[line] = true;
    for place in LITERALS_FROM[line] .. LITERALS_FROM[line + 1] { see(LITERALS[place], out, seen, queue); }
  }
}

// An open line counts five times as much for each open literal less in it.
fn weight(literal, out[], met[]) {
  let sum = 0;
  for place in PARTNERS_FROM[N + literal] .. PARTNERS_FROM[N + literal + 1] {
    sum = sum + !out[N + PARTNERS[place]] * WEIGHTS[2];
  }
  for place in USES_FROM[N + literal] .. USES_FROM[N + literal + 1] {
    let line = USES[place];
    if (line >= CLAUSES || !met[line]) { sum = sum + WEIGHTS[open_in(line, LONG, out)]; }
  }
  if (sum > MOST_WEIGHT) { return MOST_WEIGHT; }
  return sum;
}
)";

} // namespace tracecount
