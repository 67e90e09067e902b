// Whether the threads that have stopped after an idle round would spin for ever.
//
// A search stops a thread after a round of a spin loop that changed nothing. Usually the thread has only
// looked too early, and another run lets it through. But if every other thread has ended, waits or spins too,
// memory is final. So we let each such thread go on against that memory: if all come back to where they were,
// having changed nothing that another could see, the program can hang. Every model lets a thread see the last
// write to a cell in the end, so this holds under all of them.
//
// A timed wait that times out leaves no trace in our runs, but the real one is in its queue all that time. So
// there is no hang if another of these threads looks at a cell that the wait would write to get there.
#pragma once

#include "core/automaton/automaton.hpp"

#include <boost/container/flat_map.hpp>
#include <boost/container/flat_set.hpp>
#include <boost/container/small_vector.hpp>

namespace tracecount {

/// What a thread does that spins for ever.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a small set takes its memory along, and allocates none
struct Spinning {
  using Cells = boost::container::small_flat_set<Location, 4>;

  Cells reads{};   ///< but for mutexes
  Cells offered{}; ///< that it would write, had it not timed out
  [[nodiscard]] bool sees_offer_of(const Spinning& other) const {
    return std::ranges::any_of(reads, [&](Location cell) { return other.offered.contains(cell); });
  }
};

/// `final_value(location)` is the memory at the end of the run.
template <class FinalValue> class SoloSpinner {
public:
  SoloSpinner(Automaton& automaton, FinalValue final_value)
      : automaton_(automaton), final_value_(final_value) {}

  /// Empty if it gets through, waits, or changes something.
  std::optional<Spinning> spin_from(StateId state) {
    constexpr std::size_t kMostSteps = 10'000; // a hang of longer rounds is missed
    Spinning spinning;
    Changes changes;
    boost::container::small_vector<StateId, 4> stops;
    const auto is_unseen = [&](const Change& change) {
      return change.second == final_value_(change.first) || automaton_.is_private(state, change.first);
    };
    for (std::size_t steps = 0; steps < kMostSteps; ++steps) {
      const Action action = automaton_.action(state);
      Value read = 0;
      if (action.kind == ActionKind::Spinning) {
        if (!std::ranges::all_of(changes, is_unseen)) return std::nullopt;
        if (std::ranges::count(stops, state) != 0) return spinning;
        revive_garbage(state, changes);
        stops.push_back(state);
      } else if (action.is_whim) {
        if (is_timed_wait(state)) note_offers(state, changes, spinning.offered);
      } else if (!is_aside(action)) {
        if (!action.is_access()) return std::nullopt;
        const Effect effect = effect_of(action, read = value_in(changes, action.location));
        if (effect.writes()) changes[action.location] = effect.written;
        if (effect.waits() ||
            (effect.writes() && !is_on_mutex(action) && !is_unseen({action.location, effect.written})))
          return std::nullopt;
        if (action.reads() && !is_on_mutex(action)) spinning.reads.insert(action.location);
      }
      state = automaton_.next(state, read);
    }
    return std::nullopt;
  }

private:
  using Change = std::pair<Location, Value>;
  using Changes = boost::container::small_flat_map<Location, Value, 4>;

  static bool is_on_mutex(const Action& action) {
    return takes_mutex(action.atomic) || action.atomic == Atomic::Unlock;
  }

  /// Any other whim is a liberty that need never be taken, and has no words for the other way.
  bool is_timed_wait(StateId whim) {
    return !automaton_.program().code[automaton_.inspect(whim).frames.back().pc].arguments.empty();
  }

  /// It neither reads nor has an effect.
  [[nodiscard]] bool is_aside(const Action& action) const {
    if (action.kind != ActionKind::Write)
      return action.kind == ActionKind::Fence || action.atomic == Atomic::Elapse;
    const Address cell = automaton_.address(action.location);
    const Block* block = automaton_.blocks().at(cell);
    return block != nullptr && block->freed_flag() == cell && automaton_.blocks().is_mortal(*block);
  }

  Value value_in(const Changes& changes, Location cell) {
    const auto changed = changes.find(cell);
    if (changed != changes.end()) return changed->second;
    const Value value = final_value_(cell);
    return value == Block::kFreed && is_flag_of_garbage(cell) ? 0 : value;
  }

  /// The next round gets the blocks of the last one again, and must not find them freed.
  void revive_garbage(StateId stop, Changes& changes) {
    if (!automaton_.executable()->frees) return;
    const ThreadState& thread = automaton_.inspect(stop);
    garbage_ = {thread.name, thread.allocations};
    for (auto& [cell, value] : changes)
      if (is_flag_of_garbage(cell)) value = 0;
  }
  [[nodiscard]] bool is_flag_of_garbage(Location cell) const {
    const Address address = automaton_.address(cell);
    const Block* block = garbage_ ? automaton_.blocks().at(address) : nullptr;
    return block != nullptr && block->is_on_heap() && block->freed_flag() == address &&
           block->owner == garbage_->first && block->number > garbage_->second;
  }

  /// Follows the whim up to the next mutex that it lets go.
  void note_offers(StateId whim, Changes changes, Spinning::Cells& offered) {
    constexpr std::size_t kMostSteps = 30;
    std::optional<StateId> state = automaton_.try_next(whim, 1);
    for (std::size_t steps = 0; state && steps < kMostSteps; ++steps) {
      const Action action = automaton_.action(*state);
      if (!action.is_access() || action.atomic == Atomic::Unlock) return;
      const Value read = value_in(changes, action.location);
      const Effect effect = effect_of(action, read);
      if (effect.waits()) return;
      if (effect.writes()) changes[action.location] = effect.written;
      if (effect.writes() && effect.written != read && !is_on_mutex(action)) offered.insert(action.location);
      state = automaton_.try_next(*state, read);
    }
  }

  Automaton& automaton_;
  FinalValue final_value_;
  std::optional<std::pair<ThreadName, std::uint32_t>>
      garbage_; ///< the blocks of this thread after this number
};

enum class Stuck : std::uint8_t {
  No,
  Spinning,
  InTimedWaits, ///< each repeats one, and so waits for work
};

/// Of the threads that are Spinning, at the end of a run. Most runs end so, and it should allocate nothing.
template <class FinalValue>
Stuck how_stuck(Automaton& automaton, std::span<const StateId> spinners, FinalValue final_value) {
  boost::container::small_vector<Spinning, 4> all;
  for (const StateId state : spinners) {
    std::optional<Spinning> own = SoloSpinner(automaton, final_value).spin_from(state);
    const auto meet = [&](const Spinning& other) {
      return own->sees_offer_of(other) || other.sees_offer_of(*own);
    };
    if (!own || std::ranges::any_of(all, meet)) return Stuck::No;
    all.push_back(std::move(*own));
  }
  return std::ranges::any_of(all, [](const Spinning& each) { return each.offered.empty(); })
             ? Stuck::Spinning
             : Stuck::InTimedWaits;
}

} // namespace tracecount
