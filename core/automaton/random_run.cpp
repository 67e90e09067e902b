#include "core/automaton/random_run.hpp"

#include "core/automaton/witness.hpp"

#include <random>

namespace tracecount {
namespace {

/// An enabled thread: a random one of many tries, else the first from a random place on.
ThreadId pick_enabled(Machine& machine, const World& world, std::mt19937_64& random) {
  const std::vector<ThreadId>& threads = machine.threads();
  if (threads.empty()) return ThreadId::None;
  constexpr std::size_t kTries = 8;
  std::size_t at = 0;
  for (std::size_t tried = 0; tried < kTries + threads.size(); ++tried) {
    at = (tried < kTries ? random() : at + 1) % threads.size();
    if (world.enabled(machine, threads[at])) return threads[at];
  }
  return ThreadId::None;
}

Witness witness_of(const std::vector<World::Change>& changes) {
  std::vector<Turn> turns(changes.size());
  std::ranges::transform(changes, turns.begin(), &World::Change::turn);
  return interleaving(turns);
}

} // namespace

// A run changes thread at one step in 1, 2, 4 or 16, for at most kSwitching steps; from then on a thread
// runs for as long as it can, which is what exposes a spin loop.
void make_random_runs(Machine& machine, RunBudget budget, const Deadline& deadline,
                      const RunObserver& observe) {
  constexpr std::array<std::uint64_t, 4> kStays{16, 4, 2, 1};
  constexpr std::size_t kSwitching = 4096;
  report_bug_at_start(machine);
  std::mt19937_64 random(1);
  std::vector<World::Change> changes;
  for (std::size_t run = 0, events = 0; run < budget.runs && events < budget.events; ++run) {
    const std::size_t switching = run % 5 == 0 ? random() % (changes.size() + 1) : kSwitching;
    changes.clear();
    World world(machine);
    for (ThreadId thread = ThreadId::None;; ++events) {
      if (machine.tick() && deadline.passed()) return;
      if (!world.enabled(machine, thread) ||
          (changes.size() < switching && random() % kStays[run % kStays.size()] == 0))
        thread = pick_enabled(machine, world, random);
      if (thread == ThreadId::None) break;
      const std::size_t options = machine.action(world.state(thread)).options();
      changes.push_back(
          world.step(machine, {thread, make_id<Option>(options == 1 ? 0 : random() % options)}));
      if (world.failed(machine, changes.back())) report_bug(machine, witness_of(changes));
      if (changes.size() > kMostEvents) refuse_endless_run(machine, witness_of(changes));
    }
    if (observe) observe(changes);
  }
}

} // namespace tracecount
