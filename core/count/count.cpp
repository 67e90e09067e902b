#include "core/count/count.hpp"

#include "core/count/brute.hpp"
#include "core/count/memo.hpp"
#include "core/count/trust.hpp"
#include "core/lang/compiler.hpp"
#include "core/machine/random_run.hpp"
#include "tracecount/count.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

CountResult count_by_brute(const ExecutablePtr& executable, const CountOptions& options) {
  probe(executable, options.deadline);
  Lts lts(executable);
  Count found;
  const auto visit = [&](const Lts::Node&) {
    ++found;
    if (options.progress) options.progress(found);
  };
  const BruteStatus status = visit_maximal_graphs(lts, visit, options.deadline, options.memory_mib << 20U);
  const char* cause = status == BruteStatus::OutOfTime ? Deadline::cause() : "the memory limit";
  return {found, Engine::Brute, status == BruteStatus::Done ? "" : cause, lts.findings()};
}

CountResult result_of(const TrustCounter& trust, bool done) {
  const TrustTotals& totals = trust.totals();
  return {totals.complete, Engine::Trust, done ? "" : Deadline::cause(),
          totals.findings, totals.nodes,  totals.dead};
}

CountResult finish_by_trust(TrustCounter& trust, const CountOptions& options, const Count& known) {
  const bool done = trust.run(options.deadline, [&] {
    if (options.progress) options.progress(std::max(known, trust.totals().complete));
  });
  return result_of(trust, done);
}

/// A second `memo`, which merges lookalike states, if a short trial shows that they are common.
std::unique_ptr<MemoCounter> try_lookalikes(const ExecutablePtr& executable, const CountOptions& options) {
  constexpr std::uint64_t kStepsOfTrial = 2000;
  constexpr double kShareWorthTheCost = 0.25;
  auto memo = std::make_unique<MemoCounter>(executable, (options.memory_mib << 20U) / 8);
  if (!memo->merge_lookalikes()) return nullptr;
  const bool done = memo->run(options.deadline, kStepsOfTrial) == MemoCounter::Status::Done;
  return done || memo->share_merged() >= kShareWorthTheCost ? std::move(memo) : nullptr;
}

// `memo` is far ahead where states merge, and `trust` where they do not, so `auto` gives them turns: `trust`
// gets a tenth as much at first, and as much after a minute. It also takes over if `memo` runs out of memory.
CountResult count_by_memo(const ExecutablePtr& executable, const CountOptions& options) {
  constexpr double kTurn = 0.25;
  constexpr double kTurnOfMerging = 1; // the trial has shown that it is the likelier to finish
  constexpr double kSecondsToEqualTurns = 60;
  const Stopwatch watch;
  auto memo = std::make_unique<MemoCounter>(executable, options.memory_mib << 20U);
  std::optional<TrustCounter> trust;
  CountResult best{0, Engine::Memo, "", {}};
  std::unique_ptr<MemoCounter> merging;
  std::size_t turns = 0;
  for (MemoCounter::Status status = MemoCounter::Status::Paused; status == MemoCounter::Status::Paused;) {
    try {
      status = memo->run(options.deadline.within(kTurn));
      best.executions = memo->counted();
    } catch (const std::bad_alloc&) {
      status = MemoCounter::Status::OutOfMemory;
    }
    best.findings = memo->findings();
    if (status == MemoCounter::Status::Done) return best;
    if (status == MemoCounter::Status::OutOfMemory) memo.reset();
    // Not at once, so that an easy count does not pay for the trial.
    if (++turns == 2) merging = try_lookalikes(executable, options);
    if (merging) {
      const MemoCounter::Status own = merging->run(options.deadline.within(kTurnOfMerging));
      if (own == MemoCounter::Status::Done)
        return {merging->counted(), Engine::Memo, "", merging->findings()};
      if (own == MemoCounter::Status::OutOfMemory) merging.reset();
    }
    if (options.deadline.passed()) break;
    if (options.progress)
      options.progress(trust ? std::max(best.executions, trust->totals().complete) : best.executions);
    if (memo && options.engine == Engine::Memo) continue;
    if (!trust) trust.emplace(*executable, options.pools);
    if (!memo) {
      if (CountResult result = finish_by_trust(*trust, options, best.executions); result.exact())
        return result;
    } else if (trust->run(options.deadline.within(
                   kTurn * std::clamp(watch.seconds() / kSecondsToEqualTurns, 0.1, 1.0)))) {
      return result_of(*trust, true);
    }
  }
  best.stopped_by = Deadline::cause();
  if (!trust) return best;
  best.findings.merge(trust->totals().findings);
  if (trust->totals().complete > best.executions)
    best = {trust->totals().complete, Engine::Trust, best.stopped_by, best.findings};
  return best;
}

} // namespace

CountResult count(const ExecutablePtr& executable, const CountOptions& options) {
  const bool needs_trust = executable->model != Model::Sc || options.checkpoint != nullptr;
  if (needs_trust && (options.engine == Engine::Memo || options.engine == Engine::Brute))
    throw InputError(fmt::format(
        "the engine {} {}; use --engine trust or auto", name_in(kEngines, options.engine),
        options.checkpoint != nullptr ? "keeps no checkpoint" : "needs sequential consistency (--model sc)"));
  if (options.engine == Engine::Brute) return count_by_brute(executable, options);
  if (!needs_trust && options.engine != Engine::Trust) return count_by_memo(executable, options);
  probe(executable, options.deadline);
  TrustCounter trust(*executable, options.pools, options.checkpoint);
  return finish_by_trust(trust, options, 0);
}

Count count_executions(std::string_view program) {
  CountResult result = count(prepare(lang::compile_text(std::string(program))));
  if (result.findings.deadlock) throw ProgramBug("the program can deadlock", *result.findings.deadlock);
  if (!result.exact()) throw LimitReached(result.stopped_by + " ended the count");
  return std::move(result.executions);
}

} // namespace tracecount
