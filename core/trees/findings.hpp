// What a search notes at its leaves besides complete executions.
#pragma once

#include "core/automaton/runs/outcome.hpp"
#include "core/automaton/runs/witness.hpp"
#include "core/program/values/checks.hpp"

namespace tracecount {

/// Notes a leaf, and tells whether it is complete. A leak is thrown as a bug, and so is a hang unless it is
/// tolerated.
template <class MakeWitness>
bool note_leaf(Findings& findings, const Automaton& automaton, Outcome outcome, MakeWitness witness) {
  const auto schedule = [&] { return narrate(automaton, witness()); };
  if (outcome == Outcome::Leak) report_leak(automaton, witness());
  findings.cut |= outcome == Outcome::Cut;
  if (outcome == Outcome::Deadlock && !findings.deadlock) findings.deadlock = schedule();
  if (outcome == Outcome::Hang && !findings.hang) {
    Schedule hang = schedule();
    if (automaton.program().finds_hangs)
      throw ProgramBug(
          tolerable_failure(hang.back().where + ": this loop can spin forever", Tolerable::Hangs), hang);
    findings.hang = std::move(hang);
  }
  return outcome == Outcome::Complete;
}

inline void merge(Findings& findings, const Findings& other) {
  findings.cut |= other.cut;
  if (!findings.deadlock) findings.deadlock = other.deadlock;
  if (!findings.hang) findings.hang = other.hang;
}

/// Checkpoints store this. Its first number has a flag for each thing that a later format has added.
template <> struct Encoding<Findings> {
  static constexpr std::uint64_t kIsCut = 1;
  static constexpr std::uint64_t kHasHang = 2;      // format 2
  static constexpr std::uint64_t kHasFullSteps = 4; // format 3

  static void put(std::string& out, const Findings& findings) {
    put_varint(out, (findings.cut ? kIsCut : 0) | (findings.hang ? kHasHang : 0) | kHasFullSteps);
    tracecount::put(out, findings.deadlock);
    if (findings.hang) tracecount::put(out, *findings.hang);
  }

  static void take(std::string_view& in, Findings& findings) {
    const std::uint64_t flags = take_varint(in);
    const auto take_steps = [&](Schedule& schedule) {
      if ((flags & kHasFullSteps) != 0) return tracecount::take(in, schedule);
      for (std::size_t left = take_length(in); left > 0; --left) {
        ScheduleStep& step = schedule.emplace_back();
        for (std::string* field : {&step.thread, &step.event, &step.where}) tracecount::take(in, *field);
      }
    };
    findings = {.cut = (flags & kIsCut) != 0};
    if (take_varint(in) != 0) take_steps(findings.deadlock.emplace());
    if ((flags & kHasHang) != 0) take_steps(findings.hang.emplace());
    if (flags >= 2 * kHasFullSteps || (findings.hang && findings.hang->empty())) throw MalformedBytes();
  }
};

} // namespace tracecount
