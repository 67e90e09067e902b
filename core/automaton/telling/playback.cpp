#include "core/automaton/telling/playback.hpp"

namespace tracecount {

Playback::Playback(const Automaton& original)
    : original_(original),
      automaton_(prepare(original.executable()->source, original.executable()->model, Values::All)),
      states_(automaton_.starts()) {}

ThreadId Playback::thread_of(ThreadId in_original) const {
  return *std::ranges::lower_bound(automaton_.threads(), original_.name(in_original), {},
                                   [&](ThreadId thread) { return automaton_.name(thread); });
}

PlayedStep Playback::take(const WitnessStep& step) {
  const ThreadId thread = thread_of(step.thread);
  PlayedStep played{thread, states_[thread], automaton_.action(states_[thread])};
  const Action& action = played.action;
  Value written = 0;
  if (action.is_access()) {
    std::int64_t& latest = latest_.try_emplace(action.location, WitnessStep::kInitial).first->second;
    played.latest = latest;
    played.source = step.source == WitnessStep::kLatest ? latest : step.source;
    played.read = played.source >= 0 ? written_[static_cast<std::size_t>(played.source)]
                                     : automaton_.initial(action.location);
    if (const Effect effect = effect_of(action, played.read); effect.writes()) {
      played.writes = true;
      written = effect.written;
      latest = std::ssize(written_);
      if (auto& last = final_[action.location]; step.rank >= last.first) last = {step.rank, written};
    }
  }
  if (action.kind == ActionKind::Spawn) states_.grow_to(action.other) = action.child;
  if (action.kind == ActionKind::Join) played.read = automaton_.action(states_[action.other]).operand;
  if (action.kind == ActionKind::Choose) played.read = static_cast<Value>(step.option);
  written_.push_back(written);
  states_[thread] = automaton_.next(played.state, played.read);
  return played;
}

std::vector<PlayedStep> Playback::take_all(const Witness& witness) {
  std::vector<PlayedStep> run;
  run.reserve(witness.size());
  for (const WitnessStep& step : witness) run.push_back(take(step));
  return run;
}

void Playback::shed_states() {
  if (automaton_.bytes() <= most_bytes_) return;
  automaton_.forget_all_but(states_);
  most_bytes_ = 2 * automaton_.bytes() + kBytesBetweenSheddings;
}

Value Playback::final_value(Location location) const {
  const auto known = final_.find(location);
  return known == final_.end() ? automaton_.initial(location) : known->second.second;
}

} // namespace tracecount
