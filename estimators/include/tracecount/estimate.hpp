// Estimating a program's executions, and an estimator's exact moments.
#pragma once

#include "tracecount/exact.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>

#include <functional>

namespace tracecount {

/// The precision of a double, with exponents up to a billion bits so that no estimate overflows.
using Real = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<53, boost::multiprecision::digit_base_2, void, std::int32_t,
                                         -1'000'000'000, 1'000'000'000>,
    boost::multiprecision::et_off>;

/// docs/estimators.md describes each.
enum class Algorithm : std::uint8_t { Auto, Se, Trust, Pitt, Knuth, Genmc, Stockmeyer };
/// What is estimated: the complete leaves of D(P), or all its nodes, which is the work of an exhaustive
/// search.
enum class Measure : std::uint8_t { Executions, Nodes };

/// Bounds on the compressed D(P).
struct TreeShape {
  std::uint32_t height = 0; ///< branching nodes on a path
  std::uint32_t degree = 0;
};

class OwnEstimator;

/// An algorithm ignores the fields that are not for it.
struct Estimator {
  Algorithm algorithm = Algorithm::Auto;
  std::optional<std::size_t> budget{}; ///< the nodes that `se` and `auto` keep at each level
  bool compress = true;                ///< whether `se` takes a chain of single children as one node
  Scheduler scheduler = Scheduler::InOrder;
  Measure measure = Measure::Executions;
  std::optional<TreeShape> shape{};          ///< of `stockmeyer`
  std::shared_ptr<const OwnEstimator> own{}; ///< runs in place of `algorithm` (tracecount/tree.hpp)
};

struct EstimateProgress {
  Real mean;
  std::uint64_t trials = 0;
  std::uint64_t planned_trials = 0; ///< 0 while their number is not fixed
};

struct EstimateOptions {
  Estimator estimator{};
  std::uint64_t seed = 1;
  // The first of `trials`, `precision` and `limits.seconds` that is met ends the run.
  // With none of them, it takes 2 s.
  std::optional<std::uint64_t> trials{};
  std::optional<double> precision{}; ///< the half-width of the 95% interval, relative to the estimate
  Limits limits{};
  bool try_exact = true; ///< whether `auto` first spends a little on an exact count
  double r = 2;          ///< `stockmeyer` is within a factor r
  double rho = 0.05;     ///< except with probability ρ
  std::optional<CheckpointFile> checkpoint{};
  std::function<void(const EstimateProgress&)> progress{}; ///< called often, on the caller's thread
  bool keep_trials = false; ///< for `Estimate::trial_values`; not with a checkpoint
};

struct Interval {
  Real low;
  Real high;
};

struct Estimate {
  Real value;
  std::optional<Count> exact{};         ///< if the value is known to be the count
  std::optional<Real> standard_error{}; ///< empty if the trials say nothing about the spread
  std::optional<Interval> interval{};   ///< of 95%; empty likewise
  std::uint64_t trials = 0;
  Estimator estimator{};     ///< with the budget that was used
  Count at_least{};          ///< what an unfinished exact count proved
  bool contradicted = false; ///< the trials fall short of that bound, which then stands as the value
  bool unbiased = true;
  bool stopped_on_data = false; ///< this is the only cause of bias
  bool interrupted = false;
  std::vector<std::string> doubts{}; ///< reasons not to trust the value or its interval
  std::vector<std::string> notes{};
  Findings findings{};
  /// The count is at least this with probability 95%, however heavy the tails of the trials are.
  Real lower_bound{};
  std::vector<Real> trial_values{}; ///< of the trials that count, if they were to be kept

  [[nodiscard]] bool trusted() const { return doubts.empty(); }
};

/// Throws ProgramBug, InputError, and LimitReached if not one trial ends in time.
Estimate estimate(const Program& program, const EstimateOptions& options = {});

struct MomentsOptions {
  Limits limits{};
  std::uint64_t most_outcomes = 1'000'000;
  std::function<void(std::uint64_t outcomes)> progress{};
};

struct Moments {
  Rational mean;
  Rational variance;
  std::map<Rational, Rational> probability_of; ///< each value that a trial can give
  std::uint64_t outcomes = 0;                  ///< sequences of random choices
  Findings findings;
};

/// Takes one trial through all its random choices. Throws as `estimate` does, and LimitReached if they are
/// too many.
Moments exact_moments(const Program& program, const Estimator& estimator, const MomentsOptions& options = {});

} // namespace tracecount
