// The reductions when something else than executions is counted.
//
// In `two-threads`, `one-location` and `four-locations`, whether a run has read a model depends only on the
// values that its threads read. Each model is read in one execution, and those of two models differ in some
// value. The last read of P′ has two sources, with different values. So under any equivalence between
// Mazurkiewicz's and that of values, a model is one class of P_φ and two of P′, and all other classes are the
// same in both. That holds under the weak models too (weak_reductions.cpp). In `gap`, any two executions
// differ in a value.
//
// No two of their threads are alike, so symmetry changes no count.
//
// A run of `gap` can let any of the writers end, and then the reader, so each execution has one without a
// preemption. To read an assignment in the others takes preemptions in each round, so no bound keeps them.
#include "proofs-checks/checker.hpp"
#include "tracecount/option_values.hpp"

namespace tracecount::checks {
namespace {

/// One way to count, with its flags.
struct Way {
  LoadOptions options;
  std::string flags;
};
using Ways = std::vector<Way>;

void expect_difference_by(const Ways& ways, const Checker& checker, const Formula& formula,
                          const ProgramPair& pair, std::string_view name) {
  const std::uint64_t models = reference::truth_table_count(formula);
  for (const Way& way : ways) {
    const Count difference = checker.subjects().classes(pair.p_prime, way.options) -
                             checker.subjects().classes(pair.p_phi, way.options);
    checker.expect(difference == models,
                   fmt::format("the classes differ by {}, not by {}", difference.str(), models),
                   fmt::format("reduce --cnf - --construction {} {}", name, way.flags));
  }
}

void check_two_threads_by(const Ways& ways, Checker& checker) {
  checker.for_formulas({2, 1}, {5, 8}, [&](const Formula& formula) {
    expect_difference_by(ways, checker, formula,
                         checker.subjects().two_threads(formula, Edition::Repaired, Evaluation::Residual),
                         "two-threads");
    expect_difference_by(ways, checker, formula,
                         checker.subjects().one_location(formula, Evaluation::Residual), "one-location");
  });
}

void check_four_locations_by(const Ways& ways, Checker& checker) {
  checker.for_formulas({1, 2}, {2, 2}, [&](const Formula& formula) {
    expect_difference_by(ways, checker, formula,
                         checker.subjects().four_locations(formula, Edition::Repaired), "four-locations");
  });
}

void check_gap_by(const Ways& ways, Checker& checker) {
  constexpr std::uint32_t kPadding = 3;
  checker.for_formulas({2, 1}, {5, 8}, [&](const Formula& formula) {
    const std::uint64_t models = reference::truth_table_count(formula);
    const Count wanted = (Count(1) << formula.variables) - models + (Count(models) << kPadding);
    for (const Way& way : ways) {
      const Count classes = checker.subjects().classes(
          checker.subjects().gap(formula, kPadding, Evaluation::Residual), way.options);
      checker.expect(classes == wanted, fmt::format("{} classes, not {}", classes.str(), wanted.str()),
                     fmt::format("reduce --cnf - --construction gap --padding {} {}", kPadding, way.flags));
    }
  });
}

Way way_of(Equivalence equivalence, Model model = Model::Sc) {
  return {{.model = model, .equivalence = equivalence},
          fmt::format("--equivalence {} --model {}", name_of(equivalence), name_of(model))};
}

} // namespace

std::vector<Claim> class_reductions_claims() {
  const std::vector<std::pair<std::string, Ways>> all{
      {"reads-from",
       {way_of(Equivalence::ReadsFrom), way_of(Equivalence::ReadsFrom, Model::Tso),
        way_of(Equivalence::ReadsFrom, Model::Rc20)}},
      {"value", {way_of(Equivalence::Value)}},
      {"reads-value-from", {way_of(Equivalence::ReadsValueFrom)}},
      {"symmetry", {{{.symmetry = true}, "--symmetry"}}}};
  std::vector<Claim> claims;
  for (const auto& [name, ways] : all) {
    const auto claim = [&, unit = name](const std::string& construction, const char* identity, auto check) {
      claims.push_back({fmt::format("{}-{}", unit, construction), "future work",
                        fmt::format("for {}, {} with classes by {}", construction, identity, unit), check});
    };
    claim("two-threads", "C(P') - C(P_phi) = #phi", std::bind_front(check_two_threads_by, ways));
    claim("four-locations", "C(P') - C(P_phi) = #phi", std::bind_front(check_four_locations_by, ways));
    claim("gap", "C(P_phi) = 2^n - s + s * 2^K", std::bind_front(check_gap_by, ways));
  }
  claims.push_back({"preemptions-gap", "ours", "each execution of gap has a run without a preemption",
                    std::bind_front(check_gap_by, Ways{{{.preemptions = 0}, "--preemptions 0"}})});
  return claims;
}

} // namespace tracecount::checks
