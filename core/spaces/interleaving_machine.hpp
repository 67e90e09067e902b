// What the sleep-set search needs of a memory model: a machine whose runs are interleavings of its agents'
// steps, such that two runs are the same execution exactly if they differ by swaps of steps that do not
// conflict. Under sequential consistency the agents are the threads.
#pragma once

#include "core/machine/outcome.hpp"
#include "core/machine/witness.hpp"

namespace tracecount {

using Agent = ThreadId;

/// An agent sleeps while every run that starts with its next step is counted elsewhere (Godefroid).
using SleepSet = std::vector<Agent>;

template <class M>
concept InterleavingMachine = requires(M& machine, typename M::State& state, const typename M::Change& change,
                                       Agent agent, Turn turn, std::span<const Turn> run, std::string& key,
                                       const SleepSet& asleep) {
  { machine.start() } -> std::same_as<typename M::State>;
  {
    machine.agents()
    } -> std::same_as<const std::vector<Agent>&>;          // in an order that depends on the program alone
  { machine.is_live(state, agent) } -> std::same_as<bool>; // it has a next step, though perhaps it must wait
  { machine.enabled(state, agent) } -> std::same_as<bool>; // false for None
  { machine.may_write(state, agent) } -> std::same_as<bool>;
  { machine.options(state, agent) } -> std::same_as<std::size_t>; // each leads to other executions
  { machine.step(state, turn) } -> std::same_as<typename M::Change>;
  machine.undo(state, change);
  { machine.conflicts(state, agent, change) } -> std::same_as<bool>; // its next step, with the one just made
  { machine.failed(state, change) } -> std::same_as<bool>;
  { machine.outcome(state, true) } -> std::same_as<Outcome>;
  { machine.witness(run) } -> std::same_as<Witness>;
  machine.hide(state, agent);             // as if it were not there
  machine.put_agents(key, state, asleep); // these two together fix all that lies below a node
  machine.put_memory(key, state);
  { machine.automaton() } -> std::same_as<Machine&>;
};

/// What is known, or guessed, about the steps that agents will make. Persistent sets are built from it.
template <class F, class M>
concept FutureFacts = requires(M& machine, F& facts, const typename M::State& state, Agent agent) {
  { machine.is_quiet(facts, state, agent) } -> std::same_as<bool>; // its step conflicts with no one, ever
  {
    machine.may_be_overtaken(facts, state, agent, agent)
    } -> std::same_as<bool>; // by a conflicting step of the second
  {
    machine.may_be_released(facts, state, agent, agent)
    } -> std::same_as<bool>; // from its wait, by the second
};

} // namespace tracecount
