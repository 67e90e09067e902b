#include "core/search/sc/awareness.hpp"

#include "core/search/sc/robustness.hpp"

namespace tracecount {

std::span<const Stance> Awareness::stances_of(Stance who) const {
  const auto owner = [](const Stance& each) { return std::pair(each.thread, each.holder); };
  const auto first = std::ranges::lower_bound(stances_, owner(who), {}, owner);
  return {first,
          std::find_if(first, stances_.end(), [&](const Stance& each) { return owner(each) != owner(who); })};
}

Stance::Bits Awareness::bits_of(Stance who, Location cell) const {
  who.cell = cell;
  const auto at = std::ranges::lower_bound(stances_, who.name(), {}, &Stance::name);
  return at != stances_.end() && at->name() == who.name() ? at->bits : 0;
}

void Awareness::add(Stance who, Location cell, Stance::Bits bits) {
  if (bits == 0) return;
  who.cell = cell;
  auto at = std::ranges::lower_bound(stances_, who.name(), {}, &Stance::name);
  if (at == stances_.end() || at->name() != who.name()) at = stances_.insert(at, who);
  at->bits |= bits;
}

void Awareness::pass(Stance to, Stance from, auto passed) {
  const std::span<const Stance> own = stances_of(from);
  for (const Stance& each : boost::container::small_vector<Stance, 16>(own.begin(), own.end()))
    add(to, each.cell, static_cast<Stance::Bits>(passed(each.bits)));
}

bool Awareness::is_moved_by(const Action& event) const {
  if (event.is_access())
    return event.order != MemoryOrder::NonAtomic && (!stances_.empty() || !is_mutex_step(event.atomic));
  return !stances_.empty() && !is_one_of(event.kind, ActionKind::Fence, ActionKind::Choose);
}

void Awareness::access(ThreadId thread, const Action& event, bool writes) {
  const Stance own{.thread = thread};
  const Stance latest{.holder = event.location};
  const MemoryOrder order = event.kind == ActionKind::Update && !writes ? event.failure_order : event.order;
  const unsigned learns = event.reads() && acquires(order) ? Stance::kKnows : 0;
  pass(own, latest, [&](unsigned bits) {
    return (bits & (Stance::kBehind | learns)) |
           (writes && (bits & Stance::kHasReaderBehind) != 0 ? Stance::kBehind : 0U);
  });
  if (!writes) {
    add(own, event.location, bits_of(latest, event.location) == 0 ? 0 : Stance::kBehind | Stance::kKnows);
    if (event.may_peek()) pass(latest, own, [](unsigned /*bits*/) { return Stance::kHasReaderBehind; });
    return;
  }
  // An update continues a release sequence.
  const unsigned kept = event.kind == ActionKind::Update ? Stance::kKnows : 0;
  for (Stance& each : stances_)
    if (each.holder == event.location) each.bits &= static_cast<Stance::Bits>(kept);
  std::erase_if(stances_, [&](const Stance& each) { return each.bits == 0 || each.cell == event.location; });
  if (!is_mutex_step(event.atomic)) add(own, event.location, Stance::kBehind | Stance::kKnows);
  pass(latest, own, [&](unsigned bits) { return releases(order) ? bits : Stance::kBehind; });
}

void Awareness::forget(const Automaton& automaton, const World& world, ThreadId moved) {
  boost::container::small_vector<Location, 16> settled;
  for (const Stance& stance : stances_of({.thread = moved}))
    if (std::ranges::all_of(automaton.threads(), [&](ThreadId each) {
          return !automaton.action(world.state(each)).is_event() || knows(each, stance.cell);
        }))
      settled.push_back(stance.cell);
  if (!settled.empty())
    std::erase_if(stances_, [&](const Stance& each) { return std::ranges::count(settled, each.cell) != 0; });
}

void Awareness::note(const Automaton& automaton, const World& world, const World::Change& step) {
  const Action& event = automaton.action(step.before);
  const ThreadId thread = step.turn.thread;
  if (event.is_access()) access(thread, event, step.touch.writes);
  if (event.kind == ActionKind::Spawn) pass({.thread = event.other}, {.thread = thread}, std::identity());
  for (const ThreadId other : automaton.threads())
    if (event.kind == ActionKind::JoinAll || (event.kind == ActionKind::Join && other == event.other))
      pass({.thread = thread}, {.thread = other}, std::identity());
  forget(automaton, world, thread);
}

} // namespace tracecount
