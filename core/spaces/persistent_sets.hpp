// Persistent sets: threads such that, until one of them moves, no other thread can conflict with their next
// events. Every maximal trace then has a run that starts with one of them, so a search may skip the rest.
#pragma once

#include "core/spaces/sleep_set.hpp"

namespace tracecount {

template <class F>
concept FutureFacts = requires(F& facts, StateId state, ThreadId thread) {
  { facts.is_quiet(state) } -> std::same_as<bool>;                    // its event conflicts with no one, ever
  { facts.may_conflict(state, thread, state) } -> std::same_as<bool>; // ... with the future of this thread
  { facts.may_release(state, thread, state) } -> std::same_as<bool>;  // this thread may end its wait
};

class PersistentSets {
public:
  /// Sets `choices` to the awake, enabled threads of a persistent set with few of them. Returns false at the
  /// end of a run; with true and no choices, every way on is asleep. `last` has just moved, or is None.
  template <FutureFacts Facts>
  bool choose(const Machine& machine, const World& world, Facts& facts, const SleepSet& asleep, ThreadId last,
              std::vector<ThreadId>& choices) {
    choices.clear();
    if (world.enabled(machine, last) && facts.is_quiet(world.state(last))) {
      choices.push_back(last);
      return true;
    }
    live_.clear();
    marks_.resize(world.states().size());
    for (const ThreadId thread : asleep) marks_[thread].asleep_in = epoch_ + 1;
    first_epoch_ = ++epoch_;
    for (const ThreadId thread : machine.threads()) {
      if (!machine.action(world.state(thread)).is_event()) continue;
      live_.push_back(thread);
      Mark& mark = marks_[thread];
      mark.enabled = world.enabled(machine, thread);
      mark.awake = mark.enabled && mark.asleep_in != first_epoch_;
      if (mark.awake) choices.push_back(thread);
    }
    if (choices.empty()) return !asleep.empty();

    // A set around a sleeper may prove the node dead, so those seeds come first.
    for (const ThreadId seed : asleep)
      if (!choices.empty()) try_seed(machine, world, facts, seed, choices);
    if (choices.size() > 1 && world.enabled(machine, last)) try_seed(machine, world, facts, last, choices);
    if (choices.size() > 1) {
      const auto quiet =
          std::ranges::find_if(choices, [&](ThreadId each) { return facts.is_quiet(world.state(each)); });
      if (quiet != choices.end()) choices.assign(1, ThreadId(*quiet));
    }
    for (const ThreadId seed : live_)
      if (choices.size() > 1 && marks_[seed].awake) try_seed(machine, world, facts, seed, choices);
    return true;
  }

private:
  struct Mark {
    std::uint64_t asleep_in = 0;
    std::uint64_t member_in = 0;
    std::uint64_t seeded_in = 0;
    bool enabled = false;
    bool awake = false;
  };

  template <class Facts>
  bool needs(const Machine& machine, const World& world, Facts& facts, ThreadId member,
             ThreadId other) const {
    const StateId state = world.state(member);
    if (marks_[member].enabled) return facts.may_conflict(state, other, world.state(other));
    const Action& action = machine.action(state);
    if (action.kind == ActionKind::Update) return facts.may_release(state, other, world.state(other));
    return action.kind == ActionKind::JoinAll || other == action.other ||
           world.state(action.other) == StateId::Absent;
  }

  /// Grows the seed into a persistent set, and takes it if it has fewer choices. A set that reaches an
  /// earlier seed holds that seed's set, so it cannot be better.
  template <class Facts>
  void try_seed(const Machine& machine, const World& world, Facts& facts, ThreadId seed,
                std::vector<ThreadId>& choices) {
    if (marks_[seed].seeded_in == first_epoch_) return;
    marks_[seed].seeded_in = first_epoch_;
    marks_[seed].member_in = ++epoch_;
    std::size_t awake = marks_[seed].awake ? 1 : 0;
    members_.assign(1, seed);
    for (std::size_t next = 0; next < members_.size(); ++next)
      for (const ThreadId other : live_) {
        Mark& mark = marks_[other];
        if (mark.member_in == epoch_ || !needs(machine, world, facts, members_[next], other)) continue;
        if (mark.seeded_in == first_epoch_ || (mark.awake && ++awake >= choices.size())) return;
        mark.member_in = epoch_;
        members_.push_back(other);
      }
    choices.clear();
    for (const ThreadId thread : live_)
      if (marks_[thread].member_in == epoch_ && marks_[thread].awake) choices.push_back(thread);
  }

  IdVector<ThreadId, Mark> marks_;
  std::vector<ThreadId> live_;
  std::vector<ThreadId> members_;
  std::uint64_t epoch_ = 0;
  std::uint64_t first_epoch_ = 0;
};

} // namespace tracecount
