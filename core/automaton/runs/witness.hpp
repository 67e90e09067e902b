// Runs that show a bug, a deadlock or an endless loop. A witness names only threads and reads-from edges;
// it is replayed with all values computed, so the report shows what the program really does.
#pragma once

#include "core/automaton/automaton.hpp"
#include "tracecount/errors.hpp"

#include <span>

namespace tracecount {

inline constexpr std::size_t kMostEvents = 1'000'000; ///< in one run

struct WitnessStep {
  static constexpr std::int64_t kInitial = -1;
  static constexpr std::int64_t kLatest = -2;
  ThreadId thread{};
  std::int64_t source = kLatest; ///< the index of the step whose write is read
  Option option = Option::First;
  std::uint32_t rank = 0; ///< a write's place in mo, from 1; 0 if mo is the order of the steps
};
using Witness = std::vector<WitnessStep>;

/// A sequentially consistent witness.
Witness interleaving(std::span<const Turn> turns);

/// The run in words. Threads that are left waiting or spinning get a last step that says for what.
Schedule narrate(const Automaton& automaton, const Witness& witness);

struct RacingAccess {
  ThreadId thread{};
  StateId state{}; ///< just before it
  bool writes = false;
};

/// The steps that lead to the two accesses. One that the witness lacks must be its thread's next.
Schedule narrate_race(Automaton& automaton, Witness witness, const RacingAccess& access,
                      const RacingAccess& other);

/// Precondition: some thread has failed at the end of the witness.
[[noreturn]] void report_bug(const Automaton& automaton, const Witness& witness);

/// Precondition: the witness is a whole run, and leaks a block.
[[noreturn]] void report_leak(const Automaton& automaton, const Witness& witness);

/// Reports a thread that fails before its first event, if there is one.
void report_bug_at_start(const Automaton& automaton);

/// The first time, a program with spin loops gets another try with `Restoring` on. Precondition: the witness
/// is longer than kMostEvents.
[[noreturn]] void refuse_endless_run(const Automaton& automaton, const Witness& witness);

/// An event in words, such as `read x = 1`.
std::string describe_event(const Automaton& automaton, const Action& action, Value read);

} // namespace tracecount
