#include "tests/testing.hpp"

#include "estimators/estimate.hpp"
#include "estimators/study.hpp"

namespace tracecount::testing {
namespace {

TEST_CASE("trust gives the same totals with any number of jobs") {
  const ExecutablePtr executable = example("benchmarks/timestampstack", "4");
  const CountResult alone = count(executable, {.engine = Engine::Trust});
  for (const std::size_t jobs : {2U, 5U}) {
    const CountResult shared = count(executable, {.engine = Engine::Trust, .pools = thread_pools(jobs)});
    CHECK(shared.executions == 32'648);
    CHECK(std::tie(shared.nodes, shared.dead_leaves) == std::tie(alone.nodes, alone.dead_leaves));
  }
}

TEST_CASE("a seed gives one estimate with any number of jobs") {
  const ExecutablePtr executable = example("benchmarks/optlist", "4");
  for (const Algorithm algorithm :
       {Algorithm::Auto, Algorithm::Se, Algorithm::Trust, Algorithm::Pitt, Algorithm::Genmc}) {
    EstimateOptions options{.estimator = {algorithm}, .trials = 101, .try_exact = false};
    if (options.estimator.has_budget()) options.estimator.budget = 5;
    const Summary alone = estimate(executable, options).summary;
    options.pools = thread_pools(3);
    CHECK(encode(estimate(executable, options).summary) == encode(alone));
    CHECK(alone.trials == 101);
    options.seed = 2;
    CHECK(estimate(executable, options).summary.mean != alone.mean);
  }
  EstimateOptions options{.estimator = {Algorithm::Se}, .precision = 0.1};
  const Summary alone = estimate(executable, options).summary;
  options.pools = thread_pools(3);
  CHECK(encode(estimate(executable, options).summary) == encode(alone));
}

TEST_CASE("a study is the same with any number of jobs") {
  const ExecutablePtr executable = example("benchmarks/incn", "3");
  TrustTree space(executable);
  const RecordedTree tree = RecordedTree::record(space);
  const std::vector<StudyRow> alone = study(tree, executable, {.trials = 50});
  const std::vector<StudyRow> shared = study(tree, executable, {.trials = 50, .jobs = 4});
  for (std::size_t row = 0; row < alone.size(); ++row) CHECK(alone[row].values == shared[row].values);
}

TEST_CASE("a worker's exception reaches the coordinator whole") {
  const WorkerFactory failing = [](const std::string& setup) -> Worker {
    return [setup](const std::string& job) -> std::string {
      throw ProgramBug(setup + job, {{"t", "read", "f:1"}});
    };
  };
  for (const std::size_t jobs : {1U, 3U}) {
    const std::unique_ptr<Pool> pool = thread_pools(jobs)(failing, "no ");
    for (int job = 0; job < 5; ++job) pool->submit("luck");
    CHECK(message_of<ProgramBug>([&] { pool->collect(); }) == "no luck");
  }
}

} // namespace
} // namespace tracecount::testing
