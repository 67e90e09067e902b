#include "core/models/values/sights.hpp"

namespace tracecount {

Imprint Sights::imprint_of(const Clock& clock) {
  Imprint imprint;
  for (const std::uint32_t reads : clock) imprint.add(reads);
  return imprint;
}

void Sights::take_in(Clock& clock, const Clock& other) {
  clock.resize(std::max(clock.size(), other.size()));
  std::ranges::transform(other, clock, clock.begin(), std::ranges::max);
}

Sights::Clock Sights::after_reading(ThreadId thread, Location cell) const {
  Clock clock = threads_.has(thread) ? threads_[thread] : Clock();
  if (const auto written = cells_.find(cell); written != cells_.end()) take_in(clock, written->second);
  return clock;
}

Imprint Sights::of_next(const Automaton& automaton, const World& world, ThreadId thread) const {
  const Action& action = automaton.action(world.state(thread));
  if (!is_read(action)) return {};
  Imprint imprint = imprint_of(after_reading(thread, action.location));
  imprint.add(static_cast<std::uint64_t>(action.part_of(world.value(automaton, action.location))));
  return imprint;
}

void Sights::note_next(const Automaton& automaton, const World& world, ThreadId thread) {
  if (automaton.program().equivalence != Equivalence::ReadsValueFrom) return;
  const Action& action = automaton.action(world.state(thread));
  threads_.grow_to(action.other == ThreadId::None ? thread : std::max(thread, action.other));
  Clock& own = threads_[thread];
  if (action.reads()) own = after_reading(thread, action.location);
  if (is_read(action)) {
    own.resize(std::max<std::size_t>(own.size(), raw(thread) + 1));
    ++own[raw(thread)];
  }
  if (action.kind == ActionKind::Spawn) threads_[action.other] = own;
  if (action.kind == ActionKind::Join) take_in(own, threads_[action.other]);
  if (action.kind == ActionKind::JoinAll)
    for (const Clock& other : threads_) take_in(own, other);
  if (!world.touch(automaton, thread).writes) return;
  if (own.empty())
    cells_.erase(action.location);
  else
    cells_[action.location] = own;
}

} // namespace tracecount
