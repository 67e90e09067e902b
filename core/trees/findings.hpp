// What a search notes at its leaves besides complete executions.
#pragma once

#include "core/automaton/outcome.hpp"
#include "core/automaton/witness.hpp"

namespace tracecount {

/// Notes a leaf, and tells whether it is complete. A leak is thrown as a bug, and so is a hang if the program
/// is strict.
template <class MakeWitness>
bool note_leaf(Findings& findings, const Automaton& automaton, Outcome outcome, MakeWitness witness) {
  const auto schedule = [&] { return narrate(automaton, witness()); };
  if (outcome == Outcome::Leak) report_leak(automaton, witness());
  findings.cut |= outcome == Outcome::Cut;
  if (outcome == Outcome::Deadlock && !findings.deadlock) findings.deadlock = schedule();
  if (outcome == Outcome::Hang && !findings.hang) {
    Schedule hang = schedule();
    if (automaton.program().strict)
      throw ProgramBug(hang.back().where + ": this loop can spin forever", hang);
    findings.hang = std::move(hang);
  }
  return outcome == Outcome::Complete;
}

inline void merge(Findings& findings, const Findings& other) {
  findings.cut |= other.cut;
  if (!findings.deadlock) findings.deadlock = other.deadlock;
  if (!findings.hang) findings.hang = other.hang;
}

/// Checkpoints store this. Format 1 knew no hangs, and its first number was 0 or 1, so it reads as it is.
template <> struct Encoding<Findings> {
  static void put(std::string& out, const Findings& findings) {
    put_varint(out, (findings.cut ? 1U : 0U) | (findings.hang ? 2U : 0U));
    tracecount::put(out, findings.deadlock);
    if (findings.hang) tracecount::put(out, *findings.hang);
  }
  static void take(std::string_view& in, Findings& findings) {
    const std::uint64_t flags = take_varint(in);
    findings = {.cut = (flags & 1U) != 0};
    tracecount::take(in, findings.deadlock);
    if ((flags & 2U) != 0) tracecount::take(in, findings.hang.emplace());
    if (flags > 3 || (findings.hang && findings.hang->empty())) throw MalformedBytes();
  }
};

} // namespace tracecount
