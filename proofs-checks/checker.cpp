#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

template <class T> T draw(const rc::Gen<T>& generator, std::uint64_t seed, std::size_t index) {
  return generator(rc::Random(rc::Random::Key{seed, index, 0, 0})).value();
}

/// Calls `visit` with every list of `length` digits below `base`.
void for_digits(std::size_t length, std::size_t base,
                const std::function<void(const std::vector<std::size_t>&)>& visit) {
  std::vector<std::size_t> digits(length);
  do visit(digits);
  while (std::any_of(digits.rbegin(), digits.rend(),
                     [&](std::size_t& digit) { return (digit = (digit + 1) % base) != 0; }));
}

} // namespace

void Checker::with(const std::string& input, const std::function<void()>& test) {
  input_ = input;
  ++cases_;
  try {
    if (!options_.deadline.passed()) test();
  } catch (const LimitReached&) {
    --cases_;
  } catch (const Vacuous&) {
    --cases_;
  }
  if (options_.deadline.passed())
    throw LimitReached(fmt::format("{} ended the checks", options_.deadline.cause()));
}

void Checker::for_formulas(FormulaSizes all, FormulaSizes random,
                           const std::function<void(const Formula&)>& test) {
  const auto run = [&](const Formula& formula) { with(to_dimacs(formula), [&] { test(formula); }); };
  for (std::uint32_t variables = 0; variables <= all.variables; ++variables) {
    std::vector<Clause> possible;
    for_digits(variables, 3, [&](const std::vector<std::size_t>& signs) {
      Clause& clause = possible.emplace_back();
      for (std::size_t i = 0; i < signs.size(); ++i)
        if (signs[i] != 0) clause.push_back({make_id<Variable>(i + 1), signs[i] == 1});
    });
    for (std::size_t clauses = 0; clauses <= all.clauses; ++clauses)
      for_digits(clauses, possible.size(), [&](const std::vector<std::size_t>& picks) {
        if (!std::ranges::is_sorted(picks)) return;
        Formula formula{variables, {}};
        for (const std::size_t pick : picks) formula.clauses.push_back(possible[pick]);
        run(formula);
      });
  }
  const rc::Gen<Formula> generator = formulas(random.variables, random.clauses);
  for (std::size_t index = 0; index < options_.cases; ++index) run(draw(generator, options_.seed, index));
}

void Checker::for_programs(std::size_t events, const ProgramShape& shape,
                           const std::function<void(const std::string&)>& test) {
  constexpr std::array<const char*, 4> kAccesses{"x; ", "x = 1; ", "y; ", "y = 1; "};
  constexpr std::size_t kMostThreads = 3;
  const auto run = [&](const std::string& program) { with(program, [&] { test(program); }); };
  for (std::size_t length = 1; length <= events; ++length)
    // A digit is an access, and whether it starts a thread. The first access starts one, and is to x.
    for_digits(length, 2 * kAccesses.size(), [&](const std::vector<std::size_t>& digits) {
      std::string program = "shared x, y; ";
      std::size_t threads = 0;
      for (const std::size_t digit : digits) {
        if (digit % 2 == 0) program += fmt::format("{}thread t{} {{ ", threads == 0 ? "" : "} ", threads + 1);
        threads += 1 - digit % 2;
        program += kAccesses[digit / 2];
      }
      if (digits.front() % 2 == 0 && digits.front() < 4 && threads <= kMostThreads) run(program + "}");
    });
  const rc::Gen<std::string> generator = programs(shape);
  for (std::size_t index = 0; index < options_.cases; ++index) run(draw(generator, options_.seed, index));
}

void Checker::expect(bool condition, const std::string& found, const std::string& command) const {
  if (!condition) throw Counterexample{input_, found, command};
}

void Checker::expect_as_printed(bool condition, const std::string& found, const std::string& command,
                                Verdict otherwise) const {
  if (!condition) throw Counterexample{input_, found, command, otherwise};
}

Distribution Checker::trial(const Estimator& estimator, Model model) const {
  return subjects().trial(load(input_, model), estimator);
}

TreeSurvey Checker::tree(bool compress, Model model, Scheduler scheduler) const {
  return subjects().tree(load(input_, model), compress, scheduler);
}

Distribution Checker::expect_moments(const Estimator& estimator, const Rational& mean,
                                     const std::optional<Rational>& variance, Model model) const {
  Distribution found = trial(estimator, model);
  const std::string command = moments_command(estimator, model);
  expect(found.mean() == mean, fmt::format("the mean is {}, not {}", found.mean().str(), mean.str()),
         command);
  if (variance)
    expect(found.variance() == *variance,
           fmt::format("the variance is {}, not {}", found.variance().str(), variance->str()), command);
  return found;
}

std::string moments_command(const Estimator& estimator, Model model) {
  std::string command = fmt::format("tracecount moments - --algorithm {}", name_of(estimator.algorithm));
  if (estimator.budget) command += fmt::format(" --budget {}", *estimator.budget);
  if (!estimator.compress) command += " --no-compress";
  if (estimator.scheduler == Scheduler::WritesFirst) command += " --scheduler writes-first";
  if (estimator.measure == Measure::Nodes) command += " --cost";
  if (estimator.shape)
    command += fmt::format(" --height {} --degree {}", estimator.shape->height, estimator.shape->degree);
  if (model != Model::Sc) command += fmt::format(" --model {}", name_of(model));
  return command;
}

std::string readers(std::size_t threads) {
  return fmt::format("shared x; thread reader[{}] {{ x; }}", threads);
}

std::string hairbrush(std::size_t writes, bool writer_reads_first) {
  return fmt::format("shared x, y; thread t1 {{ x; }} thread t2 {{ {}for i in 0 .. {} {{ x = i + 1; }} }}",
                     writer_reads_first ? "y; " : "", writes);
}

} // namespace tracecount::checks
