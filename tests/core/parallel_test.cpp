#include "tests/core/with_memo.hpp"

#include "core/support/workers/pool.hpp"
#include "tracecount/study.hpp"

#include <future>

namespace tracecount::testing {
namespace {

TEST_CASE("trust gives the same totals with any number of jobs") {
  const ExecutablePtr executable = example("benchmarks/timestampstack", "4");
  const CountResult alone = count(executable, {.engine = Engine::Trust});
  for (const std::size_t jobs : {2U, 5U}) {
    const CountResult shared = count(executable, {.engine = Engine::Trust, .limits = {.jobs = jobs}});
    CHECK(shared.executions == 32'648);
    CHECK(std::tie(shared.nodes, shared.dead_leaves) == std::tie(alone.nodes, alone.dead_leaves));
  }
}

TEST_CASE("memo gives the same count with any number of helpers, on each machine") {
  for (const auto& [name, size, options] : std::vector<std::tuple<std::string, std::string, LoadOptions>>{
           {"timestampstack", "4", {}},
           {"agmstack", "5", {.equivalence = Equivalence::ReadsFrom}},
           {"incn", "5", {.model = Model::Tso}},
           {"ubqueue", "6", {.model = Model::Rc11}}}) {
    LoadOptions sized = options;
    sized.defines["N"] = size;
    const ExecutablePtr executable =
        load_program(TRACECOUNT_SOURCE_DIR "/examples/benchmarks/" + name + ".conc", sized).executable();
    const auto count_with = [&](std::size_t helpers) {
      const auto count = [&](ModelMemo& memo) {
        const MemoStatus status = memo.run({});
        REQUIRE(status == MemoStatus::Done);
        CHECK((memo.effort().helpers_steps > 0) == (helpers > 0));
        return memo.counted();
      };
      return with_memo(executable, MachineKind::Interleavings, count, {},
                       {.helpers = helpers, .is_eager = true});
    };
    const Count alone = count_with(0);
    CHECK(count_with(1) == alone);
    CHECK(count_with(4) == alone);
  }
}

TEST_CASE("a bug that helpers come to first is reported as without them") {
  const ExecutablePtr executable = load_program_text(R"(shared x, order;
    thread t[7] { let seen = x; x = seen + 1; if (seen == 6 - id) { faa(order, 1); } }
    thread last { assert(order < 7); })")
                                       .executable();
  const auto bug_with = [&](std::size_t helpers) {
    ModelMemo memo(executable, MachineKind::Interleavings, {}, {.helpers = helpers, .is_eager = true});
    return message_of<ProgramBug>([&] { memo.run({}); });
  };
  check_contains(bug_with(0), "assert");
  CHECK(bug_with(3) == bug_with(0));
}

auto figures_of(const Estimate& result) {
  return std::tuple(result.value, result.standard_error, result.trials);
}

TEST_CASE("a seed gives one estimate with any number of jobs") {
  const ExecutablePtr executable = example("benchmarks/optlist", "4");
  for (const Algorithm algorithm :
       {Algorithm::Auto, Algorithm::Se, Algorithm::Trust, Algorithm::Pitt, Algorithm::Genmc}) {
    EstimateOptions options{.estimator = {algorithm}, .trials = 101, .try_exact = false};
    options.estimator.budget = 5;
    const Estimate alone = estimate(executable, options);
    options.limits.jobs = 3;
    CHECK(figures_of(estimate(executable, options)) == figures_of(alone));
    CHECK(alone.trials == 101);
    options.seed = 2;
    CHECK(estimate(executable, options).value != alone.value);
  }
}

TEST_CASE("a precision takes the same trials with any number of jobs") {
  const ExecutablePtr executable = example("benchmarks/incn", "3");
  EstimateOptions options{.estimator = {Algorithm::Se}, .precision = 0.1};
  options.estimator.budget = 2;
  const Estimate alone = estimate(executable, options);
  CHECK(alone.standard_error > 0);
  options.limits.jobs = 3;
  CHECK(figures_of(estimate(executable, options)) == figures_of(alone));
}

TEST_CASE("a study is the same with any number of jobs") {
  const StudyTree tree = StudyTree::record(example("benchmarks/incn", "3"));
  const std::vector<StudyRow> alone = study(tree, {.trials = 50});
  const std::vector<StudyRow> shared = study(tree, {.trials = 50, .limits = {.jobs = 4}});
  for (std::size_t row = 0; row < alone.size(); ++row) CHECK(alone[row].values == shared[row].values);
}

TEST_CASE("calls run side by side, and a stop ends only its own") {
  const Program endless = example("benchmarks/ubqueue", "24");
  std::stop_source source;
  const Limits limits{.stop = source.get_token(), .jobs = 2};
  std::promise<void> sampling;
  std::once_flag once;
  auto counting = std::async(std::launch::async,
                             [&] { return count(endless, {.engine = Engine::Trust, .limits = limits}); });
  auto estimating = std::async(std::launch::async, [&] {
    return estimate(endless, {.estimator = {Algorithm::Trust},
                              .trials = 1U << 30U,
                              .limits = limits,
                              .progress = [&](const EstimateProgress&) {
                                std::call_once(once, [&] { sampling.set_value(); });
                              }});
  });
  sampling.get_future().wait();
  source.request_stop();
  CHECK(count(example("benchmarks/incn", "4"), {.engine = Engine::Trust}).executions == 576);
  CHECK(counting.get().stopped_by == "an interrupt");
  CHECK(estimating.get().interrupted);
}

TEST_CASE("a worker's exception reaches the coordinator whole") {
  const WorkerFactory failing = [](const std::string& setup, const std::stop_token&) -> Worker {
    return [setup](const std::string& job) -> std::string {
      throw ProgramBug(setup + job, {{"t", "read", "f:1"}});
    };
  };
  for (const std::size_t jobs : {1U, 3U}) {
    const std::unique_ptr<Pool> pool = make_pool({.jobs = jobs}, WorkKind::Trust, failing, "no ");
    for (int job = 0; job < 5; ++job) pool->submit("luck");
    CHECK(message_of<ProgramBug>([&] { pool->collect(); }) == "no luck");
  }
}

} // namespace
} // namespace tracecount::testing
