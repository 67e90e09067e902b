#include "tests/testing.hpp"

#include "estimators/experiments/convergence.hpp"
#include "estimators/trials/conclusion.hpp"
#include "estimators/trials/statistics.hpp"
#include "tracecount/forecast.hpp"
#include "tracecount/tables.hpp"

#include <fmt/core.h>

namespace tracecount::testing {
namespace {

/// Two-sided, at five standard errors. If the mean is normal, an unbiased estimator is rejected with
/// probability 6 in 10 million; the programs are chosen so that no few trials dominate.
bool rejects_unbiasedness(const ExecutablePtr& executable, const Estimator& estimator, std::uint64_t trials) {
  const Estimate result =
      estimate(executable, {.estimator = estimator, .trials = trials, .try_exact = false});
  return abs(result.value - to_real(count(executable).executions)) > 5 * result.standard_error.value() + 1e-9;
}

TEST_CASE("long counts are printed with every digit") {
  for (const Count& count : {Count(0), Count(-7), Count(Count(1) << 40'000U), Count(pow(Count(10), 9000)),
                             Count(pow(Count(10), 9000) - 1), Count(pow(Count(3), 30'000))})
    CHECK(in_decimal(count) == count.str());
}

TEST_CASE("sampling does not reject the unbiased estimators") {
  CHECK(!rejects_unbiasedness(example("benchmarks/incn", "4"), {Algorithm::Pitt}, 10'000));
  CHECK(!rejects_unbiasedness(example("benchmarks/big0"), {Algorithm::Trust}, 10'000));
  for (const char* name : {"benchmarks/optlist", "benchmarks/agmstack", "benchmarks/timestampstack"}) {
    CAPTURE(name);
    CHECK(!rejects_unbiasedness(example(name, "4"), {Algorithm::Se, 20}, 300));
    CHECK(!rejects_unbiasedness(example(name, "4"), {Algorithm::Auto, 20}, 300));
  }
  CHECK(!rejects_unbiasedness(example("benchmarks/sigma", "4", Model::Rc11), {Algorithm::Auto, 30}, 300));
}

TEST_CASE("the same test rejects the biased ones") {
  CHECK(rejects_unbiasedness(example("benchmarks/incn", "4"), {Algorithm::Knuth}, 1000));
  CHECK(rejects_unbiasedness(example("paper/wrww+rr"), {Algorithm::Genmc}, 1000));
}

TEST_CASE("a result says whether it is biased, exact, or not to be trusted") {
  const auto run = [](const ExecutablePtr& executable, Algorithm algorithm) {
    return estimate(executable, {.estimator = {algorithm}, .trials = 200});
  };
  CHECK(run(example("paper/r+w+w"), Algorithm::Knuth).unbiased);
  CHECK(!run(example("paper/r+r+r"), Algorithm::Knuth).unbiased);
  CHECK(!run(example("paper/r+w+w"), Algorithm::Knuth).exact);
  CHECK(!run(example("paper/r+r+r"), Algorithm::Genmc).exact);
  CHECK(run(example("paper/r+w+w"), Algorithm::Se).exact == Count(6));
  CHECK(run(example("benchmarks/incn", "12"), Algorithm::Auto).exact == Count("229442532802560000"));
  check_contains(run(example("paper/hairbrush", "40"), Algorithm::Trust).doubts.at(0),
                 "a few trials dominate");

  const Estimate nothing = run(load("shared x; thread w { for i in 0 .. 60 { x = i; } } thread r { for i in "
                                    "0 .. 60 { assume(x == i); } }"),
                               Algorithm::Pitt);
  check_contains(nothing.doubts.at(0), "no trial of 200 met a complete execution");
  CHECK(!nothing.interval);
}

TEST_CASE("the default estimator measures depth as suits the program") {
  const auto error = [](const ExecutablePtr& executable, const Count& truth) {
    const Estimate result =
        estimate(executable, {.estimator = {Algorithm::Auto, 100}, .trials = 3, .try_exact = false});
    return abs(result.value / to_real(truth) - 1);
  };
  const ExecutablePtr racing = load("shared x; thread t[2] { for i in 0 .. 60 { x = x + 1; } }");
  CHECK(error(racing, count(racing).executions) < 0.01);
  CHECK(error(example("benchmarks/coarselist", "12"), 479'001'600) < 0.01);
}

TEST_CASE("a figure has no more digits than were asked for") {
  CHECK(to_text(Real(207'304'692'162'511), 2) == "2.1e+14");
  CHECK(to_text(Real(5138), 2) == "5100");
  CHECK(to_text(Real(33.333), 3) == "33.3");
}

TEST_CASE("doubts about the guide do not crowd out the population") {
  const Estimate result = estimate(example("benchmarks/finecounter", "20"),
                                   {.estimator = {Algorithm::Auto, 20}, .trials = 3, .try_exact = false});
  CHECK(to_text(result.value, 6) == "1.31682e+13"); // 10! squared
}

TEST_CASE("executions behind a rare schedule are found") {
  for (int watchers = 6; watchers <= 12; ++watchers) { // each gives the search other random runs
    const ExecutablePtr gate = load(R"(shared f, x, c;
        thread a { for i in 0 .. 24 { c = i + 1; } }
        thread b { for i in 0 .. 24 { if (c != i + 1) { return; } } f = 1; }
        thread w[)" + std::to_string(watchers) +
                                    "] { if (f) { x = 1; } }");
    const Estimate result = estimate(gate, {.estimator = {.budget = 100}, .trials = 5, .try_exact = false});
    CAPTURE(watchers);
    CHECK(abs(result.value / to_real(count(gate).executions) - 1) < 0.2);
  }
}

TEST_CASE("executions behind one rare value are found") {
  const std::string readers = "thread s[3] { for j in 0 .. 3 { y[1]; } }";
  for (const std::string text :
       {"thread r { let n = 0; for i in 0 .. 14 { n = n + choose(0, 1); } for j in 0 .. 12 { y[n / 14] = j; "
        "} }",
        "thread r { let v = choose(0, 5000); x = 1; x = 2; for j in 0 .. 12 { y[v == 4321] = j; } }",
        R"(thread w { for i in 0 .. 9 { x = i + 1; } }
              thread r { let n = 0; for i in 0 .. 9 { n = n + (x == i + 1); } for j in 0 .. 12 { y[n / 9] = j; } })"}) {
    const ExecutablePtr program = load(fmt::format("shared x, y[2]; {} {}", text, readers));
    const Estimate result =
        estimate(program, {.estimator = {.budget = 200}, .trials = 5, .try_exact = false});
    CAPTURE(text);
    CHECK(abs(result.value / to_real(count(program).executions) - 1) < 0.2);
  }
}

TEST_CASE("a search that is still finding rare schedules says so") {
  const auto is_unfinished = [](int rounds) {
    return run_pilots(load(fmt::format(R"(shared ping, pong;
      thread a {{ for i in 0 .. {0} {{ ping = i + 1; if (pong != i + 1) {{ return; }} }} }}
      thread b {{ for i in 0 .. {0} {{ if (ping != i + 1) {{ return; }} pong = i + 1; }} }})",
                                       rounds)))
        .has_unexplored_code;
  };
  CHECK(!is_unfinished(20));
  CHECK(is_unfinished(2000));
}

TEST_CASE("trials that fall short of a proven bound are not believed") {
  Plan plan{.stage = Plan::Stage::Planned, .series = {.wanted = 20, .random = true}, .at_least = 1000};
  for (int trial = 0; trial < 20; ++trial) plan.series.summary.add(10 + trial % 2);
  Estimate result;
  conclude(result, plan, {}, {});
  CHECK(result.contradicted);
  CHECK((result.value == 1000 && result.lower_bound == 1000));
  CHECK((!result.unbiased && !result.doubts.empty() && !result.interval));
}

TEST_CASE("the lower bound holds where the interval does not, and no interval starts at 0") {
  const ExecutablePtr hairbrush = example("paper/hairbrush", "12");
  int holds = 0;
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    const Estimate result = estimate(hairbrush, {.estimator = {Algorithm::Trust}, .seed = seed, .trials = 5});
    holds += result.lower_bound <= 13 ? 1 : 0;
    CHECK(result.interval.value().low >= 1);
    CHECK(result.lower_bound >= result.value / 20);
  }
  CHECK(holds >= 95);
}

TEST_CASE("the look-ahead makes the trials of an irregular program agree") {
  const Estimate result = estimate(example("benchmarks/agmstack", "8"),
                                   {.estimator = {.budget = 200}, .trials = 10, .try_exact = false});
  CHECK(result.trusted());
  CHECK(abs(result.value / to_real(count(example("benchmarks/agmstack", "8")).executions) - 1) < 0.1);
}

TEST_CASE("a trusted interval covers the count as often as it should") {
  int trusted = 0;
  int covering = 0;
  for (const auto& [executable, algorithm, trials] :
       {std::tuple(example("paper/hairbrush", "12"), Algorithm::Trust, 20U),
        {example("benchmarks/fib1", "9"), Algorithm::Se, 12U},
        {example("benchmarks/incn", "4"), Algorithm::Se, 30U}}) {
    const Real truth = to_real(count(executable).executions);
    for (std::uint64_t seed = 1; seed <= 40; ++seed) {
      const Estimate result =
          estimate(executable, {.estimator = {algorithm}, .seed = seed, .trials = trials});
      if (!result.doubts.empty()) continue;
      ++trusted;
      covering += result.interval.value().low <= truth && truth <= result.interval.value().high ? 1 : 0;
    }
  }
  CHECK(trusted >= 20);
  CHECK(covering >= 0.85 * trusted);
}

TEST_CASE("a trial that draws nothing still ends at the deadline") {
  const Trials<SeededChoices> trials =
      make_trials<SeededChoices>(example("paper/hairbrush", "100"), {{Algorithm::Se}});
  SeededChoices late(1, 0, Deadline(0.0, {}));
  CHECK_THROWS_AS(trials.run(late), LimitReached);
}

TEST_CASE("weights do not overflow") {
  // 180! is about 2.01 × 10^329.
  const ExecutablePtr writers = load("shared x; thread t[180] { x = 1; }");
  for (const Algorithm algorithm : {Algorithm::Trust, Algorithm::Pitt, Algorithm::Auto}) {
    const Estimate result = estimate(
        writers, {.estimator = {algorithm, algorithm == Algorithm::Auto ? std::optional(1U) : std::nullopt},
                  .trials = 2,
                  .try_exact = false});
    CHECK(to_text(result.value, 6) == "2.00896e+329");
    CHECK(decode<Real>(encode(result.value)) == result.value);
  }
}

TEST_CASE("a precision is reached with a number of trials fixed beforehand") {
  const Estimate result =
      estimate(example("benchmarks/big0"), {.estimator = {Algorithm::Trust}, .precision = 0.05});
  CHECK(result.interval.value().high - result.value <= 0.05 * result.value);
  CHECK(result.unbiased);
  const Estimate again =
      estimate(example("benchmarks/big0"), {.estimator = {Algorithm::Trust}, .trials = result.trials});
  CHECK(again.value == result.value);
}

TEST_CASE("a forecast does not rest on a cost that a few trials dominate") {
  const ExecutablePtr executable = load("shared x; mutex m; thread t[14] { lock(m); x = 1; unlock(m); }");
  const Forecast result = forecast(executable, {.estimator = {Algorithm::Trust}, .trials = 100});
  CHECK(!result.nodes.doubts.empty());
  CHECK(result.from_executions);
  CHECK(result.seconds * result.nodes_per_second > 87'178'291'200.0); // a node for each of the 14! executions
}

TEST_CASE("both acts of the two-act counter run") {
  const ExecutablePtr executable = example("benchmarks/incn", "3");
  const TreeShape tight = checks::survey_tree(executable, true).shape();
  CHECK(estimate(executable, {.estimator = {Algorithm::Stockmeyer}}).exact == Count(36));
  const ExecutablePtr writers = load("shared x; thread t[5] { x = 1; }");
  const Estimate sampled = estimate(
      writers,
      {.estimator = {.algorithm = Algorithm::Stockmeyer, .shape = TreeShape{4, 5}}, .r = 1.5, .rho = 0.05});
  CHECK(!sampled.exact);
  CHECK(sampled.trials == walks_needed({4, 5}, Rational(1.5), Rational(0.05)));
  CHECK((sampled.value > 80 && sampled.value < 180));
  CHECK_THROWS_AS(estimate(executable, {.estimator = {.algorithm = Algorithm::Stockmeyer,
                                                      .shape = TreeShape{tight.height - 1, 100}}}),
                  InputError);
}

TEST_CASE("a summary has the textbook mean, error and interval") {
  Summary first;
  Summary second;
  for (const int value : {2, 4, 4}) first.add(value);
  for (const int value : {4, 5, 5, 7, 9}) second.add(value);
  first.merge(second);
  CHECK(to_text(first.mean, 6) == "5");
  CHECK(to_text(first.standard_error().value(), 4) == "0.7559");
  CHECK(to_text(first.half_width().value(), 4) == "1.787");
}

TEST_CASE("an interval allows for rounding that all the trials share") {
  const Real truth = to_real(Count("6402373705728000"));
  Summary summary;
  for (int trial = 0; trial < 20; ++trial) summary.add(truth * (1 - 1e-11));
  CHECK(summary.mean + summary.half_width().value() >= truth);
}

TEST_CASE("convergence needs both the band and the flatness") {
  CHECK(trials_to_convergence(std::vector<double>(500, 1.1)) == 101U);
  CHECK(!trials_to_convergence(std::vector<double>(500, 1.3)));
  std::vector<double> means(500, 0.81);
  std::fill_n(means.begin(), 200, 0.799);
  CHECK(trials_to_convergence(means) == 250U);
  std::fill_n(means.begin(), 200, 0.5);
  CHECK(trials_to_convergence(means) == 301U);

  StudyRow row{{},
               {std::vector<double>(200, 1.1), std::vector<double>(200, 0.9), std::vector<double>(200, 1),
                std::vector<double>(200, 2), std::vector<double>(200, 0)}};
  judge(row);
  CHECK(row.success_ratio == 0.6);
  CHECK(std::abs(row.relative_error - 0.44) < 1e-9);
  CHECK(row.mean_trials == 101);
  CHECK((row.quartiles[1] == 101 && !row.quartiles[2]));
}

TEST_CASE("an estimate is never printed outside its own interval") {
  Estimate doubtful{.value = 40320, .interval = Interval{40320, 40320}, .doubts = {"2 trials are too few"}};
  CHECK(value_text(doubtful) == "40320");
  for_all(300, [&] {
    const auto any = [](int most) { return *rc::gen::resize(100, rc::gen::inRange(0, most)); };
    Estimate estimate = any(2) == 0 ? doubtful : Estimate();
    estimate.value = (1 + any(1'000'000)) * std::pow(10.0, any(30) - 3);
    estimate.standard_error = estimate.value * any(100) * std::pow(10.0, -3 - any(6));
    estimate.interval = {estimate.value - any(3) * *estimate.standard_error,
                         estimate.value + any(5) * *estimate.standard_error};
    const std::string ends = interval_text(estimate.interval);
    RC_ASSERT(std::stod(value_text(estimate)) >= std::stod(ends));
    RC_ASSERT(std::stod(value_text(estimate)) <= std::stod(ends.substr(ends.rfind(' '))));
  });
}

} // namespace
} // namespace tracecount::testing
