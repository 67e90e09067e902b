#include "core/count/count.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "core/count/brute.hpp"
#include "core/count/exact_search.hpp"
#include "core/count/trust.hpp"
#include "core/models/equivalences.hpp"
#include "core/support/backstop.hpp"

#include <fmt/core.h>

namespace tracecount {

namespace {

class Counting {
public:
  Counting(const ExecutablePtr& executable, const CountOptions& options, Deadline deadline)
      : executable_(executable), options_(options), deadline_(std::move(deadline)),
        memory_bytes_(options.limits.memory_mib << 20U) {}

  CountResult run(Checkpoint* checkpoint) {
    try {
      if (options_.engine == Engine::Brute) return by_brute();
      return checkpoint != nullptr || options_.engine == Engine::Trust ? by_trust(checkpoint) : by_memo();
    } catch (const Overrun&) {
      return cut_short(deadline_.cause());
    } catch (const std::bad_alloc&) {
      return cut_short("the memory limit");
    }
  }

private:
  /// The engine that has the last word, once `memo` has given up or another has finished before it.
  enum class Finisher : std::uint8_t { Memo, HandedToTrust, TrustIsDone };

  CountResult cut_short(const char* cause) {
    if (options_.engine != Engine::Auto) best_.engine = options_.engine;
    best_.stopped_by = cause;
    return with_trusts_bound();
  }

  CountResult with_trusts_bound() {
    if (!trust_) return best_;
    merge(best_.findings, trust_->totals().findings);
    if (trust_->totals().complete > best_.executions)
      best_ = {
          trust_->totals().complete, Engine::Trust, best_.stopped_by, best_.findings, {}, {}, best_.warnings};
    return best_;
  }

  CountResult by_brute() {
    probe(executable_, deadline_);
    Lts lts(executable_);
    Count& found = best_.executions;
    const BruteStatus status = visit_maximal_graphs(
        lts, [&](const Lts::Node&) { report(++found); }, deadline_, memory_bytes_);
    const char* cause = status == BruteStatus::OutOfTime ? deadline_.cause() : "the memory limit";
    return {found, Engine::Brute, status == BruteStatus::Done ? "" : cause, lts.findings()};
  }

  CountResult by_trust(Checkpoint* checkpoint) {
    probe(executable_, deadline_);
    if (checkpoint == nullptr) return trust_result(run_trust(deadline_));
    SavedCount start = checkpoint->load<SavedCount>(Checkpoint::Part::Trust).value_or(SavedCount::at_start());
    if (!start.fits(executable_)) checkpoint->store().refuse();
    trust_.emplace(*executable_, options_.limits, std::move(start));
    const auto write = [&] { checkpoint->put(Checkpoint::Part::Trust, trust_->saved()); };
    const bool is_done = trust_->run(deadline_, [&] {
      checkpoint->store().save_if_due(write);
      report(0);
    });
    checkpoint->store().save_at_end(write);
    return trust_result(is_done);
  }

  CountResult by_memo() {
    const ExactEnd end = search_exactly(
        executable_,
        {.memory_mib = options_.limits.memory_mib,
         .jobs = options_.limits.jobs,
         .after_turn = [&](const ModelMemo& memo) { return give_others_a_turn(memo); },
         .from_memo = [&](const ModelMemo& memo, MemoStatus status) { take_from(memo, status); },
         .by_trust =
             [&] {
               finisher_ = Finisher::HandedToTrust;
               return run_trust(deadline_);
             }},
        deadline_);
    if (finisher_ == Finisher::TrustIsDone) return trust_result(true);
    if (end == ExactEnd::Done) return best_;
    best_.stopped_by = end == ExactEnd::OutOfMemory ? "the memory limit" : deadline_.cause();
    if (finisher_ == Finisher::HandedToTrust && executable_->model != Model::Sc &&
        trust_.value().totals().complete >= best_.executions)
      return trust_result(false);
    return with_trusts_bound();
  }

  void report(const Count& so_far) const {
    if (options_.progress) options_.progress(trust_ ? std::max(so_far, trust_->totals().complete) : so_far);
  }

  // `memo` is far ahead where states merge, and `trust` where they do not, so `auto` gives them turns:
  // `trust` gets a tenth as much at first, and as much after a minute. False once the count is done.
  bool give_others_a_turn(const ModelMemo& memo) {
    constexpr double kLongestTurn = 0.25;
    constexpr double kSecondsToEqualTurns = 60;
    best_.executions = std::max(best_.executions, memo.counted());
    report(best_.executions);
    if (options_.engine == Engine::Memo || !has_trust_tree(*executable_)) return true;
    return !run_trust(
        deadline_.within(kLongestTurn * std::clamp(watch_.seconds() / kSecondsToEqualTurns, 0.1, 1.0)));
  }

  void take_from(const ModelMemo& memo, MemoStatus status) {
    best_.executions =
        status == MemoStatus::Done ? memo.counted() : std::max(best_.executions, memo.counted());
    merge(best_.findings, memo.findings());
    MemoEffort effort = memo.effort();
    if ((executable_->model != Model::Sc || !equivalence_of(*executable_).keeps_mo) &&
        assumed_machine(*executable_) == MachineKind::Interleavings)
      effort.mechanisms.insert(Mechanism::Robustness);
    best_.mechanisms.assign(effort.mechanisms.begin(), effort.mechanisms.end());
    best_.states = effort.states;
  }

  bool run_trust(const Deadline& deadline) {
    if (!trust_) trust_.emplace(*executable_, options_.limits);
    const bool is_done = trust_->run(deadline, [&] { report(best_.executions); });
    if (is_done) finisher_ = Finisher::TrustIsDone;
    return is_done;
  }

  [[nodiscard]] CountResult trust_result(bool done) const {
    const TrustTotals& totals = trust_.value().totals();
    return {totals.complete, Engine::Trust, done ? "" : deadline_.cause(),
            totals.findings, totals.nodes,  totals.dead};
  }

  const ExecutablePtr& executable_;
  const CountOptions& options_;
  Deadline deadline_;
  std::size_t memory_bytes_;
  Stopwatch watch_;
  std::optional<TrustCounter> trust_;
  Finisher finisher_ = Finisher::Memo;
  CountResult best_{0, Engine::Memo, "", {}};
};

} // namespace

CountResult count_and_save(const Program& program, const CountOptions& options, Checkpoint* checkpoint) {
  const bool needs_trust = checkpoint != nullptr;
  if (needs_trust) require_trust_tree(program, "a checkpoint of a count");
  if (is_one_of(options.engine, Engine::Trust, Engine::Brute))
    require_trust_tree(program, fmt::format("the engine {}", name_in(kEngines, options.engine)));
  if ((needs_trust && is_one_of(options.engine, Engine::Memo, Engine::Brute)) ||
      (options.engine == Engine::Brute && program.model() != Model::Sc))
    throw InputError(fmt::format(
        "the engine {} {}; use CountOptions::engine = trust or auto", name_in(kEngines, options.engine),
        options.checkpoint ? "keeps no checkpoint"
                           : "needs sequential consistency (LoadOptions::model = sc)"));
  const Deadline deadline(options.limits);
  const Backstop backstop(deadline);
  return settle(program.executable(), checkpoint, [&](const ExecutablePtr& executable) {
    return Counting(executable, options, deadline).run(checkpoint);
  });
}

CountResult count(const Program& program, const CountOptions& options) {
  return with_checkpoint(
      program, options.checkpoint, "count", &CountResult::warnings,
      [&](const Program& own, Checkpoint* checkpoint) { return count_and_save(own, options, checkpoint); });
}

} // namespace tracecount
