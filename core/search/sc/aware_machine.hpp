// Interleavings for a program with racing reads, checked along each run for robustness (awareness.hpp).
//
// A key has the stances to a write only while a thread that does not know it may still peek at its cell. A
// thread that `memo` holds back needs no check, since it has joined all whose writes it reads.
#pragma once

#include "core/search/sc/awareness.hpp"
#include "core/search/sc/sc_machine.hpp"

namespace tracecount {

class AwareMachine : public ScMachine {
public:
  struct State : World {
    std::shared_ptr<const Awareness> awareness{};
  };
  struct Change : ScMachine::Change {
    std::shared_ptr<const Awareness> earlier{}; ///< null if the step has left it alone
  };
  struct Sketch : World {
    std::vector<Stance> stances{};
  };

  using ScMachine::ScMachine;

  [[nodiscard]] State start() { return {ScMachine::start(), std::make_shared<Awareness>()}; }
  Change step(State& state, Turn turn);
  void undo(State& state, const Change& change) const {
    ScMachine::undo(state, change);
    if (change.earlier) state.awareness = change.earlier;
  }

  void sketch(Sketch& sketch, const State& state, const SleepSet& /*asleep*/, auto& uses) {
    world_of(sketch) = state;
    select(sketch.stances, state, uses);
  }
  static void visit_names(Sketch& sketch, auto&& visit) {
    for (Stance& stance : sketch.stances) {
      if (stance.holder != Location::None) visit(stance.holder);
      visit(stance.cell);
    }
    std::ranges::sort(sketch.stances, {}, &Stance::name);
  }
  void put_key(std::string& key, const Sketch& sketch, const SleepSet& asleep, auto& uses) {
    put_stances(key, sketch, sketch.stances, asleep);
    ScMachine::put_key(key, sketch, asleep, uses);
  }
  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const State& state, const SleepSet& asleep, Uses&& uses = {}) {
    select(selected_, state, uses);
    put_stances(key, state, selected_, asleep);
    ScMachine::put_key(key, state, asleep, uses);
  }

private:
  void select(std::vector<Stance>& selected, const State& state, auto& uses) {
    const auto anyone = [&](auto holds) {
      return std::ranges::any_of(agents(), [&](Agent each) { return is_live(state, each) && holds(each); });
    };
    at_risk_.clear();
    for (const Stance& stance : state.awareness->stances())
      if (stance.holder == stance.cell && anyone([&](ThreadId each) {
            return uses.use_of(state.state(each), stance.cell).peeks &&
                   !state.awareness->knows(each, stance.cell);
          }))
        at_risk_.push_back(stance.cell);
    selected.clear();
    for (const Stance& stance : state.awareness->stances())
      if (std::ranges::binary_search(at_risk_, stance.cell) &&
          (stance.holder == Location::None ? state.state(stance.thread) != StateId::Absent
                                           : anyone([&](ThreadId each) {
                                               return uses.use_of(state.state(each), stance.holder).accesses;
                                             })))
        selected.push_back(stance);
  }
  void put_stances(std::string& key, const World& world, std::span<const Stance> stances,
                   const SleepSet& asleep);

  std::vector<Location> at_risk_;
  std::vector<Stance> selected_;
  std::vector<std::string> parts_;
};

} // namespace tracecount
