#include "estimators/trials/trial_runner.hpp"
#include "core/support/backstop.hpp"

namespace tracecount {
namespace {

struct TrialSetup {
  std::string executable;
  TunedEstimator tuned;
  std::uint64_t seed = 0;
  std::size_t most_automaton_bytes = 0;
  bool keeps_trials = false;
};

struct TrialJob {
  std::uint64_t first_stream = 0;
  std::uint64_t trials = 0;
  double seconds = 0;
};

struct Chunk {
  Summary summary;
  bool random = false;
  std::vector<Real> values; ///< if they are kept

  [[nodiscard]] Summary with_values() const {
    Summary whole = summary;
    whole.kept.values = values;
    return whole;
  }
};

struct TrialReply {
  std::uint64_t first_stream = 0;
  std::vector<Chunk> chunks; ///< fewer than asked for if time ran out
  double seconds = 0;
  Findings findings;
  Chunk rest; ///< that it had begun
};

/// Part of the meaning of a seed.
std::uint64_t chunk_size_of(const Estimator& estimator) {
  constexpr std::uint64_t kWalksInChunk = 32; // seeding a stream costs about as much as one short walk
  return std::max<std::uint64_t>(1, kWalksInChunk / budget_of(estimator).value_or(1));
}

std::size_t automaton_bytes_in(const Limits& limits) {
  constexpr std::size_t kMostMib = 128;
  return std::min(kMostMib << 20U, (limits.memory_mib << 20U) / 4 / std::max<std::size_t>(limits.jobs, 1));
}

/// Trials whose automaton is dropped when it has grown. That changes no result.
class BoundedTrials {
public:
  BoundedTrials(ExecutablePtr executable, TunedEstimator tuned, std::size_t most_automaton_bytes)
      : executable_(std::move(executable)), tuned_(std::move(tuned)),
        most_automaton_bytes_(most_automaton_bytes) {}

  Real run(SeededChoices& choices) {
    if (broken_ || trials_.automaton->bytes() > most_automaton_bytes_) {
      trials_ = {};
      trials_ = make_trials<SeededChoices>(executable_, tuned_);
    }
    broken_ = true; // unless the trial returns
    Real value = trials_.run(choices);
    broken_ = false;
    merge(findings_, *trials_.findings);
    return value;
  }

