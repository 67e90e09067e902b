// A short seeded run of the fuzzers in tests/fuzz/merging.
#include "tests/testing.hpp"

#include "tests/fuzz/merging/comparison.hpp"
#include "tests/fuzz/merging/programs.hpp"

#include <random>

namespace tracecount::testing {
namespace {

fuzz::Comparisons
compare_programs(int cases, std::string (*program)(fuzz::Dice&), Language language,
                 decltype(&fuzz::Comparisons::compare) compare = &fuzz::Comparisons::compare) {
  fuzz::Comparisons reached;
  std::mt19937 random(static_cast<unsigned>(effort()));
  for (int left = scaled(cases); left > 0; --left) {
    std::string bytes(128, '\0');
    for (char& byte : bytes) byte = static_cast<char>(random());
    fuzz::Dice dice(bytes);
    CHECK_NOTHROW((reached.*compare)(program(dice), language, 12'000));
  }
  return reached;
}

TEST_CASE("memo agrees with the plain search on generated programs in .conc") {
  fuzz::Comparisons reached = compare_programs(120, fuzz::conc_program, Language::Conc);
  INFO(reached.summary());
  CHECK(reached.with_plain_search > reached.programs);
  CHECK(reached.bugs > 0);
  CHECK(reached.mechanisms[Mechanism::Horizon] > 0);
  CHECK(reached.mechanisms[Mechanism::Lookalikes] > 0);
}

TEST_CASE("memo in sittings agrees with an unbroken search in .conc") {
  fuzz::Comparisons reached =
      compare_programs(120, fuzz::conc_program, Language::Conc, &fuzz::Comparisons::compare_sittings);
  INFO(reached.summary());
  CHECK(reached.resumptions > 5 * reached.programs);
  CHECK(reached.mechanisms[Mechanism::Horizon] > 0);
  CHECK(reached.mechanisms[Mechanism::Lookalikes] > 0);
}

#if TRACECOUNT_WITH_LLVM
TEST_CASE("memo in sittings agrees with an unbroken search in C") {
  fuzz::Comparisons reached =
      compare_programs(36, fuzz::c_program, Language::C, &fuzz::Comparisons::compare_sittings);
  INFO(reached.summary());
  CHECK(reached.resumptions > 5 * reached.programs);
  CHECK(reached.bugs > 0);
  CHECK(reached.mechanisms[Mechanism::Symmetry] > 0);
}

TEST_CASE("memo agrees with the plain search on generated programs in C") {
  fuzz::Comparisons reached = compare_programs(120, fuzz::c_program, Language::C);
  INFO(reached.summary());
  CHECK(reached.with_plain_search > reached.programs);
  CHECK(reached.bugs > 0);
  CHECK(reached.hangs > 0);
  CHECK(reached.planted_bugs > reached.programs);
  CHECK(2 * reached.mechanisms[Mechanism::Symmetry] > reached.programs);
}
#endif

} // namespace
} // namespace tracecount::testing
