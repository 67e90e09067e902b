#include "core/count/count.hpp"

#include "core/count/brute.hpp"
#include "core/count/memo/model_memo.hpp"
#include "core/count/trust.hpp"

#include <fmt/core.h>

namespace tracecount {

namespace {

class Counting {
public:
  Counting(const ExecutablePtr& executable, const CountOptions& options, Deadline deadline)
      : executable_(executable), options_(options), deadline_(std::move(deadline)),
        memory_bytes_(options.limits.memory_mib << 20U) {}

  CountResult by_brute() {
    probe(executable_, deadline_);
    Lts lts(executable_);
    Count found;
    const BruteStatus status = visit_maximal_graphs(
        lts, [&](const Lts::Node&) { report(++found); }, deadline_, memory_bytes_);
    const char* cause = status == BruteStatus::OutOfTime ? deadline_.cause() : "the memory limit";
    return {found, Engine::Brute, status == BruteStatus::Done ? "" : cause, lts.findings()};
  }

  CountResult by_trust(Checkpoint* checkpoint) {
    probe(executable_, deadline_);
    trust_.emplace(*executable_, options_.limits, checkpoint);
    return trust_result(run_trust(deadline_));
  }

  // `memo` is far ahead where states merge, and `trust` where they do not, so `auto` gives them turns:
  // `trust` gets a tenth as much at first, and as much after a minute. It also takes over if `memo` runs out
  // of memory.
  CountResult by_memo() {
    constexpr double kTurn = 0.25;       // long against a switch, and short for someone who waits
    constexpr double kTurnOfMerging = 1; // its trial has shown that it is the likelier to finish
    constexpr double kSecondsToEqualTurns = 60;
    const Stopwatch watch;
    auto memo = std::make_unique<ModelMemo>(executable_, memory_bytes_);
    std::unique_ptr<MemoCounter> merging;
    for (std::size_t turn = 1;; ++turn) {
      if (run_memo(memo, kTurn)) return best_;
      if (turn == 2 && memo)
        merging = try_lookalikes(); // not at once, so that an easy count does not pay for the trial
      if (merging && run_memo(merging, kTurnOfMerging)) return best_;
      if (deadline_.passed()) break;
      report(best_.executions);
      if (executable_->program.by_reads_from && !memo) {
        best_.stopped_by = "the memory limit";
        return best_;
      }
      if (memo && (options_.engine == Engine::Memo || executable_->program.by_reads_from)) continue;
      if (!trust_) trust_.emplace(*executable_, options_.limits);
      const double share = std::clamp(watch.seconds() / kSecondsToEqualTurns, 0.1, 1.0);
      if (run_trust(memo ? deadline_.within(kTurn * share) : deadline_)) return trust_result(true);
      if (!memo) break;
    }
    best_.stopped_by = deadline_.cause();
    if (trust_ && !memo && executable_->model != Model::Sc && trust_->totals().complete >= best_.executions)
      return trust_result(false);
    if (!trust_) return best_;
    merge(best_.findings, trust_->totals().findings);
    if (trust_->totals().complete > best_.executions)
      best_ = {
          trust_->totals().complete, Engine::Trust, best_.stopped_by, best_.findings, {}, {}, best_.warnings};
    return best_;
  }

private:
  void report(const Count& so_far) const {
    if (options_.progress) options_.progress(trust_ ? std::max(so_far, trust_->totals().complete) : so_far);
  }

  /// Whether it has finished. It is dropped if it runs out of memory, or has no machine for the program.
  template <class Counter> bool run_memo(std::unique_ptr<Counter>& memo, double seconds) {
    MemoStatus status = MemoStatus::OutOfMemory;
    try {
      status = memo->run(deadline_.within(seconds));
      best_.executions = std::max(best_.executions, memo->counted());
      TRACECOUNT_ASSERT(status != MemoStatus::Done || best_.executions == memo->counted());
    } catch (const std::bad_alloc&) {
      status = MemoStatus::OutOfMemory;
    }
    merge(best_.findings, memo->findings());
    if (status == MemoStatus::DoesNotFit && options_.engine == Engine::Memo)
      throw InputError(fmt::format("{}: {}; use --engine trust or auto", executable_->program.files.front(),
                                   kWhyNoMachine));
    if (status == MemoStatus::DoesNotFit)
      best_.warnings.push_back(fmt::format("{}, so trust visits each execution", kWhyNoMachine));
    if (is_one_of(status, MemoStatus::OutOfMemory, MemoStatus::DoesNotFit)) memo.reset();
    return status == MemoStatus::Done;
  }

