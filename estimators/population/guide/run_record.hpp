// The steps of one of the explorer's runs, and the part of them that leads to a given one.
#pragma once

#include "core/search/interleaving_machine.hpp"

namespace tracecount {

struct Taken {
  Turn turn;
  std::optional<World::Change> event;
};

/// The last step, with those before it in program order, reads-from, spawns and joins.
inline std::vector<Taken> causes_of_last(const Automaton& automaton, std::span<const Taken> run) {
  IdVector<ThreadId, std::uint8_t> is_needed(automaton.threads().size());
  IdVector<Location, std::uint8_t> is_read(automaton.location_count());
  is_needed[run.back().event.value().turn.thread] = 1;
  std::vector<Taken> causes;
  for (auto step = run.rbegin(); step != run.rend(); ++step) {
    if (const std::optional<World::Change>& event = step->event) {
      const Action& action = automaton.action(event->before);
      std::uint8_t& needed = is_needed[event->turn.thread];
      if (event->touch.writes) needed |= std::exchange(is_read[action.location], 0);
      if (action.kind == ActionKind::Spawn) needed |= is_needed[action.other];
      if (needed == 0) continue;
      if (action.is_access() && action.kind != ActionKind::Write) is_read[action.location] = 1;
      if (action.kind == ActionKind::Join) is_needed[action.other] = 1;
      if (action.kind == ActionKind::JoinAll) std::ranges::fill(is_needed, 1);
    }
    causes.push_back(*step);
  }
  std::ranges::reverse(causes);
  return causes;
}

} // namespace tracecount
