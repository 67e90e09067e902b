// What the look-ahead gets to see of a node. Traits are hashes of things that do not depend on a machine's
// numbering, so what one machine has learned serves another.
#pragma once

#include "core/search/interleaving_machine.hpp"
#include "core/support/mix.hpp"
#include "estimators/population/look_ahead/look_ahead.hpp"

namespace tracecount {

template <InterleavingMachine M, class Guide> class Traits {
public:
  Traits(M& machine, Guide& guide) : machine_(machine), automaton_(machine.automaton()), guide_(guide) {}

  /// Of an expanded node. The list lasts until the next call.
  template <class Node> std::span<const Trait> of(const Node& node) {
    traits_.clear();
    live_.clear();
    of_states_.clear();
    const World& world = machine_.world(node.state);
    for (const Agent agent : machine_.agents()) {
      const StateId state = machine_.place(node.state, agent);
      if (const Action& action = automaton_.action(state); action.is_event())
        live_.push_back({agent, state, signs_of(state), sleeps(node, agent)});
      else if (action.is_futile() || action.kind == ActionKind::Cut)
        add(Kind::Stopped, 0);
    }
    for (const Live& each : live_) add_agent(node, world, each);
    add(Kind::Children, node.children);
    add_memory(world);
    return traits_;
  }

  /// Of the same node: one trait for the state of each agent.
  [[nodiscard]] std::span<const Trait> of_states() const { return of_states_; }

private:
  enum class Kind : std::uint8_t { Stopped, Children, Cell, State, Fate, AtPoint, AtCell, Wakers, Options };
  struct Signs {
    std::uint64_t state = 0;
    std::uint64_t point = 0; ///< the call stack
    std::uint64_t site = 0;  ///< that and the cell
  };
  struct Live {
    Agent agent;
    StateId state;
    Signs signs;
    bool sleeps;
  };

  static bool sleeps(const auto& node, Agent agent) {
    return std::ranges::count(node.asleep, agent) != 0 || std::ranges::count(node.frozen, agent) != 0;
  }

  Trait add(Kind kind, std::uint64_t first, std::uint64_t second = 0) {
    constexpr std::uint64_t kOdd = 0x9E3779B97F4A7C15U;
    return traits_.emplace_back(
        static_cast<Trait>(((first * 16 + raw(kind) + 1) * kOdd + second) * kOdd >> 48U));
  }

  Signs signs_of(StateId state) {
    if (!signs_.has(state) || signs_[state].state == 0) {
      Signs signs{.state = 1};
      for (const char byte : automaton_.packed(state))
        signs.state = mix(signs.state + static_cast<std::uint8_t>(byte) + 1);
      const Action action = automaton_.action(state);
      signs.point = raw(action.kind);
      if (action.is_event())
        for (const Frame& frame : automaton_.inspect(state).frames)
          signs.point = mix(signs.point + raw(frame.pc));
      signs.site = mix(signs.point + (action.is_access() ? raw(automaton_.address(action.location)) : 0));
      signs_.grow_to(state) = signs;
    }
    return signs_[state];
  }

  /// Where the thread would get if it went on alone, up to its first write. That shows a retry before it has
  /// failed.
  StateId fate_of(const World& world, StateId state) {
    constexpr int kMostReads = 4;
    for (int reads = 0; reads < kMostReads && automaton_.action(state).is_access(); ++reads) {
      const Action& action = automaton_.action(state);
      const Value value = world.value(automaton_, action.location);
      const Effect effect = effect_of(action, value);
      if (effect.waits() || (effect.writes() && reads > 0)) break;
      state = automaton_.next(state, value);
      if (effect.writes()) break;
    }
    return state;
  }

  void add_agent(const auto& node, const World& world, const Live& own) {
    const std::uint64_t mood = own.sleeps ? 1 : 0;
    // The k-th thread at a place has a term of its own, so that a factorial can be learned.
    std::uint64_t at_point = 0;
    std::uint64_t at_cell = 0;
    for (const Live* other = live_.data(); other != &own; ++other) {
      at_point += other->signs.point == own.signs.point && other->sleeps == own.sleeps ? 1 : 0;
      at_cell += other->signs.site == own.signs.site ? 1 : 0;
    }
    add(Kind::AtPoint, own.signs.point, 2 * at_point + mood);
    add(Kind::AtCell, own.signs.site, at_cell);
    of_states_.push_back(add(Kind::State, own.signs.state, mood));
    add(Kind::Fate, own.signs.site + mood, signs_of(fate_of(world, own.state)).site);
    if constexpr (M::kRivals == Rivals::Writes)
      add(Kind::Options, own.signs.point + mood, machine_.options(node.state, own.agent));
    if (!own.sleeps) return;
    const auto wakers = std::ranges::count_if(live_, [&](const Live& other) {
      return !other.sleeps && machine_.may_be_overtaken(guide_, node.state, own.agent, other.agent);
    });
    add(Kind::Wakers, own.signs.point, static_cast<std::uint64_t>(wakers));
  }

  /// Only in a small memory does each cell say much.
  void add_memory(const World& world) {
    constexpr std::size_t kMostCells = 40;
    const std::size_t before = traits_.size();
    for (Location cell{}; world.changes().has(cell); cell = make_id<Location>(raw(cell) + 1)) {
      if (world.changes()[cell] == 0) continue;
      add(Kind::Cell, mix(raw(automaton_.address(cell))), static_cast<std::uint64_t>(world.changes()[cell]));
      if (traits_.size() > before + kMostCells) return traits_.resize(before);
    }
  }

  M& machine_;
  Machine& automaton_;
  Guide& guide_;
  IdVector<StateId, Signs> signs_;
  std::vector<Live> live_;
  std::vector<Trait> traits_;
  std::vector<Trait> of_states_;
};

} // namespace tracecount
