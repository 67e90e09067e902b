#include "core/count/count.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "core/count/brute.hpp"
#include "core/count/exact_search.hpp"
#include "core/count/sitting.hpp"
#include "core/models/equivalences.hpp"
#include "core/models/symmetry/burnside.hpp"
#include "core/search/first_look/first_look.hpp"
#include "core/support/backstop.hpp"

#include <fmt/format.h>

namespace tracecount {

namespace {

class Counting {
public:
  Counting(const ExecutablePtr& executable, const CountOptions& options, Sitting& sitting)
      : executable_(executable), options_(options), sitting_(sitting), deadline_(sitting.deadline()) {}

  CountResult run() {
    try {
      if (options_.engine == Engine::Brute) return by_brute();
      best_ = sitting_.result_of_memo().value_or(best_);
      if (best_.exact() && options_.engine != Engine::Trust) return best_;
      if (options_.engine != Engine::Memo && has_trust_tree(*executable_))
        if (std::optional<SavedCount> saved = sitting_.resume_trust(executable_))
          trust_.emplace(*executable_, options_.limits, std::move(*saved));
      if (trust_ && trust_->is_done()) return trust_result();
      return options_.engine == Engine::Trust ? by_trust() : by_memo();
    } catch (const EndlessLoop& loop) {
      return only_deadlock(loop);
    } catch (const Overrun&) {
      return cut_short(deadline_.cause());
    } catch (const std::bad_alloc&) {
      return cut_short("the memory limit");
    }
  }

private:
  CountResult cut_short(const char* cause) {
    CountResult result = best_;
    result.stopped_by = cause;
    if (options_.engine == Engine::Trust) result = {0, Engine::Trust, cause};
    if (options_.engine == Engine::Brute) result.engine = Engine::Brute;
    if (!trust_) return result;
    merge(result.findings, trust_->totals().findings);
    if (trust_->totals().complete <= result.executions) return result;
    return {trust_->totals().complete, Engine::Trust, cause, result.findings};
  }

  /// An endless program has no count, but that must not hide what else is wrong with it.
  CountResult only_deadlock(const EndlessLoop& loop) {
    constexpr double kSeconds = 2;
    if (FirstLook::may_pay(executable_->program) && !best_.findings.deadlock)
      look_.look_past_endless_run(deadline_.within(kSeconds));
    merge(best_.findings, look_.findings());
    if (!best_.findings.deadlock) throw loop;
    CountResult result = cut_short("an endless loop");
    result.findings.deadlock = best_.findings.deadlock;
    result.warnings.emplace_back(loop.what());
    return result;
  }

  CountResult by_brute() {
    probe(executable_, deadline_);
    Lts lts(executable_);
    Count& found = best_.executions;
    const BruteStatus status = visit_maximal_graphs(
        lts, [&](const Lts::Node&) { report(++found); }, deadline_, options_.limits.memory_mib << 20U);
    const char* cause = status == BruteStatus::OutOfTime ? deadline_.cause() : "the memory limit";
    return {found, Engine::Brute, status == BruteStatus::Done ? "" : cause, lts.findings()};
  }

  CountResult by_trust() {
    probe(executable_, deadline_);
    finish_by_trust();
    return trust_result();
  }

  CountResult by_memo() {
    bool is_handed_to_trust = false;
    const ExactEnd end =
        search_exactly(executable_,
                       {.memory_mib = options_.limits.memory_mib,
                        .jobs = options_.limits.jobs,
                        .before_turns = [&](ModelMemo& memo) { sitting_.resume(memo); },
                        .after_turn = [&](ModelMemo& memo) { return give_others_a_turn(memo); },
                        .from_memo = [&](ModelMemo& memo, MemoStatus status) { take_from(memo, status); },
                        .by_trust =
                            [&] {
                              is_handed_to_trust = true;
                              return finish_by_trust();
                            }},
                       deadline_);
    if (trust_ && trust_->is_done()) return trust_result();
    if (end == ExactEnd::Done) return best_;
    if (is_handed_to_trust && executable_->model != Model::Sc &&
        trust_.value().totals().complete >= best_.executions)
      return trust_result();
    return cut_short(end == ExactEnd::OutOfMemory ? "the memory limit" : deadline_.cause());
  }

  void report(const Count& so_far) const {
    if (options_.progress) options_.progress(trust_ ? std::max(so_far, trust_->totals().complete) : so_far);
  }

  [[nodiscard]] Sitting::Engines engines(ModelMemo* memo = nullptr) const {
    return {best_, memo, trust_ ? &*trust_ : nullptr};
  }