  [[nodiscard]] const Findings& findings() const { return findings_; }

private:
  ExecutablePtr executable_;
  TunedEstimator tuned_;
  std::size_t most_automaton_bytes_;
  Trials<SeededChoices> trials_;
  Findings findings_;
  bool broken_ = true; ///< or not yet made
};

/// Shows `take` each trial's value, and whether its chunk has drawn anything, until the deadline.
template <class Take>
void run_chunks(BoundedTrials& trials, std::uint64_t seed, std::uint64_t chunk_size, const TrialJob& job,
                const Deadline& deadline, Take take) {
  const Backstop backstop(deadline);
  try {
    for (std::uint64_t done = 0; done < job.trials && !deadline.passed();) {
      SeededChoices choices(seed, job.first_stream + done / chunk_size, deadline);
      for (const std::uint64_t end = std::min(job.trials, done + chunk_size); done < end;) {
        const Real value = trials.run(choices);
        take(value, choices.draws() != 0, ++done == end);
      }
    }
  } catch (const LimitReached&) {
    if (!deadline.passed()) throw;
  }
}

Worker trial_worker(const TrialSetup& setup, const std::stop_token& stop) {
  return [trials = std::make_shared<BoundedTrials>(decode_executable(setup.executable), setup.tuned,
                                                   setup.most_automaton_bytes),
          stop, seed = setup.seed, keeps_trials = setup.keeps_trials,
          chunk_size = chunk_size_of(setup.tuned.estimator)](const std::string& request) {
    const auto job = decode<TrialJob>(request);
    const Stopwatch watch;
    TrialReply reply{job.first_stream};
    run_chunks(*trials, seed, chunk_size, job, Deadline(job.seconds, stop),
               [&](const Real& value, bool random, bool ends_chunk) {
                 reply.rest.summary.add(value);
                 reply.rest.random = random;
                 if (keeps_trials) reply.rest.values.push_back(value);
                 if (ends_chunk) reply.chunks.push_back(std::exchange(reply.rest, {}));
               });
    reply.seconds = watch.seconds();
    reply.findings = trials->findings();
    return encode(reply);
  };
}

std::unique_ptr<Pool> pool_for(const Executable& executable, const TunedEstimator& tuned,
                               const EstimateOptions& options) {
  const std::shared_ptr<const OwnEstimator>& own = tuned.estimator.own;
  if (own && options.limits.workers)
    throw InputError(
        "an estimator of your own runs only on threads, since other processes do not have its code");
  const auto make = [own](const std::string& message, const std::stop_token& stop) {
    auto setup = decode<TrialSetup>(message);
    setup.tuned.estimator.own = own;
    return trial_worker(setup, stop);
  };
  return make_pool(options.limits, WorkKind::Trials, make,
                   encode(TrialSetup{encode_executable(executable), tuned, options.seed,
                                     automaton_bytes_in(options.limits), options.keep_trials}));
}

} // namespace

Worker make_trial_worker(const std::string& setup, const std::stop_token& stop) {
  return trial_worker(decode<TrialSetup>(setup), stop);
}

std::vector<Real> first_trials(const ExecutablePtr& executable, const Estimator& estimator,
                               std::uint64_t seed, std::uint64_t trials, const Deadline& deadline) {
  BoundedTrials source(executable, {estimator}, automaton_bytes_in({}));
  std::vector<Real> values;
  run_chunks(source, seed, chunk_size_of(estimator), {0, trials}, deadline,
             [&](const Real& value, bool /*random*/, bool /*ends_chunk*/) { values.push_back(value); });
  return values;
}

TrialRunner::TrialRunner(const Executable& executable, const TunedEstimator& tuned,
                         const EstimateOptions& options)
    : pool_(pool_for(executable, tuned, options)), chunk_size_(chunk_size_of(tuned.estimator)) {}

double TrialRunner::trials_per_second() const {
  return static_cast<double>(timed_trials_ * pool_->size()) / std::max(timed_seconds_, 1e-9);
}

void TrialRunner::extend(Series& series, const Deadline& deadline, const std::function<bool()>& go_on) {
  const std::size_t workers = pool_->size();
  const double seconds_per_job = std::max(0.01, 0.001 * static_cast<double>(workers));
  std::uint64_t handed_out = series.summary.trials;
  std::size_t running = 0;
  std::map<std::uint64_t, std::vector<Chunk>> early; // replies that wait for an earlier one
  for (bool open = true;;) {
    // A slow trial gets no second one queued behind it, which would only be waited for at the end.
    const double job_trials = trials_per_second() / static_cast<double>(workers) * seconds_per_job;
    const std::size_t most_running =
        workers > 1 && job_trials >= static_cast<double>(chunk_size_) ? 2 * workers : workers;
    for (; open && running < most_running && handed_out < series.wanted && !deadline.passed(); ++running) {
      const std::uint64_t chunks = 1 + static_cast<std::uint64_t>(job_trials) / chunk_size_;
      const std::uint64_t trials = std::min(chunks * chunk_size_, series.wanted - handed_out);
      pool_->submit(
          encode(TrialJob{series.first_stream + handed_out / chunk_size_, trials, deadline.seconds_left()}));
      handed_out += trials;
    }
    if (running-- == 0) return;
    auto reply = decode<TrialReply>(pool_->collect());
    merge(series.findings, reply.findings);
    leftovers_.merge(reply.rest.with_values());
    timed_seconds_ += reply.seconds;
    for (const Chunk& chunk : reply.chunks) timed_trials_ += chunk.summary.trials;
    early.emplace(reply.first_stream, std::move(reply.chunks));
    while (auto next = early.extract(series.first_stream + series.summary.trials / chunk_size_))
      for (const Chunk& chunk : next.mapped()) {
        if (!open) break;
        series.summary.merge(chunk.with_values());
        series.random |= chunk.random;
        open = go_on();
      }
  }
}

} // namespace tracecount
