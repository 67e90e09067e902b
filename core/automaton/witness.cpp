#include "core/automaton/witness.hpp"

#include <fmt/core.h>

#include <set>

namespace tracecount {
namespace {

class Replay {
public:
  explicit Replay(const Machine& original)
      : original_(original),
        machine_(prepare(original.executable()->source, original.executable()->model, Values::All)),
        states_(machine_.starts()) {}

  Machine& machine() { return machine_; }

  ThreadId thread_of(const WitnessStep& step) const {
    return *std::ranges::lower_bound(machine_.threads(), original_.name(step.thread), {},
                                     [&](ThreadId thread) { return machine_.name(thread); });
  }
  StateId state(ThreadId thread) { return states_.grow_to(thread); }

  /// Returns the value read.
  Value take(const WitnessStep& step) {
    const ThreadId thread = thread_of(step);
    const Action action = machine_.action(states_[thread]);
    was_stale_ = false;
    Value read = 0;
    Effect effect{Effect::Kind::Reads};
    if (action.is_access()) {
      read = step.source >= 0 ? written_[static_cast<std::size_t>(step.source)]
                              : machine_.initial(action.location);
      const auto latest = latest_.find(action.location);
      if (step.source == WitnessStep::kLatest && latest != latest_.end()) read = written_[latest->second];
      was_stale_ = action.kind != ActionKind::Write && step.source != WitnessStep::kLatest &&
                   latest != latest_.end() && std::cmp_not_equal(step.source, latest->second);
      effect = effect_of(action, read);
      if (effect.writes()) latest_[action.location] = written_.size();
    }
    if (action.kind == ActionKind::Spawn) states_.grow_to(action.other) = action.child;
    if (action.kind == ActionKind::Join) read = machine_.action(states_[action.other]).operand;
    if (action.kind == ActionKind::Choose) read = static_cast<Value>(step.option);
    written_.push_back(effect.written);
    states_[thread] = machine_.next(states_[thread], read);
    return read;
  }

  std::string where(ThreadId thread) { return machine_.where(states_[thread]); }

  /// Leaves out what only the libraries care about, except where it is a thread's last step.
  Schedule narrate(const Witness& witness) {
    struct Taken {
      ThreadId thread;
      StateId state;
      Value read;
      bool is_stale;
    };
    std::vector<Taken> run;
    std::map<ThreadId, std::size_t> last_of;
    std::map<ThreadId, std::size_t> spawn_of;
    std::map<Location, std::size_t> last_at;
    std::set<Location> shared; // but not just handed to a new thread
    for (const WitnessStep& step : witness) {
      const ThreadId thread = thread_of(step);
      const StateId before = states_[thread];
      const Action action = machine_.action(before);
      if (action.kind == ActionKind::Spawn) spawn_of[action.other] = run.size();
      if (const auto last = last_at.find(action.location);
          last != last_at.end() && run[last->second].thread != thread && last->second >= spawn_of[thread])
        shared.insert(action.location);
      last_at[action.location] = last_of[thread] = run.size();
      run.push_back({thread, before, take(step), was_stale_});
    }
    machine_.shorten_names();
    Schedule schedule;
    for (std::size_t index = 0; index < run.size(); ++index) {
      const auto& [thread, before, read, is_stale] = run[index];
      const Action action = machine_.action(before);
      const Instruction& instruction = machine_.program().code[machine_.inspect(before).frames.back().pc];
      const bool is_private_work = instruction.where.in_library && instruction.op != Op::Free &&
                                   action.is_access() && !shared.contains(action.location) &&
                                   (action.order == MemoryOrder::NonAtomic || is_of_library(action));
      if ((is_private_work || is_one_of(instruction.op, Op::CheckAlive, Op::Announce)) &&
          index != last_of[thread])
        continue;
      schedule.push_back({machine_.display_name(thread),
                          describe_event(machine_, action, read) + (is_stale ? " (stale)" : ""),
                          machine_.where(before)});
    }
    return schedule;
  }

private:
  /// Whether a library has allocated the cell, and it is no mutex.
  [[nodiscard]] bool is_of_library(const Action& action) const {
    const Block* block = machine_.blocks().at(machine_.address(action.location));
    return block != nullptr && block->is_on_heap() &&
           machine_.program().code[make_id<Pc>(block->origin)].where.in_library &&
           !takes_mutex(action.atomic) && action.atomic != Atomic::Unlock;
  }

