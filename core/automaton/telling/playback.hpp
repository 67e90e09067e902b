// A witness, played on an automaton of its own that computes all values.
#pragma once

#include "core/automaton/runs/witness.hpp"

#include <map>

namespace tracecount {

/// What one step of a witness has done.
struct PlayedStep {
  ThreadId thread{};
  StateId state{}; ///< before it
  Action action;
  Value read = 0;
  bool writes = false;
  std::int64_t source = WitnessStep::kInitial; ///< the step whose write it reads
  std::int64_t latest = WitnessStep::kInitial; ///< the last step before it that has written there

  [[nodiscard]] bool is_stale() const { return action.reads() && source != latest; }
};

class Playback {
public:
  explicit Playback(const Automaton& original);

  Automaton& automaton() { return automaton_; }
  [[nodiscard]] ThreadId thread_of(ThreadId in_original) const;
  StateId state(ThreadId thread) { return states_.grow_to(thread); }

  PlayedStep take(const WitnessStep& step);
  std::vector<PlayedStep> take_all(const Witness& witness);
  /// It keeps a long playback small. No state from before may be used again.
  void shed_states();

  [[nodiscard]] Value final_value(Location location) const;

private:
  const Automaton& original_;
  Automaton automaton_;
  IdVector<ThreadId, StateId> states_;
  std::vector<Value> written_;
  std::map<Location, std::int64_t> latest_;
  std::map<Location, std::pair<std::uint32_t, Value>> final_; ///< the write that is last in mo, with its rank
  std::size_t most_bytes_ = kBytesBetweenSheddings;
};

} // namespace tracecount
