// Counts the executions of the program that its argument names, in `.conc` or in C, and estimates them too.
#include <tracecount/estimate.hpp>

#include <iostream>

int main(int argc, char** argv) try {
  using namespace tracecount;
  if (argc != 2) throw InputError("give the path of one program");
  const Program program = load_program(argv[1], {.model = Model::Tso, .defines = {{"N", "3"}}});

  const CountResult counted = count(program, {.limits = {.seconds = 60}});
  std::cout << (counted.exact() ? "exactly " : "at least ") << counted.executions << '\n';

  const Estimator knuths_walk{.algorithm = Algorithm::Trust};
  const Estimate estimated = estimate(program, {.estimator = knuths_walk, .trials = 1000});
  std::cout << "about " << static_cast<double>(estimated.value)
            << (estimated.trusted() ? "" : ", but do not trust it") << '\n';
  std::cout << "the mean of a walk is " << exact_moments(program, knuths_walk).mean << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
