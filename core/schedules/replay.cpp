// A replay builds one execution graph with the forward moves of D(P). So the model decides whether each saved
// choice is still consistent, and finds the races, the failures and the deadlock as it does in a search.
//
// A step of the program and a saved one match by their outlines. Where they differ, one of them must be such
// that no other thread can notice it. A saved one is then passed over, and one of the program's is made on
// the latest value.
#include "core/automaton/rounds/futile_reads.hpp"
#include "core/automaton/runs/random_run.hpp"
#include "core/automaton/settle.hpp"
#include "core/schedules/stored_run.hpp"
#include "core/trees/trust_tree.hpp"
#include "tracecount/schedule.hpp"

#include <fmt/core.h>

#include <set>

namespace tracecount {
namespace {

class Replayer {
public:
  Replayer(const ExecutablePtr& executable, const std::vector<StoredStep>& steps)
      : tree_(executable), automaton_(tree_.automaton()), graph_(tree_.root()), steps_(steps) {
    for (const StoredStep& step : steps) {
      cells_.insert(step.cell);
      if (step.is_binding && !step.cell.empty()) binding_.insert(step.cell);
    }
  }

  Replay run() {
    for (const StoredStep& step : steps_) {
      writes_.push_back(EventId::None);
      if (std::string cause = follow(step); !cause.empty())
        return {Replay::Misfit{step.number, std::move(cause)}};
    }
    for (ThreadId thread = pick(); thread != ThreadId::None; thread = pick()) make(thread, {});
    const bool is_complete = tree_.is_complete(graph_);
    return {.is_complete = is_complete, .findings = tree_.findings()};
  }

private:
  /// What a step picks. Without a write, it reads the latest one or goes last in mo.
  struct Pick {
    EventId write = EventId::None;
    std::size_t option = 0;
  };

  [[nodiscard]] Action action_of(ThreadId thread) const { return automaton_.action(graph_.state(thread)); }

  [[nodiscard]] ThreadId thread_named(const std::string& name) {
    if (const auto known = threads_.find(name); known != threads_.end()) return known->second;
    for (const ThreadId thread : automaton_.threads())
      if (graph_.state(thread) != StateId::Absent)
        threads_[outline_of(automaton_, thread, Action()).thread] = thread;
    return threads_.contains(name) ? threads_[name] : ThreadId::None;
  }

  /// A new step is harmless unless it touches a cell that a binding step touches.
  [[nodiscard]] bool is_unnoticed(const StoredStep& outline) const {
    return !outline.kind.empty() && outline.kind != "spawn" && !binding_.contains(outline.cell);
  }

  /// Gives why the step does not fit, or nothing.
  std::string follow(const StoredStep& saved) {
    const ThreadId thread = thread_named(saved.thread);
    if (thread == ThreadId::None) return "there is no thread " + saved.thread;
    for (;;) {
      const StoredStep next = outline_of(automaton_, thread, action_of(thread));
      const bool matches = next.has_outline_of(saved);
      // A cell that no saved step has is the edit's, and the saved step may still come after it.
      const bool is_new = !next.cell.empty() && !cells_.contains(next.cell) && tree_.can_run(graph_, thread);
      if (!matches && !saved.is_binding && !is_new) return {};
      if (!matches && next.kind.empty())
        return fmt::format("{} should {}, but has stopped", saved.thread, words_of(saved));
      const std::string where = automaton_.where(graph_.state(thread));
      if (!matches && !is_unnoticed(next))
        return fmt::format("{} should {}, but goes on to {} at {}", saved.thread, words_of(saved),
                           words_of(next), where);
      if (!tree_.can_run(graph_, thread))
        return fmt::format("{} has to wait to {} at {}", saved.thread, words_of(next), where);
      if (matches) return take(thread, saved, where);
      make(thread, {});
    }
  }

  static std::string words_of(const StoredStep& step) {
    return step.cell.empty() ? step.kind : step.kind + ' ' + step.cell;
  }