  /// A second `memo`, which merges lookalike states, if a short trial shows that they are common.
  [[nodiscard]] std::unique_ptr<MemoCounter> try_lookalikes() const {
    constexpr std::uint64_t kStepsOfTrial = 2000;
    constexpr double kShareWorthTheCost = 0.25;
    auto memo = std::make_unique<MemoCounter>(executable_, memory_bytes_ / 8);
    if (!memo->knowledge().merge_lookalikes()) return nullptr;
    const bool done = memo->run(deadline_, kStepsOfTrial) == MemoStatus::Done;
    return done || memo->knowledge().share_merged() >= kShareWorthTheCost ? std::move(memo) : nullptr;
  }

  bool run_trust(const Deadline& deadline) {
    return trust_.value().run(deadline, [&] { report(best_.executions); });
  }

  [[nodiscard]] CountResult trust_result(bool done) const {
    const TrustTotals& totals = trust_.value().totals();
    std::vector<std::string> warnings = best_.warnings;
    std::ranges::copy(trust_.value().warnings(), std::back_inserter(warnings));
    return {totals.complete, Engine::Trust, done ? "" : deadline_.cause(), totals.findings, totals.nodes,
            totals.dead,     warnings};
  }

  const ExecutablePtr& executable_;
  const CountOptions& options_;
  Deadline deadline_;
  std::size_t memory_bytes_;
  std::optional<TrustCounter> trust_;
  CountResult best_{0, Engine::Memo, "", {}};
};

} // namespace

CountResult count(const Program& program, const CountOptions& options) {
  const bool needs_trust = options.checkpoint.has_value();
  if (needs_trust) require_mazurkiewicz(program, "a checkpoint of a count");
  if (is_one_of(options.engine, Engine::Trust, Engine::Brute))
    require_mazurkiewicz(program, fmt::format("the engine {}", name_in(kEngines, options.engine)));
  if ((needs_trust && is_one_of(options.engine, Engine::Memo, Engine::Brute)) ||
      (options.engine == Engine::Brute && program.model() != Model::Sc))
    throw InputError(fmt::format(
        "the engine {} {}; use --engine trust or auto", name_in(kEngines, options.engine),
        options.checkpoint ? "keeps no checkpoint" : "needs sequential consistency (--model sc)"));
  const Deadline deadline(options.limits);
  std::vector<std::string> warnings;
  CountResult result = search_with_checkpoint(program.executable(), options.checkpoint, "count", warnings,
                                              [&](const ExecutablePtr& executable, Checkpoint* checkpoint) {
                                                Counting counting(executable, options, deadline);
                                                if (options.engine == Engine::Brute)
                                                  return counting.by_brute();
                                                return needs_trust || options.engine == Engine::Trust
                                                           ? counting.by_trust(checkpoint)
                                                           : counting.by_memo();
                                              });
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

ExecutablePtr open_checkpoint(std::optional<Checkpoint>& checkpoint, const CheckpointFile& file,
                              const ExecutablePtr& executable, const std::string& run,
                              std::vector<std::string>& warnings) {
  const Bytecode& program = executable->program;
  const std::string before_identity = fmt::format("{} model={} program=", run, name_of(executable->model));
  checkpoint.emplace(file, before_identity + program.identity, [&] {
    return before_identity +
           (executable->identity_in_format_1 ? executable->identity_in_format_1() : program.identity);
  });
  if (checkpoint->found_version() == 1 && !program.has_tree_of_format_1) {
    checkpoint->forget();
    warnings.emplace_back(
        "the checkpoint is from a release whose rules for this program's loops or copies could be "
        "wrong, so its part of the work is done again");
  }
  return checkpoint->layout() == program.layout ? executable : with_layout(*executable, checkpoint->layout());
}

std::vector<Execution> list_executions(const Program& program, std::size_t most, const Limits& limits) {
  if (most == 0) return {};
  const Deadline deadline(limits);
  return settle_layout(prepare(program.executable()->source, program.model(), Values::All),
                       [&](const ExecutablePtr& executable) {
                         probe(executable, deadline);
                         std::vector<Execution> executions;
                         visit_executions(executable, deadline, [&](const Execution& execution) {
                           executions.push_back(execution);
                           return executions.size() < most;
                         });
                         return executions;
                       });
}

} // namespace tracecount
