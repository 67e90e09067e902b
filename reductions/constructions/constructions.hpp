// The three constructions of the paper's appendix and one of our own, as readable `.conc` text. s is the
// number of models, n of variables and m of clauses.
#pragma once

#include "core/support/table.hpp"
#include "reductions/reading/evaluator.hpp"
#include "tracecount/reduction.hpp"

namespace tracecount {

enum class Edition : std::uint8_t { Repaired, AsPrinted };

/// Repaired: C(P′) − C(P_φ) = s, with two threads.
ProgramPair two_threads(const XorFormula& formula, Edition edition = Edition::Repaired,
                        Evaluation evaluation = Evaluation::Residual);

/// Repaired: C(P′) − C(P_φ) = s, with four locations and m + 4 threads. XOR lines are written as clauses.
ProgramPair four_locations(const XorFormula& formula, Edition edition = Edition::Repaired);

/// C(P′) − C(P_φ) = s, with two threads and one location.
ProgramPair one_location(const XorFormula& formula, Evaluation evaluation = Evaluation::Residual);

/// C(P_φ) = 2^n − s + s · 2^K, with K = `padding`.
std::string gap(const XorFormula& formula, std::uint32_t padding,
                Evaluation evaluation = Evaluation::Residual);

/// What the count of `gap` says about the formula. The padding must be at least 1.
struct GapReading {
  Rational models;        ///< (C − 2^n) / (2^K − 1)
  Count unsatisfiable;    ///< the count of every unsatisfiable formula
  Count satisfiable;      ///< the least count of a satisfiable one
  Count threshold;        ///< a count above their geometric mean decides for satisfiable
  Count tolerated_factor; ///< a count that is off by less than this factor decides rightly
};
GapReading read_gap(const Count& executions, std::uint32_t variables, std::uint32_t padding);

inline Edition edition_of(const ReductionOptions& options) {
  return options.as_printed ? Edition::AsPrinted : Edition::Repaired;
}
inline Evaluation evaluation_of(const ReductionOptions& options) {
  return options.plain ? Evaluation::Plain : Evaluation::Residual;
}

/// How the models follow from the counts:  s = (Σ sign · count − offset) / divisor.
struct Identity {
  std::vector<int> signs; ///< one for each program
  Count offset;
  Count divisor;
  IdentityText text;
};

/// C(P′) − C(P_φ) = s.
inline Identity difference_identity(const Reduction& /*reduction*/) {
  return {{1, -1}, 0, 1, {"C(P') - C(P_phi)", "#phi", "difference"}};
}
inline std::vector<ReducedProgram> both_programs(ProgramPair pair) {
  return {{"prime", std::move(pair.p_prime)}, {"phi", std::move(pair.p_phi)}};
}

struct ConstructionKind {
  Required<std::string_view> name;
  Required<bool> is_printed;        ///< in the paper
  Required<bool> needs_preemptions; ///< more with each variable, for a run that reads an assignment
  /// Null if it has no padding. With one, its count also decides satisfiability.
  Required<std::uint32_t (*)(std::uint32_t variables)> default_padding;
  Required<std::vector<ReducedProgram> (*)(const XorFormula&, const ReductionOptions&)> build;
  Required<Identity (*)(const Reduction&)> identity;
  /// What to try if its programs cannot be counted; may be empty.
  Required<std::string (*)(const ReductionOptions&)> advice;
};

/// The table of constructions, in reduction.cpp.
std::optional<ConstructionKind> construction_kind(Construction construction);

} // namespace tracecount
