// Sampling executions. Once they are counted, each has a number, and a uniform number gives a uniform
// execution. Where the count is out of reach, each trial of an estimator offers one execution, which is drawn
// by the trial's value.
#include "tracecount/sample.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "core/automaton/settle.hpp"
#include "core/count/exact_search.hpp"
#include "core/count/leaves.hpp"
#include "core/graph/run.hpp"
#include "core/models/equivalences.hpp"
#include "core/support/backstop.hpp"
#include "core/trees/trust_tree.hpp"
#include "estimators/population/sampler.hpp"

#include <boost/random/discrete_distribution.hpp>

namespace tracecount {
namespace {

class Sampling {
public:
  Sampling(ExecutablePtr executable, const SampleOptions& options, const Deadline& deadline)
      : executable_(std::move(executable)), options_(options), deadline_(deadline),
        replayer_(prepare(executable_->source, executable_->model, Values::All)), random_(mix(options.seed)) {
  }

  Samples run() {
    const Deadline for_count =
        options_.limits.seconds ? deadline_.within(deadline_.seconds_left() / 2) : deadline_;
    const ExactSearch search{
        .memory_mib = options_.limits.memory_mib,
        .picks_executions = true,
        .after_turn = [&](const ModelMemo& memo) { return report(memo.counted()); },
        .from_memo = [&](ModelMemo& memo, MemoStatus status) { from_memo(memo, status); },
        .by_trust = [&] { return from_leaves(for_count); }};
    if (search_exactly(executable_, search, for_count) == ExactEnd::Done) return std::move(result_);
    from_population();
    draw_from_offers();
    return std::move(result_);
  }

private:
  struct Offer {
    Real weight;
    Execution execution;
  };

  Execution execution_from(const Automaton& automaton, const Witness& witness) {
    return execution_of(replayer_, run_of(replayer_, automaton, witness));
  }

  std::vector<Count> draw_numbers(const Count& count) {
    result_.uniform = true;
    result_.out_of = count;
    std::vector<Count> numbers;
    while (count != 0 && numbers.size() < options_.number) numbers.push_back(random_below(count, random_));
    return numbers;
  }

  /// Always true, for the searches that ask whether to go on.
  bool report(const Count& so_far) {
    counted_ = std::max(counted_, so_far);
    if (options_.progress) options_.progress(counted_);
    return true;
  }

  void from_memo(ModelMemo& memo, MemoStatus status) {
    result_.findings = memo.findings();
    if (status != MemoStatus::Done) return;
    const std::vector<Count> numbers = draw_numbers(memo.counted());
    for (std::vector<Execution>& drawn = result_.executions; drawn.size() < numbers.size();) {
      if (deadline_.interrupted()) throw LimitReached(std::string(deadline_.cause()) + " ended the sampling");
      if (const std::optional<Witness> witness = memo.execution(numbers[drawn.size()])) {
        drawn.push_back(execution_from(memo.automaton(), *witness));
        continue;
      }
      drawn.clear(); // all must come from one numbering
      if (memo.run(deadline_) != MemoStatus::Done)
        throw LimitReached(std::string(deadline_.cause()) + " ended the sampling");
    }
  }

  /// Goes through D(P) twice: to count, and to pick up the executions with the numbers drawn.
  bool from_leaves(const Deadline& deadline) {
    TrustTree tree(executable_);
    Count count;
    if (!visit_leaves(tree, deadline, [&](const Graph& /*graph*/) { return report(++count); })) return false;
    result_.findings = tree.findings();
    std::multimap<Count, std::size_t> wanted;
    for (const Count& number : draw_numbers(count)) wanted.emplace(number, wanted.size());
    result_.executions.resize(wanted.size());
    Count number;
    visit_leaves(tree, {}, [&](const Graph& graph) {
      for (; !wanted.empty() && wanted.begin()->first == number; wanted.erase(wanted.begin()))
        result_.executions[wanted.begin()->second] =
            execution_from(tree.automaton(), witness_of(linearize(graph)));
      ++number;
      return !wanted.empty();
    });
    return true;
  }

  /// Makes trials until there are plenty of offers for each sample, or until the deadline.
  void gather(const std::function<void(SeededChoices&)>& trial) {
    constexpr std::size_t kOffersPerSample = 20;
    SeededChoices choices(options_.seed, 0, deadline_);
    try {
      while (offers_.size() < kOffersPerSample * (options_.number + 10) && !deadline_.passed() &&
             report(counted_))
        trial(choices);
    } catch (const LimitReached&) {
      if (!deadline_.passed()) throw;
    }
  }

  void from_population() {
    constexpr std::size_t kBudget =
        30; // many small trials give more different executions than a few large ones
    const std::optional<double> seconds =
        options_.limits.seconds ? std::optional(deadline_.seconds_left() / 3) : std::nullopt;
    const std::unique_ptr<Sampler> sampler =
        make_sampler(executable_, kBudget,
                     run_pilots(executable_, {.seed = options_.seed, .seconds = seconds}, deadline_).tuning);
    gather([&](SeededChoices& choices) {
      Witness witness;
      if (const Real value = sampler->execution(choices, witness); value != 0)
        offers_.push_back({value, execution_from(sampler->automaton(), witness)});
    });
    merge(result_.findings, sampler->findings());
  }

  void draw_from_offers() {
    if (offers_.empty())
      throw LimitReached(std::string(deadline_.cause()) + " came before any execution had been met");
    const Real largest = std::max_element(offers_.begin(), offers_.end(), [](const Offer& a, const Offer& b) {
                           return a.weight < b.weight;
                         })->weight;
    std::vector<double> shares(offers_.size());
    std::ranges::transform(offers_, shares.begin(),
                           [&](const Offer& offer) { return (offer.weight / largest).convert_to<double>(); });
    const boost::random::discrete_distribution<std::size_t> pick(shares);
    while (result_.executions.size() < options_.number)
      result_.executions.push_back(offers_[pick(random_)].execution);
  }

  ExecutablePtr executable_;
  const SampleOptions& options_;
  const Deadline& deadline_;
  Automaton replayer_;
  std::mt19937_64 random_;
  std::vector<Offer> offers_;
  Count counted_;
  Samples result_;
};

} // namespace

Samples sample(const Program& program, const SampleOptions& options) {
  require_trust_tree(program, "sample");
  const Deadline deadline(options.limits);
  const Backstop backstop(deadline);
  return settle(program.executable(), [&](const ExecutablePtr& executable) {
    probe(executable, deadline);
    return Sampling(executable, options, deadline).run();
  });
}

} // namespace tracecount
