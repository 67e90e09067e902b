// How a run that cannot go on has ended.
#pragma once

#include "core/automaton/rounds/hangs.hpp"
#include "core/automaton/runs/leaks.hpp"

namespace tracecount {

enum class Outcome : std::uint8_t { Complete, Blocked, Cut, Deadlock, Hang, Leak };

/// `state_of(thread)` is each thread's last state. Once a hang is known, `find_hang` saves the search for
/// more.
template <class StateOf, class FinalValue>
Outcome outcome_of(Automaton& automaton, StateOf state_of, FinalValue final_value, bool find_hang) {
  unsigned kinds = 0;
  bool waits_for_lock = false;
  bool waits_for_work = false;
  bool waits_for_thread = false;
  bool main_returned = false;
  bool is_rehearsal = false;
  bool has_failure = false; // that has only ended its thread; it explains why others never end
  for (const ThreadId thread : automaton.threads()) {
    const Action& action = automaton.action(state_of(thread));
    kinds |= 1U << raw(action.kind);
    has_failure |= action.has_failed;
    main_returned |= action.ends_process;
    is_rehearsal |= action.rehearses;
    if (!action.is_event()) continue;
    const bool for_work = is_one_of(action.atomic, Atomic::AwaitAbove, Atomic::SemaphoreWait);
    (for_work                            ? waits_for_work
     : action.kind == ActionKind::Update ? waits_for_lock
                                         : waits_for_thread) = true;
  }
  const auto some = [&](ActionKind kind) { return (kinds >> raw(kind) & 1U) != 0; };
  if (some(ActionKind::Cut)) return Outcome::Cut;
  if (some(ActionKind::Blocked)) return Outcome::Blocked;
  const Outcome ended = is_rehearsal ? Outcome::Blocked : Outcome::Complete;
  const bool only_drops = automaton.program().only_reach_error;
  if (some(ActionKind::Spinning)) {
    if (!(find_hang || has_failure) || only_drops || some(ActionKind::Exited)) return Outcome::Blocked;
    boost::container::small_vector<StateId, 16> spinners;
    for (const ThreadId thread : automaton.threads())
      if (automaton.action(state_of(thread)).kind == ActionKind::Spinning)
        spinners.push_back(state_of(thread));
    const Stuck stuck = how_stuck(automaton, {spinners.data(), spinners.size()}, final_value);
    if (stuck == Stuck::No) return Outcome::Blocked;
    if (has_failure) return ended;
    // The end of the process ends a thread that is meant to outlive `main`. The run has an idle round all the
    // same.
    const bool is_background = stuck == Stuck::InTimedWaits || automaton.program().detaches;
    return is_background && main_returned && !waits_for_lock ? Outcome::Blocked : Outcome::Hang;
  }
  // The end of the process ends a worker that waits for more, and whoever joins it. It excuses no lock.
  const bool excused =
      has_failure || some(ActionKind::Exited) || (main_returned && waits_for_work && !waits_for_lock);
  if (!excused && (waits_for_lock || waits_for_work || waits_for_thread))
    return only_drops ? Outcome::Blocked : Outcome::Deadlock;
  const bool leaks = automaton.program().finds_leaks && !has_failure && !is_rehearsal &&
                     find_leak(automaton, state_of, final_value) != nullptr;
  return leaks ? Outcome::Leak : ended;
}

} // namespace tracecount
