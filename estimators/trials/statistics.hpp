// What a series of trials says, and whether to believe it.
#pragma once

#include "estimators/real.hpp"

namespace tracecount {

struct KeptTrials {
  std::vector<Real> values;
};
template <> struct Encoding<KeptTrials> : NoEncoding {};

/// Checkpoints store this, field by field.
struct Summary {
  std::uint64_t trials = 0;
  Real mean;
  Real squares; ///< the sum of squared deviations from the mean
  Real largest;
  KeptTrials kept{};

  void add(const Real& value, bool keep = false);
  void merge(const Summary& other);

  /// Empty for fewer than two trials, and when all gave 0: those say nothing about the spread.
  [[nodiscard]] std::optional<Real> standard_error() const;
  /// Of the 95% interval, by Student's t.
  [[nodiscard]] std::optional<Real> half_width() const;
  /// That, with an allowance for skew.
  [[nodiscard]] std::optional<Real> margin() const;
  /// Why the interval cannot be trusted; empty if it can.
  [[nodiscard]] std::string doubt() const;
};

} // namespace tracecount
