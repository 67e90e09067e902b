// Prints the rows of the benchmark's table `own`: the speed of a user's estimator, and the false alarms and
// the power of `check_unbiased`. The argument is the number of seeds.
#include "examples/library/paper_estimators.hpp"
#include "tracecount/checks.hpp"
#include "tracecount/deadline.hpp"

#include <fmt/core.h>

namespace {

using namespace tracecount;

Program benchmark(const std::string& name, int size) {
  return load_program(TRACECOUNT_SOURCE_DIR "/examples/" + name + ".conc",
                      {.defines = {{"N", std::to_string(size)}}});
}

void print_speeds() {
  fmt::print("| program | built in, s | own, s | share of the speed |\n| --- | --- | --- | --- |\n");
  const EstimateOptions options{.estimator = {Algorithm::Trust}, .trials = 40'000};
  for (const auto& [name, size] : {std::pair{"incn", 7}, {"finelist", 9}, {"agmstack", 6}, {"fib1", 40}}) {
    const Program program = benchmark(std::string("benchmarks/") + name, size);
    const Stopwatch watch;
    estimate(program, options);
    const double built_in = watch.seconds();
    estimate(program, {"T", paper::algorithm_t}, options);
    const double own = watch.seconds() - built_in;
    fmt::print("| {}({}) | {:.2f} | {:.2f} | {:.0f}% |\n", name, size, built_in, own, 100 * built_in / own);
  }
}

/// How many seeds say biased, unbiased and undecided.
std::string verdicts(const Program& program, const OwnEstimator::Trial& trial, int percent,
                     std::uint64_t seeds) {
  using Verdict = BiasCheck::Verdict;
  const OwnEstimator scaled("scaled", [&](Tree& tree, RandomChoices& choices) {
    return trial(tree, choices) * Rational(100 + percent, 100);
  });
  std::map<Verdict, int> said;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed)
    ++said[check_unbiased(program, scaled, {.limits = {.seconds = 1}, .seed = seed, .most_outcomes = 0})
               .verdict];
  return fmt::format("{}/{}/{}", said[Verdict::Biased], said[Verdict::Unbiased], said[Verdict::Undecided]);
}

void print_verdicts(std::uint64_t seeds) {
  const OwnEstimator::Trial s = [](Tree& tree, RandomChoices& choices) {
    return paper::algorithm_s(tree, choices, 5);
  };
  const OwnEstimator::Trial t = paper::algorithm_t;
  fmt::print("\n| estimator | program | -20% | -5% | -1% | right | +1% | +5% | +20% |\n| --- | --- | --- | "
             "--- | --- | --- | --- | --- | --- |\n");
  for (const auto& [label, trial, name, size] : {std::tuple{"T", t, "benchmarks/incn", 3},
                                                 {"T", t, "benchmarks/incn", 5},
                                                 {"S, B = 5", s, "benchmarks/incn", 4},
                                                 {"T", t, "paper/hairbrush", 30}}) {
    const Program program = benchmark(name, size);
    fmt::print("| {} | {}({}) |", label, std::string_view(name).substr(std::string_view(name).find('/') + 1),
               size);
    for (const int percent : {-20, -5, -1, 0, 1, 5, 20})
      fmt::print(" {} |", verdicts(program, trial, percent, percent == 0 ? 4 * seeds : seeds));
    fmt::print("\n");
  }
}

} // namespace

int main(int argc, char** argv) try {
  print_speeds();
  print_verdicts(argc > 1 ? std::stoull(argv[1]) : 5);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
