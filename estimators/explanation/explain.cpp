// Finds the branchings that a ledger needs, in the best of three ways that the time allows.
#include "tracecount/explain.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "core/automaton/settle.hpp"
#include "core/count/exact_search.hpp"
#include "core/models/equivalences.hpp"
#include "estimators/estimate.hpp"
#include "estimators/explanation/ledger.hpp"
#include "estimators/population/sampler.hpp"
#include "estimators/trials/conclusion.hpp"
#include "tracecount/tables.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

constexpr std::uint64_t kMostSamples = 2048;

/// The number with its bits in reverse. So the first samples come from each half of all executions, then from
/// each quarter, and so on.
std::uint64_t stratum_of(std::uint64_t sample) {
  std::uint64_t stratum = 0;
  for (std::uint64_t bit = 1; bit < kMostSamples; bit *= 2)
    stratum = 2 * stratum + ((sample & bit) != 0 ? 1 : 0);
  return stratum;
}

class Explainer {
public:
  Explainer(ExecutablePtr executable, const ExplainOptions& options, const Deadline& deadline)
      : executable_(std::move(executable)), options_(options), deadline_(deadline) {}

  Explanation run() {
    constexpr double kShareOfPlainCount = 0.1;
    constexpr double kShareOfCount = 0.35;
    // The short cuts that rename states would book to the wrong cells, unless each way is followed alone.
    count_for(kShareOfPlainCount, {Mechanism::Crew, Mechanism::Horizon, Mechanism::Lookalikes},
              &Explainer::from_all);
    if (!is_done_) count_for(kShareOfCount, {}, &Explainer::from_uniform);
    if (!is_done_) from_population();
    merge(result_.executions.findings, findings_);
    return std::move(result_);
  }

private:
  void count_for(double share, Mechanisms without, void (Explainer::*use)(ModelMemo&)) {
    const ExactSearch search{.memory_mib = options_.limits.memory_mib,
                             .picks_executions = true,
                             .without = std::move(without),
                             .from_memo =
                                 [&](ModelMemo& memo, MemoStatus status) {
                                   at_least_ = std::max(at_least_, memo.counted());
                                   merge(findings_, memo.findings());
                                   if (status != MemoStatus::Done) return;
                                   set_exact(result_.executions, memo.counted());
                                   (this->*use)(memo);
                                 },
                             .by_trust = [] { return false; }};
    search_exactly(executable_, search, deadline_.within(share * deadline_.seconds_left()));
  }

  void finish(const Ledger& ledger, Automaton& automaton, Explanation::Basis basis) {
    const Backstop none({});
    result_.basis = basis;
    ledger.write_into(result_, automaton);
    is_done_ = true;
  }

  void from_all(ModelMemo& memo) {
    constexpr std::uint64_t kStepsInMib = 2000;
    if (memo.effort().steps > kStepsInMib * options_.limits.memory_mib) return;
    Ledger ledger;
    if (memo.counted() > 1) {
      const std::optional<Trip> trip = memo.tour(std::nullopt);
      if (!trip) return;
      ledger.add(trip->branchings);
    }
    finish(ledger, memo.automaton(), Explanation::Basis::All);
  }

  void from_uniform(ModelMemo& memo) {
    const Count count = memo.counted();
    std::mt19937_64 random(mix(options_.seed));
    Ledger ledger;
    if (count > 1)
      take_samples([&] {
        const Count number =
            (stratum_of(result_.samples) * count + random_below(count, random)) / kMostSamples;
        const std::optional<Trip> trip = memo.tour(number);
        if (trip) ledger.add(trip->branchings);
        if (!trip && memo.run(deadline_) != MemoStatus::Done) throw LimitReached(deadline_.cause());
        return trip.has_value();
      });
    finish(ledger, memo.automaton(), count > 1 ? Explanation::Basis::Uniform : Explanation::Basis::All);
  }

  void from_population() {
    constexpr double kShareOfEstimate = 0.7;
    constexpr double kLargestBudget = 16;
    constexpr double kSamplesWanted = 20;
    EstimateOptions options{.seed = options_.seed, .limits = options_.limits, .try_exact = false};
    options.limits.seconds = kShareOfEstimate * deadline_.seconds_left();
    options.estimator = fitted(options.estimator);
    const Deadline own(options.limits);
    Opening opening = kind_of(options.estimator).open(executable_, options, own);
    opening.at_least = at_least_;
    result_.executions = estimate_after(opening, executable_, options, own);
    if (result_.executions.value <= 1) return;
    if (!opening.tuning || opening.tuning->look_ahead.is_idle()) {
      Piloted piloted = run_pilots(
          executable_, {.seed = options_.seed, .seconds = deadline_.seconds_left() / 3, .needs_guess = true},
          deadline_);
      opening.tuning = std::move(piloted.tuning);
      opening.pilots = std::move(piloted.record);
    }
    if (!opening.pilots || opening.tuning->look_ahead.is_idle()) fail_for_want_of_time();
    const double affordable = deadline_.seconds_left() / kSamplesWanted / opening.pilots->seconds_per_member;
    const std::unique_ptr<Sampler> sampler =
        make_sampler(executable_, static_cast<std::size_t>(std::clamp(affordable, 1.0, kLargestBudget)),
                     std::move(*opening.tuning));
    SeededChoices choices(options_.seed, 0, deadline_);
    Ledger ledger;
    take_samples([&] {
      const std::optional<Branchings> way = sampler->branchings(choices);
      if (way) ledger.add(*way);
      return way.has_value();
    });
    finish(ledger, sampler->automaton(), Explanation::Basis::Guessed);
  }

  /// `take` gives whether it has found one.
  void take_samples(const std::function<bool()>& take) {
    try {
      while (result_.samples < kMostSamples && !deadline_.passed()) result_.samples += take() ? 1U : 0U;
    } catch (const LimitReached&) {
      if (!deadline_.passed()) throw;
    }
    result_.executions.interrupted |= deadline_.interrupted();
    if (result_.samples == 0) fail_for_want_of_time();
  }

  [[noreturn]] void fail_for_want_of_time() const {
    throw LimitReached(fmt::format("{} came before any execution had been explained; there are {} {}",
                                   deadline_.cause(), result_.executions.exact ? "exactly" : "perhaps",
                                   value_text(result_.executions)));
  }

  ExecutablePtr executable_;
  const ExplainOptions& options_;
  const Deadline& deadline_;
  Count at_least_;
  Findings findings_;
  Explanation result_;
  bool is_done_ = false;
};

} // namespace

Explanation explain(const Program& program, const ExplainOptions& options) {
  // These counts are no sums over the branchings of one search.
  if (*equivalence_of(*program.executable()).tree == TreeKind::Sifted) require_trust_tree(program, "explain");
  const Deadline deadline(options.limits.seconds.value_or(kDefaultExplainSeconds), options.limits.stop);
  const Backstop backstop(deadline);
  return settle(program.executable(), [&](const ExecutablePtr& executable) {
    probe(executable, deadline);
    return Explainer(executable, options, deadline).run();
  });
}

} // namespace tracecount
