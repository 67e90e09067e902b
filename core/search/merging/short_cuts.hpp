// The table of short cuts: which serve each machine, and when each is worth a try.
#pragma once

#include "core/search/merging/crew/crew.hpp"
#include "core/search/merging/dead_ends.hpp"
#include "core/search/merging/horizon/horizon.hpp"
#include "core/search/merging/lookalikes.hpp"
#include "core/support/table.hpp"

namespace tracecount {

template <InterleavingMachine M> struct ShortCutKind {
  Required<Mechanism> name;
  /// Null if the program is not of the kind, or if it would not pay.
  Required<typename ShortCut<M>::Pointer (*)(Ground<M>&, Precedent)> try_on;
  /// A try costs time and a pass, so an easy count should be over by then.
  Required<std::uint64_t (*)(const Automaton&)> steps_before_try;
  /// It takes different states for equal. Each such lemma is about the machine's own keys, so only one of
  /// these is in force at a time.
  Required<bool> merges;
};

template <std::uint64_t kSteps> std::uint64_t after_steps(const Automaton& /*automaton*/) { return kSteps; }

/// A mirror for each worker follows every step, which takes about a sixteenth of a step of the search.
inline std::uint64_t when_mirrors_are_cheap(const Automaton& automaton) {
  return std::max<std::uint64_t>(50'000, automaton.threads().size() / 16 * automaton.steps().size());
}

template <InterleavingMachine M> std::vector<ShortCutKind<M>> short_cuts_for() {
  std::vector<ShortCutKind<M>> kinds;
  if constexpr (CrewMachine<M>)
    kinds.push_back({Mechanism::Crew, Crew<M>::try_on, when_mirrors_are_cheap, true});
  if constexpr (std::is_same_v<M, ScMachine> || std::is_same_v<M, BoundedMachine>)
    kinds.push_back({Mechanism::DeadEnds, DeadEnds<M>::try_on, after_steps<0>, false});
  if constexpr (std::is_same_v<M, ScMachine>) {
    kinds.push_back({Mechanism::Horizon, Horizon::try_on, Horizon::steps_before_try, true});
    kinds.push_back({Mechanism::Lookalikes, Lookalikes::try_on, after_steps<1'000'000>, true});
  }
  return kinds;
}

} // namespace tracecount
