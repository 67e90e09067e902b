#include "core/automaton/witness.hpp"
#include "core/automaton/leaks.hpp"

#include <fmt/core.h>

#include <set>

namespace tracecount {
namespace {

class Replay {
public:
  explicit Replay(const Automaton& original)
      : original_(original),
        automaton_(prepare(original.executable()->source, original.executable()->model, Values::All)),
        states_(automaton_.starts()) {}

  Automaton& automaton() { return automaton_; }

  ThreadId thread_of(const WitnessStep& step) const {
    return *std::ranges::lower_bound(automaton_.threads(), original_.name(step.thread), {},
                                     [&](ThreadId thread) { return automaton_.name(thread); });
  }
  StateId state(ThreadId thread) { return states_.grow_to(thread); }

  /// It keeps a long replay small. No state from before may be used again.
  void shed_states() {
    if (automaton_.bytes() <= most_bytes_) return;
    automaton_.forget_all_but(states_);
    most_bytes_ = 2 * automaton_.bytes() + kBytesBetweenSheddings;
  }

  /// Returns the value read.
  Value take(const WitnessStep& step) {
    const ThreadId thread = thread_of(step);
    const Action action = automaton_.action(states_[thread]);
    was_stale_ = false;
    Value read = 0;
    Effect effect{Effect::Kind::Reads};
    if (action.is_access()) {
      read = step.source >= 0 ? written_[static_cast<std::size_t>(step.source)]
                              : automaton_.initial(action.location);
      const auto latest = latest_.find(action.location);
      if (step.source == WitnessStep::kLatest && latest != latest_.end()) read = written_[latest->second];
      was_stale_ = action.kind != ActionKind::Write && step.source != WitnessStep::kLatest &&
                   latest != latest_.end() && std::cmp_not_equal(step.source, latest->second);
      effect = effect_of(action, read);
      if (effect.writes()) {
        latest_[action.location] = written_.size();
        auto& [rank, value] = final_[action.location];
        if (step.rank >= rank) std::tie(rank, value) = std::pair(step.rank, effect.written);
      }
    }
    if (action.kind == ActionKind::Write && action.operand == Block::kAllocated)
      origins_[action.location] = {thread, states_[thread]};
    if (action.kind == ActionKind::Spawn) states_.grow_to(action.other) = action.child;
    if (action.kind == ActionKind::Join) read = automaton_.action(states_[action.other]).operand;
    if (action.kind == ActionKind::Choose) read = static_cast<Value>(step.option);
    written_.push_back(effect.written);
    states_[thread] = automaton_.next(states_[thread], read);
    return read;
  }

  [[nodiscard]] Value final_value(Location location) const {
    const auto known = final_.find(location);
    return known == final_.end() ? automaton_.initial(location) : known->second.second;
  }

  /// Where the user's code has allocated the block, and in which thread.
  [[nodiscard]] std::pair<ThreadId, StateId> origin_of(const Block& block) const {
    return origins_.at(automaton_.location_at(block.freed_flag()));
  }

  std::string where(ThreadId thread) { return automaton_.where(states_[thread]); }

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
      const Action action = automaton_.action(before);
      if (action.kind == ActionKind::Spawn) spawn_of[action.other] = run.size();
      if (const auto last = last_at.find(action.location);
          last != last_at.end() && run[last->second].thread != thread && last->second >= spawn_of[thread])
        shared.insert(action.location);
      last_at[action.location] = last_of[thread] = run.size();
      run.push_back({thread, before, take(step), was_stale_});
    }
    automaton_.shorten_names();
    Schedule schedule;
    for (std::size_t index = 0; index < run.size(); ++index) {
      const auto& [thread, before, read, is_stale] = run[index];
      const Action action = automaton_.action(before);
      const Instruction& instruction = automaton_.program().code[automaton_.inspect(before).frames.back().pc];
      const bool is_private_work = instruction.where.in_library && instruction.op != Op::Free &&
                                   action.is_access() && !shared.contains(action.location) &&
                                   (action.order == MemoryOrder::NonAtomic || is_of_library(action));
      if ((is_private_work || is_one_of(instruction.op, Op::CheckAlive, Op::Announce) ||
           (action.is_whim && read == 0)) &&
          index != last_of[thread])
        continue;
      schedule.push_back({automaton_.display_name(thread),
                          action.is_whim && read != 0
                              ? automaton_.program().texts[instruction.text]
                              : describe_event(automaton_, action, read) + (is_stale ? " (stale)" : ""),
                          automaton_.where(before)});
    }
    return schedule;
  }

private:
  /// Whether a library has allocated the cell, and it is no mutex.
  [[nodiscard]] bool is_of_library(const Action& action) const {
    const Block* block = automaton_.blocks().at(automaton_.address(action.location));
    return block != nullptr && block->is_on_heap() &&
           automaton_.program().code[make_id<Pc>(block->origin)].where.in_library &&
           !takes_mutex(action.atomic) && action.atomic != Atomic::Unlock;
  }

  const Automaton& original_;
  Automaton automaton_;
  IdVector<ThreadId, StateId> states_;
  std::vector<Value> written_;
  std::map<Location, std::size_t> latest_;                    ///< the step of the last write
  std::map<Location, std::pair<std::uint32_t, Value>> final_; ///< the write that is last in mo
  std::map<Location, std::pair<ThreadId, StateId>> origins_;
  bool was_stale_ = false; ///< the last step has read an earlier one
  std::size_t most_bytes_ = kBytesBetweenSheddings;
};

