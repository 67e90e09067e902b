#include "tests/fuzz/targets.hpp"

#include "tests/fuzz/merging/comparison.hpp"
#include "tests/fuzz/merging/programs.hpp"

#include <iostream>

namespace tracecount::fuzz {
namespace {

constexpr std::uint64_t kStepsOfCase = 40'000;

/// Says at the end of the process what the run has reached.
struct Ledger {
  Comparisons comparisons;
  Comparisons in_sittings;

  Ledger() = default;
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  ~Ledger() { std::cerr << comparisons.summary() << "\nin sittings: " << in_sittings.summary() << '\n'; }
};

// A generated program that is refused is a find too.
void compare_case(const std::string& text, Language language) {
  static Ledger ledger;
  try {
    ledger.comparisons.compare(text, language, kStepsOfCase);
    ledger.in_sittings.compare_sittings(text, language, kStepsOfCase);
  } catch (const InputError& error) {
    throw std::logic_error(error.what() + ('\n' + text));
  }
}

} // namespace

void merging_conc(const std::string& bytes) {
  Dice dice(bytes);
  compare_case(conc_program(dice), Language::Conc);
}

void merging_c(const std::string& bytes) {
  Dice dice(bytes);
  compare_case(c_program(dice), Language::C);
}

} // namespace tracecount::fuzz
