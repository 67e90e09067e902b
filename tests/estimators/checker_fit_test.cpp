// The forecast of another checker's time, on made-up runs.
#include "tests/testing.hpp"

#include "estimators/growth/checker_fit.hpp"

namespace tracecount::testing {
namespace {

TEST_CASE("a start, a rate and an exponent are found") {
  for_all(100, [] {
    const double start = *rc::gen::element(0.0, 0.07, 0.4);
    const double exponent = *rc::gen::element(0.7, 0.9, 1.0, 1.2);
    const double step = *rc::gen::element(2.0, 8.0, 30.0);
    const auto seconds_at = [&](double work) { return start + 1e-5 * std::pow(work, exponent); };
    CheckerFit fit;
    double work = 10;
    for (bool is_short = true; is_short; work *= step) {
      fit.add(work, seconds_at(work));
      is_short = seconds_at(work) < 8;
    }
    const CheckerFit::Forecast foreseen = fit.forecast(work).value();
    RC_ASSERT(abs(foreseen.seconds / seconds_at(work) - 1) < 0.3);
    RC_ASSERT(!foreseen.is_blind);
    RC_ASSERT(fit.forecast(work * 1e9)->is_poor);
  });
}

TEST_CASE("a fit says when it is poor") {
  CheckerFit fit;
  CHECK(!fit.forecast(100));
  fit.add(10, 0.1);
  fit.add(100, 0.101);
  CHECK((fit.forecast(1000)->is_poor && fit.forecast(1000)->is_blind));
  fit.add(1e4, 0.3);
  fit.add(1e5, 2.1);
  CHECK(!fit.forecast(1e6)->is_poor);

  CheckerFit surprised = fit;
  surprised.add(1e6, 200);
  CHECK(surprised.forecast(1e7)->is_poor);

  fit.add_unfinished(2e5, 60);
  CHECK((fit.forecast(1e6)->is_poor && fit.forecast(1e6)->seconds > 200));
}

} // namespace
} // namespace tracecount::testing