  // `memo` is far ahead where states merge, and `trust` where they do not, so `auto` gives them turns:
  // `trust` gets a tenth as much at first, and as much after a minute. It gets less, down to a fiftieth, the
  // further it is behind in executions. The first look gets a tenth at first, and then a fiftieth. False once
  // the count is done.
  bool give_others_a_turn(ModelMemo& memo) {
    constexpr double kLongestTurn = 0.25;
    constexpr double kSecondsToEqualTurns = 60;
    constexpr double kSecondsOfCloseLook = 20;
    best_.executions = std::max(best_.executions, memo.counted());
    report(best_.executions);
    sitting_.save_if_due(engines(&memo));
    if (FirstLook::may_pay(executable_->program)) {
      look_.look(kLongestTurn / (sitting_.seconds() < kSecondsOfCloseLook ? 10 : 50), deadline_);
      merge(best_.findings, look_.findings());
    }
    merge(best_.findings, memo.findings());
    if (best_.findings.deadlock && options_.on_deadlock) options_.on_deadlock(*best_.findings.deadlock);
    if (options_.engine == Engine::Memo || !has_trust_tree(*executable_)) return true;
    constexpr int kLeadThatCounts = 10;
    const Count behind =
        std::min<Count>(best_.executions / (kLeadThatCounts * (trust().totals().complete + 100)), 50);
    const double share = std::max(std::clamp(sitting_.seconds() / kSecondsToEqualTurns, 0.1, 1.0) /
                                      std::max(behind.convert_to<double>(), 1.0),
                                  0.02);
    return !trust().run(deadline_.within(kLongestTurn * share), [&] { report(best_.executions); });
  }

  void take_from(ModelMemo& memo, MemoStatus status) {
    if (status == MemoStatus::Done) best_ = {.engine = Engine::Memo, .findings = best_.findings};
    best_.executions = std::max(best_.executions, memo.counted());
    merge(best_.findings, memo.findings());
    MemoEffort effort = memo.effort();
    if ((executable_->model != Model::Sc || executable_->program.equivalence == Equivalence::ReadsFrom) &&
        assumed_machine(*executable_) == MachineKind::Interleavings)
      effort.mechanisms.insert(Mechanism::Robustness);
    best_.mechanisms.assign(effort.mechanisms.begin(), effort.mechanisms.end());
    best_.states = effort.states;
    sitting_.save_at_end(engines(&memo));
  }

  TrustCounter& trust() { return trust_ ? *trust_ : trust_.emplace(*executable_, options_.limits); }

  bool finish_by_trust() {
    const bool is_done = trust().run(deadline_, [&] {
      sitting_.save_if_due(engines());
      report(options_.engine == Engine::Trust ? 0 : best_.executions);
    });
    sitting_.save_at_end(engines());
    return is_done;
  }

  [[nodiscard]] CountResult trust_result() const {
    const TrustTotals& totals = trust_.value().totals();
    return {totals.complete, Engine::Trust, trust_.value().is_done() ? "" : deadline_.cause(),
            totals.findings, totals.nodes,  totals.dead};
  }

  const ExecutablePtr& executable_;
  const CountOptions& options_;
  Sitting& sitting_;
  const Deadline& deadline_;
  std::optional<TrustCounter> trust_;
  FirstLook look_{executable_, options_.limits.memory_mib};
  CountResult best_{0, Engine::Memo, "a limit", {}}; ///< of `memo`
};

/// All terms have the same assumptions, or they would not have the same events.
CountResult count_up_to_symmetry(const ExecutablePtr& executable, const CountOptions& options,
                                 const Deadline& deadline, Checkpoint* checkpoint) {
  const BurnsideSum sum(executable);
  CountResult whole;
  const BurnsideSum::Counted counted = sum.add_up([&](const BurnsideSum::Term& term) -> BurnsideSum::Counted {
    const bool is_whole = term == sum.identity();
    ExecutablePtr program = sum.program_of(term);
    std::optional<Checkpoint> saved;
    if (checkpoint != nullptr)
      saved.emplace(checkpoint->store(), fmt::format("term {}", fmt::join(term, " ")), program)
          .change_assumptions(program);
    CountOptions own{options.engine, deadline.left_of(options.limits)};
    if (is_whole) own.on_deadlock = options.on_deadlock;
    if (is_whole && options.progress)
      own.progress = [&](const Count& so_far) { options.progress(so_far / sum.orders()); };
    Sitting sitting(own.limits, saved ? &*saved : nullptr);
    const CountResult result = Counting(program, own, sitting).run();
    if (is_whole) whole = result;
    whole.stopped_by = result.stopped_by;
    return {result.executions, result.exact()};
  });
  whole.executions = counted.at_least;
  whole.nodes = whole.dead_leaves = std::nullopt;
  return whole;
}

} // namespace

CountResult count_and_save(const Program& program, const CountOptions& options, Checkpoint* checkpoint) {
  if (is_one_of(options.engine, Engine::Trust, Engine::Brute))
    require_trust_tree(program, fmt::format("the engine {}", name_in(kEngines, options.engine)));
  if (options.engine == Engine::Brute && (checkpoint != nullptr || program.model() != Model::Sc))
    throw InputError(fmt::format("the engine brute {}; use CountOptions::engine = trust or auto",
                                 checkpoint != nullptr
                                     ? "keeps no checkpoint"
                                     : "needs sequential consistency (LoadOptions::model = sc)"));
  if (program.symmetry())
    return settle(program.executable(), checkpoint,
                  [&, deadline = Deadline(options.limits)](const ExecutablePtr& executable) {
                    return count_up_to_symmetry(executable, options, deadline, checkpoint);
                  });
  Sitting sitting(options.limits, checkpoint);
  return settle(program.executable(), checkpoint, [&](const ExecutablePtr& executable) {
    return Counting(executable, options, sitting).run();
  });
}

CountResult count(const Program& program, const CountOptions& options) {
  return with_checkpoint(
      program, options.checkpoint, "count", &CountResult::warnings,
      [&](const Program& own, Checkpoint* checkpoint) { return count_and_save(own, options, checkpoint); });
}

} // namespace tracecount
