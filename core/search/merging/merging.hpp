// All that decides which nodes of the sleep-set search are equal, and which need no visit.
//
// Write f(node) for the executions below a node. A search that merges nodes needs only keys. An exact count
// needs a `Merging`, which also answers for its keys: they may rest on guesses, so the search runs in
// *passes*, and only a pass in which every guess has held gives a count.
//
// The contract: while `holds` is true and no chores are left,
//
// - a node with the key of a closed node has its f, its bugs and its findings;
// - so has a node for which `recall` gives a count, and a barren node has f = 0 and hides neither;
// - the facts give persistent sets for every closed node.
//
// So each count that a pass has put together is right, also before the pass ends. The self-checking build
// recounts some of them (core/count/memo/audit.hpp).
#pragma once

#include "core/search/interleaving_machine.hpp"
#include "tracecount/deadline.hpp"
#include "tracecount/exact.hpp"

namespace tracecount {

/// A machine is one, whose equal keys always mean equal f. A search that draws the survivor of a merge by its
/// weight stays unbiased with any keys at all.
template <class K, class M>
concept NodeKeys = requires(K& keys, std::string& key, const typename M::State& state,
                            const SleepSet& asleep) {
  keys.put_key(key, state, asleep);
};

/// What a merging has learned besides the automaton's steps. Two that have the same steps and agree on their
/// terms give a key the same meaning. Checkpoints store this, field by field.
struct MergingTerms {
  struct OfShortCut {
    Mechanism name{};
    std::optional<std::string> own{}; ///< empty if it is out for good
  };

  Automaton::Size known{}; ///< when the pass began
  std::vector<Location> watched{};
  std::vector<OfShortCut> short_cuts{}; ///< those that have been tried
};

template <class G, class M>
concept Merging = NodeKeys<G, M> && FutureFacts<typename G::Facts, M> &&
    requires(G& merging, typename M::State& state, const SleepSet& asleep, Turn turn, std::size_t depth,
             std::uint64_t steps, const Count& executions, std::string& note, const Deadline& deadline,
             const MergingTerms& terms) {
  { merging.facts() } -> std::same_as<typename G::Facts&>;

  // Passes.
  merging.warm_up(deadline); // before the first
  merging.begin_pass();
  merging.begin_pass(terms.known); // as the first pass, if it joins one that began earlier
  merging.review(steps);           // of all passes so far; it may find that other guesses would now pay
  // The search asks after anything that can have taught the automaton a step. Once false, the pass only
  // learns.
  { merging.holds() } -> std::same_as<bool>;
  { merging.is_stuck() } -> std::same_as<bool>; // it cannot even learn, and must not make another step
  // Long work comes in pieces, all of which must be done before the search goes on.
  { merging.has_chores() } -> std::same_as<bool>;
  merging.do_chore();

  // The node that the search is at.
  merging.note_step(state, turn, depth); // it may hold an agent back, until that step is undone
  { merging.is_barren(state, asleep) } -> std::same_as<bool>;
  { merging.is_landmark(state, turn.thread) } -> std::same_as<bool>; // worth a key, though it does not branch
  { merging.recall(state, asleep) } -> std::same_as<const Count*>;
  { merging.finish(state) } -> std::same_as<RunEnd<typename M::State>>; // if no agent can move

  // The node whose key was made last. A note is stored with its count, and comes back with each use of that.
  merging.open();
  merging.close(executions, note); // the latest that is open
  merging.reuse(std::string_view(note));

  // For searchers that share their counts, at once or through a checkpoint. Their automata must number things
  // alike.
  { merging.can_be_shared() } -> std::same_as<bool>; // at once
  { merging.terms() } -> std::same_as<MergingTerms>;
  merging.learn(terms);                             // between passes
  { merging.accepts(terms) } -> std::same_as<bool>; // their keys mean the same, and will go on to

  { merging.bytes() } -> std::same_as<std::size_t>;
};

} // namespace tracecount