  std::string take(ThreadId thread, const StoredStep& saved, const std::string& where) {
    const Action action = action_of(thread);
    Pick pick{.option = saved.option};
    if (saved.is_binding && action.reads()) {
      pick.write = saved.source == 0 ? EventId::Init : writes_[saved.source - 1];
      if (pick.write == EventId::None)
        return fmt::format("the write that {} should read at {} is gone", saved.thread, where);
    } else if (saved.is_binding && action.is_access() && saved.rank != 0) {
      for (pick.write = graph_.latest(action.location);
           pick.write != EventId::Init && ranks_[pick.write] > saved.rank;)
        pick.write = graph_[pick.write].overwrites();
    }
    if (!make(thread, pick))
      return fmt::format(
          "{} cannot {} at {} with the outcome that was saved: the program or the memory model rules it out",
          saved.thread, words_of(saved), where);
    if (graph_[graph_.newest()].kind == EventKind::Write)
      ranks_[writes_.back() = graph_.newest()] = saved.rank;
    return {};
  }

  /// False if D(P) has no such move.
  bool make(ThreadId thread, Pick pick) {
    Backstop::poll();
    if (const Action action = action_of(thread); action.is_access() && pick.write == EventId::None)
      pick.write = graph_.latest(action.location);
    std::vector<TrustTree::Move> moves;
    tree_.visit(graph_, thread, moves);
    const auto move = std::ranges::find_if(moves, [&](const TrustTree::Move& each) {
      return !each.is_backward() && each.write == pick.write && raw(each.option) == pick.option &&
             (each.write == EventId::None || !tree_.overtakes(graph_, each));
    });
    if (move == moves.end()) return false;
    tree_.advance(graph_, *move);
    return graph_.updating() != thread || make(thread, pick);
  }

  /// A thread that can go on. One whose read would be in vain comes last.
  ThreadId pick() {
    ThreadId in_vain = ThreadId::None;
    for (const ThreadId thread : std::vector(automaton_.threads())) {
      if (!tree_.can_run(graph_, thread)) continue;
      const Action action = action_of(thread);
      if (!action.reads()) return thread;
      const EventId latest = graph_.latest(action.location);
      const Value value =
          latest == EventId::Init ? automaton_.initial(action.location) : graph_[latest].value;
      if (!is_futile(automaton_, graph_.state(thread), value)) return thread;
      in_vain = thread;
    }
    return in_vain;
  }

  TrustTree tree_;
  Automaton& automaton_;
  Graph graph_;
  const std::vector<StoredStep>& steps_;
  std::set<std::string> cells_;
  std::set<std::string> binding_; ///< the cells of the steps that bind
  std::map<std::string, ThreadId> threads_;
  std::vector<EventId> writes_; ///< of the saved steps so far
  std::map<EventId, std::size_t> ranks_;
};

/// With the assumptions that are left after the first random runs of a search.
ExecutablePtr probed(const ExecutablePtr& executable, const Deadline& deadline) {
  return settle(executable, [&](const ExecutablePtr& settled) {
    try {
      probe(settled, deadline);
    } catch (const ProgramBug&) { // a search would have stopped here too
    } catch (const InputError&) {
    }
    return settled;
  });
}

} // namespace

Replay replay(const Program& program, const SavedSchedule& schedule, const Limits& limits) {
  const Deadline deadline(limits);
  const Backstop backstop(deadline);
  const auto replay_on = [&](const ExecutablePtr& start) {
    return settle(
        start, [&](const ExecutablePtr& settled) { return Replayer(settled, schedule.run().steps).run(); });
  };
  const ExecutablePtr& executable = program.executable();
  if (const std::optional<StoredAssumptions>& assumed = schedule.run().assumed)
    return replay_on(with_assumptions(*executable, restore_assumptions(executable->program, *assumed)));
  Replay plain = replay_on(executable);
  if (!plain.misfit) return plain;
  // A file of version 1 does not say what its search had assumed.
  const ExecutablePtr finer = probed(executable, deadline);
  return finer == executable ? plain : replay_on(finer);
}

} // namespace tracecount
