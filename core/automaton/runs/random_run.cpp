#include "core/automaton/runs/random_run.hpp"

#include "core/automaton/runs/witness.hpp"

#include <random>

namespace tracecount {
namespace {

/// An enabled thread: a random one of many tries, else the first from a random place on.
ThreadId pick_enabled(Automaton& automaton, const World& world, std::mt19937_64& random) {
  const std::vector<ThreadId>& threads = automaton.threads();
  if (threads.empty()) return ThreadId::None;
  constexpr std::size_t kTries = 8;
  std::size_t at = 0;
  for (std::size_t tried = 0; tried < kTries + threads.size(); ++tried) {
    at = (tried < kTries ? random() : at + 1) % threads.size();
    if (world.enabled(automaton, threads[at])) return threads[at];
  }
  return ThreadId::None;
}

} // namespace

// A run changes thread at one step in 1, 2, 4 or 16, for at most kSwitching steps; from then on a thread
// runs for as long as it can, and each of its timed waits times out, which is what exposes a spin loop.
void make_random_runs(Automaton& automaton, RunBudget budget, const Deadline& deadline) {
  constexpr std::array<std::uint64_t, 4> kStays{16, 4, 2, 1};
  constexpr std::size_t kSwitching = 4096;
  report_bug_at_start(automaton);
  std::mt19937_64 random(1);
  std::vector<Turn> turns;
  std::size_t most_bytes = kBytesBetweenSheddings;
  for (std::size_t run = 0, events = 0; run < budget.runs && events < budget.events; ++run) {
    const std::size_t switching = run % 5 == 0 ? random() % (turns.size() + 1) : kSwitching;
    // Under a bound, the few preemptions should not always come first.
    const std::size_t first_switch = automaton.program().preemptions ? random() % (turns.size() + 1) : 0;
    std::size_t preemptions_left = automaton.program().preemptions.value_or(kSwitching);
    turns.clear();
    World world(automaton);
    for (ThreadId thread = ThreadId::None;; ++events) {
      if (automaton.tick() && deadline.passed()) return;
      if (!world.enabled(automaton, thread)) {
        thread = pick_enabled(automaton, world, random);
      } else if (turns.size() < switching && random() % kStays[run % kStays.size()] == 0 &&
                 turns.size() >= first_switch && preemptions_left > 0) {
        thread = pick_enabled(automaton, world, random);
        --preemptions_left;
      }
      if (thread == ThreadId::None) break;
      const Action& action = automaton.action(world.state(thread));
      const std::size_t option = action.options() == 1 ? 0 : random() % action.options();
      turns.push_back({thread, make_id<Option>(action.is_whim && turns.size() >= switching ? 0 : option)});
      if (world.failed(automaton, world.step(automaton, turns.back())))
        report_bug(automaton, interleaving(turns));
      if (turns.size() > kMostEvents) refuse_endless_run(automaton, interleaving(turns));
      if (!budget.keeps_steps && automaton.bytes() > most_bytes) {
        world.shed_states(automaton);
        most_bytes = 2 * automaton.bytes() + kBytesBetweenSheddings;
      }
    }
  }
}

} // namespace tracecount