std::string describe_value(const Automaton& automaton, const Action& action, Value value) {
  if (value == kUninitialised && automaton.program().strict) return "(never written)";
  const auto address = static_cast<Address>(value);
  const bool pointer = automaton.program().threads_have_names && action.bits == 64 && value > 0 &&
                       (global_at(automaton.program(), address) || automaton.blocks().at(address) != nullptr);
  return pointer ? "&" + automaton.blocks().describe(address, PathEnd::Object) : std::to_string(value);
}

} // namespace

Witness interleaving(std::span<const Turn> turns) {
  Witness witness;
  for (const Turn turn : turns) witness.push_back({.thread = turn.thread, .option = turn.option});
  return witness;
}

std::string describe_event(const Automaton& automaton, const Action& action, Value read) {
  switch (action.kind) {
  case ActionKind::Fence: return fmt::format("fence {}", name_in(kMemoryOrders, MemoryOrder{action.order}));
  case ActionKind::Choose: return fmt::format("choose {}", action.expected + read);
  case ActionKind::Spawn: return "spawn " + automaton.display_name(action.other);
  case ActionKind::Join: return "join " + automaton.display_name(action.other);
  case ActionKind::JoinAll: return "join all";
  default: break;
  }
  const std::string cell =
      automaton.blocks().describe(automaton.address(action.location) + action.shift / 8U);
  const Effect effect = effect_of(action, read);
  if (const Block* block = automaton.blocks().at(automaton.address(action.location));
      block != nullptr && block->freed_flag() == automaton.address(action.location)) {
    const char* verb = !effect.writes() ? "use " : effect.written == Block::kFreed ? "free " : "allocate ";
    return verb + automaton.blocks().describe(block->start, PathEnd::Object);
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
  case Atomic::Elapse: return fmt::format("let {} ns pass", action.operand);
  case Atomic::AwaitAbove: return "await " + cell;
  default: break;
  }
  const auto show = [&](Value value) { return describe_value(automaton, action, action.part_of(value)); };
  if (action.kind == ActionKind::Write) return fmt::format("write {} = {}", cell, show(effect.written));
  if (effect.writes()) return fmt::format("update {} = {} -> {}", cell, show(read), show(effect.written));
  return fmt::format("read {} = {}", cell, show(read));
}

Schedule narrate(const Automaton& automaton, const Witness& witness) {
  Replay replay(automaton);
  Schedule schedule = replay.narrate(witness);
  for (const ThreadId thread : replay.automaton().threads()) {
    const Action action = replay.automaton().action(replay.state(thread));
    if (action.kind == ActionKind::Join || may_wait(action.atomic))
      schedule.push_back({replay.automaton().display_name(thread),
                          "waits to " + describe_event(replay.automaton(), action, 0), replay.where(thread)});
  }
  for (const ThreadId thread : replay.automaton().threads())
    if (const StateId state = replay.state(thread);
        replay.automaton().action(state).kind == ActionKind::Spinning)
      schedule.push_back({replay.automaton().display_name(thread), "spins forever",
                          automaton.program().where(replay.automaton().inspect(state).spin_loop)});
  return schedule;
}

void report_bug(const Automaton& automaton, const Witness& witness) {
  Replay replay(automaton);
  Schedule schedule = replay.narrate(witness);
  for (const ThreadId thread : replay.automaton().threads()) {
    if (replay.automaton().action(replay.state(thread)).kind != ActionKind::Failed) continue;
    const std::string failure = replay.automaton().inspect(replay.state(thread)).failure;
    schedule.push_back({replay.automaton().display_name(thread), failure, replay.where(thread)});
    throw ProgramBug(replay.where(thread) + ": " + failure, std::move(schedule));
  }
  throw std::logic_error("a witness does not reach its bug");
}

void report_leak(const Automaton& automaton, const Witness& witness) {
  Replay replay(automaton);
  Schedule schedule = replay.narrate(witness);
  Automaton& replayed = replay.automaton();
  const Block* block = find_leak(
      replayed, [&](ThreadId thread) { return replay.state(thread); },
      [&](Location location) { return replay.final_value(location); });
  if (block == nullptr) throw std::logic_error("a witness does not reach its leak");
  const auto [thread, state] = replay.origin_of(*block);
  const std::string failure =
      fmt::format("leak: at the end, nothing points to '{}', the {} bytes allocated here",
                  replayed.blocks().describe(block->start, PathEnd::Object), block->size);
  schedule.push_back({replayed.display_name(thread), failure, replayed.where(state)});
  throw ProgramBug(replayed.where(state) + ": " + failure, std::move(schedule));
}

void report_bug_at_start(const Automaton& automaton) {
  for (const StateId state : automaton.starts())
    if (automaton.action(state).kind == ActionKind::Failed) report_bug(automaton, {});
}

void refuse_endless_run(const Automaton& automaton, const Witness& witness) {
  TRACECOUNT_ASSERT(witness.size() >= kMostEvents);
  if (const Bytecode& program = automaton.program();
      program.has_spin_loops() && !program.layout.restoring.is_on)
    throw LayoutTooCoarse(program.files.front(), LayoutTooCoarse::Cause::EndlessRun);
  Replay replay(automaton);
  LoopTally tally;
  StateId last{};
  for (std::size_t index = 0; index < witness.size(); ++index) {
    replay.shed_states();
    last = replay.state(replay.thread_of(witness[index]));
    const Value read = replay.take(witness[index]);
    if (index >= witness.size() / 2) replay.automaton().tally_loops(last, read, tally);
  }
  tally.refuse(automaton.program(), replay.automaton().inspect(last).place(automaton.program()),
               fmt::format("{} events", kMostEvents));
}

} // namespace tracecount
