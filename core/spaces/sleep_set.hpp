// Sleep sets (Godefroid): a thread sleeps while every run that starts with its next event is counted
// elsewhere. A search that keeps them meets each Mazurkiewicz trace once, and what lies below a node depends
// only on the state and the sleep set.
#pragma once

#include "core/machine/world.hpp"

namespace tracecount {

using SleepSet = std::vector<ThreadId>;

/// Wakes the threads whose next event conflicts with the one just done.
inline void wake(SleepSet& asleep, const Machine& machine, const World& world, Touch done) {
  std::erase_if(asleep, [&](ThreadId thread) {
    return machine.action(world.state(thread)).location == done.location &&
           world.touch(machine, thread).conflicts_with(done);
  });
}

/// Appends the multiset of thread states, each with its sleep bit. Which thread is in which state does not
/// change the count: a state holds its thread's name wherever the program can see names.
inline void put_threads(std::string& key, const World& world, const SleepSet& asleep,
                        std::vector<std::uint32_t>& scratch) {
  scratch.clear();
  for (const StateId state : world.states()) scratch.push_back(2 * static_cast<std::uint32_t>(state));
  for (const ThreadId thread : asleep) ++scratch[raw(thread)];
  std::ranges::sort(scratch);
  std::uint32_t last = 0;
  for (const std::uint32_t state : scratch) {
    if (state != 0) put_varint(key, state - last + 1);
    last = state;
  }
  key.push_back('\0');
}

} // namespace tracecount
