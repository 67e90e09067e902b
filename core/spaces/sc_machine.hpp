// Sequential consistency as an interleaving machine. Two steps conflict if they access one location and one
// of them writes, so the classes of runs are the Mazurkiewicz traces, and those are the execution graphs.
#pragma once

#include "core/machine/world.hpp"
#include "core/spaces/interleaving_machine.hpp"

namespace tracecount {

class ScMachine {
public:
  using State = World;
  using Change = World::Change;

  explicit ScMachine(ExecutablePtr executable) : machine_(std::move(executable)) {}

  Machine& automaton() { return machine_; }
  [[nodiscard]] World start() const { return World(machine_); }
  [[nodiscard]] const std::vector<Agent>& agents() const { return machine_.threads(); }

  [[nodiscard]] bool is_live(const World& world, Agent thread) const {
    return next(world, thread).is_event();
  }
  [[nodiscard]] bool enabled(const World& world, Agent thread) const {
    return world.enabled(machine_, thread);
  }
  [[nodiscard]] bool may_write(const World& world, Agent thread) const {
    return next(world, thread).may_write();
  }
  [[nodiscard]] std::size_t options(const World& world, Agent thread) const {
    return next(world, thread).options();
  }
  Change step(World& world, Turn turn) { return world.step(machine_, turn); }
  void undo(World& world, const Change& change) const { world.undo(machine_, change); }
  [[nodiscard]] bool conflicts(const World& world, Agent thread, const Change& change) const {
    return next(world, thread).location == change.touch.location &&
           world.touch(machine_, thread).conflicts_with(change.touch);
  }
  [[nodiscard]] bool failed(const World& world, const Change& change) const {
    return world.failed(machine_, change);
  }
  [[nodiscard]] Outcome outcome(const World& world, bool find_hang) {
    return world.outcome(machine_, find_hang);
  }
  static Witness witness(std::span<const Turn> run) { return interleaving(run); }
  static void hide(World& world, Agent thread) { world.hide(thread); }

  /// Appends the multiset of thread states, each with its sleep bit. Which thread is in which state does not
  /// change the count: a state holds its thread's name wherever the program can see names.
  void put_agents(std::string& key, const World& world, const SleepSet& asleep) {
    codes_.clear();
    for (const StateId state : world.states()) codes_.push_back(2 * static_cast<std::uint32_t>(state));
    for (const Agent thread : asleep) ++codes_[raw(thread)];
    std::ranges::sort(codes_);
    std::uint32_t last = 0;
    for (const std::uint32_t code : codes_) {
      if (code != 0) put_varint(key, code - last + 1);
      last = code;
    }
    key.push_back('\0');
  }

  static void put_memory(std::string& key, const World& world) {
    for (std::size_t index = 0; index < world.changes().size(); ++index)
      if (const Value change = world.changes()[make_id<Location>(index)]; change != 0) {
        put(key, index);
        put(key, change);
      }
  }

  // The facts speak of thread states.
  static bool is_quiet(auto& facts, const World& world, Agent thread) {
    return facts.is_quiet(world.state(thread));
  }
  static bool may_be_overtaken(auto& facts, const World& world, Agent thread, Agent other) {
    return facts.may_conflict(world.state(thread), other, world.state(other));
  }
  bool may_be_released(auto& facts, const World& world, Agent thread, Agent other) const {
    const Action& action = next(world, thread);
    if (action.kind == ActionKind::Update)
      return facts.may_release(world.state(thread), other, world.state(other));
    // A join waits for its thread, and until that has been spawned, for whoever may spawn it.
    return action.kind == ActionKind::JoinAll || other == action.other ||
           world.state(action.other) == StateId::Absent;
  }

private:
  [[nodiscard]] const Action& next(const World& world, Agent thread) const {
    return machine_.action(world.state(thread));
  }

  Machine machine_;
  std::vector<std::uint32_t> codes_;
};

} // namespace tracecount
