#include "cli/test_cases.hpp"

#include <fmt/format.h>

namespace tracecount::cli {
namespace {

/// From the best to the worst.
constexpr auto kFates = std::to_array<Named<Exit>>({{"passed", Exit::Done},
                                                    {"incomplete", Exit::Limit},
                                                    {"refused", Exit::BadInput},
                                                    {"failed", Exit::Bug}});

auto fate_of(const Result& result) { return std::ranges::find(kFates, result.exit, &Named<Exit>::value); }

Result sum_up(const std::vector<TestCase>& tests, const std::vector<Result>& results) {
  const Result& worst = *std::ranges::max_element(results, {}, fate_of);
  Result all{worst.exit, results.size() == 1 || worst.exit != Exit::Done ? worst.json : Json::object()};
  std::vector<std::string> numbers;
  std::string others;
  for (const auto& [words, exit] : kFates)
    if (const auto number = std::ranges::count(results, exit, &Result::exit); number != 0)
      numbers.push_back(fmt::format("{} {}", number, words));
  for (std::size_t index = 0; index < tests.size(); ++index) {
    Json& entry =
        all.json["tests"].emplace_back(Json{{"name", tests[index].name}, {"where", tests[index].where}});
    entry.update(results[index].json);
    if (results[index].exit != Exit::Done)
      others += fmt::format("{:<15} {}\n", fate_of(results[index])->name, tests[index].name);
  }
  all.text = fmt::format("{:<15} {}\n{}", "tests", fmt::join(numbers, ", "), others);
  return all;
}

} // namespace

Result search_each_case(ProgramInput& input, const Common& common, const Search& search) {
  Stopwatch watch;
  std::optional<Program> only;
  std::vector<TestCase> tests;
  try {
    only = input.load(common);
  } catch (const SeveralTests& several) {
    if (input.has_checkpoint()) throw;
    tests = several.tests();
  }
  if (only && !only->test()) return search.run(*only, common, watch);
  if (only) tests = {only->test().value()};

  std::vector<Result> results;
  Common own = common;
  for (const TestCase& test : tests) {
    own.test = test;
    if (!common.json) print(fmt::format("{:<15} {}\n", "test", test.name));
    const auto work = [&] {
      try {
        input.choose_test(test.name);
        return search.run(only ? *only : input.load(own), own, watch);
      } catch (const InputError& error) {
        return search.stopped(error.what(), Exit::BadInput, own);
      }
    };
    const Result& result = results.emplace_back(result_or_failure(
        work, own, [&](const std::string& message) { return search.stopped(message, Exit::Limit, own); }));
    if (!common.json) print(result.text + '\n');
    if (result.exit == Exit::Bug) own.schedule_file.reset(); // it keeps the first
    watch = Stopwatch();
  }
  return sum_up(tests, results);
}

} // namespace tracecount::cli