  const Machine& original_;
  Machine machine_;
  IdVector<ThreadId, StateId> states_;
  std::vector<Value> written_;
  std::map<Location, std::size_t> latest_; ///< the step of the last write
  bool was_stale_ = false;                 ///< the last step has read an earlier one
};

std::string describe_value(const Machine& machine, const Action& action, Value value) {
  if (value == kUninitialised && machine.program().strict) return "(never written)";
  const auto address = static_cast<Address>(value);
  const bool pointer = machine.program().threads_have_names && action.bits == 64 && value > 0 &&
                       (global_at(machine.program(), address) || machine.blocks().at(address) != nullptr);
  return pointer ? "&" + machine.blocks().describe(address, PathEnd::Object) : std::to_string(value);
}

} // namespace

Witness interleaving(std::span<const Turn> turns) {
  Witness witness;
  for (const Turn turn : turns) witness.push_back({.thread = turn.thread, .option = turn.option});
  return witness;
}

std::string describe_event(const Machine& machine, const Action& action, Value read) {
  switch (action.kind) {
  case ActionKind::Fence: return fmt::format("fence {}", name_in(kMemoryOrders, MemoryOrder{action.order}));
  case ActionKind::Choose: return fmt::format("choose {}", action.expected + read);
  case ActionKind::Spawn: return "spawn " + machine.display_name(action.other);
  case ActionKind::Join: return "join " + machine.display_name(action.other);
  case ActionKind::JoinAll: return "join all";
  default: break;
  }
  const std::string cell = machine.blocks().describe(machine.address(action.location) + action.shift / 8U);
  const Effect effect = effect_of(action, read);
  if (const Block* block = machine.blocks().at(machine.address(action.location));
      block != nullptr && block->freed_flag() == machine.address(action.location)) {
    const char* verb = !effect.writes() ? "use " : effect.written == 0 ? "allocate " : "free ";
    return verb + machine.blocks().describe(block->start, PathEnd::Object);
  }
  switch (action.atomic) {
  case Atomic::Lock:
  case Atomic::WriteLock: return "lock " + cell;
  case Atomic::ReadLock: return "read-lock " + cell;
  case Atomic::TryLock:
  case Atomic::TryReadLock:
  case Atomic::TryWriteLock: return (effect.writes() ? "trylock " : "failed trylock ") + cell;
  case Atomic::Unlock:
  case Atomic::RwUnlock: return "unlock " + cell;
  case Atomic::SemaphoreWait: return "take from " + cell;
  case Atomic::AwaitAbove: return "await " + cell;
  default: break;
  }
  const auto show = [&](Value value) { return describe_value(machine, action, action.part_of(value)); };
  if (action.kind == ActionKind::Write) return fmt::format("write {} = {}", cell, show(effect.written));
  if (effect.writes()) return fmt::format("update {} = {} -> {}", cell, show(read), show(effect.written));
  return fmt::format("read {} = {}", cell, show(read));
}

Schedule narrate(const Machine& machine, const Witness& witness) {
  Replay replay(machine);
  Schedule schedule = replay.narrate(witness);
  for (const ThreadId thread : replay.machine().threads()) {
    const Action action = replay.machine().action(replay.state(thread));
    if (action.kind == ActionKind::Join || may_wait(action.atomic))
      schedule.push_back({replay.machine().display_name(thread),
                          "waits to " + describe_event(replay.machine(), action, 0), replay.where(thread)});
  }
  for (const ThreadId thread : replay.machine().threads())
    if (const StateId state = replay.state(thread);
        replay.machine().action(state).kind == ActionKind::Spinning)
      schedule.push_back({replay.machine().display_name(thread), "spins forever",
                          machine.program().where(replay.machine().inspect(state).spin_loop)});
  return schedule;
}

void report_bug(const Machine& machine, const Witness& witness) {
  Replay replay(machine);
  Schedule schedule = replay.narrate(witness);
  for (const ThreadId thread : replay.machine().threads()) {
    if (replay.machine().action(replay.state(thread)).kind != ActionKind::Failed) continue;
    const std::string failure = replay.machine().inspect(replay.state(thread)).failure;
    schedule.push_back({replay.machine().display_name(thread), failure, replay.where(thread)});
    throw ProgramBug(replay.where(thread) + ": " + failure, std::move(schedule));
  }
  throw std::logic_error("a witness does not reach its bug");
}

void report_bug_at_start(const Machine& machine) {
  for (const StateId state : machine.starts())
    if (machine.action(state).kind == ActionKind::Failed) report_bug(machine, {});
}

void refuse_endless_run(const Machine& machine, const Witness& witness) {
  TRACECOUNT_ASSERT(witness.size() >= kMostEvents);
  Replay replay(machine);
  LoopTally tally;
  StateId last{};
  for (std::size_t index = 0; index < witness.size(); ++index) {
    last = replay.state(replay.thread_of(witness[index]));
    const Value read = replay.take(witness[index]);
    if (index >= witness.size() / 2) replay.machine().tally_loops(last, read, tally);
  }
  tally.refuse(machine.program(), replay.machine().inspect(last).place(machine.program()),
               fmt::format("{} events", kMostEvents));
}

} // namespace tracecount
