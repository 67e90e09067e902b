// Why a program has so many executions: its count as a product of factors.
#pragma once

#include "tracecount/estimate.hpp"

namespace tracecount {

struct CodePlace {
  std::vector<std::string> lines{}; ///< each as file:line, from the user's call to the line in a library
  std::string call{};               ///< the function of a library that it calls, if that is known

  /// As in `main.c:30 > queue.h:12`.
  [[nodiscard]] std::string text() const;
  auto operator<=>(const CodePlace&) const = default;
};

struct NamedFactor {
  std::string name;
  Real factor;
};

struct LineFactor {
  CodePlace where;
  std::optional<CodePlace> against; ///< empty for a choice, and if no sampled execution has shown a rival
  Real factor;
};

/// The factors of each list multiply to the executions, and the largest comes first. They are empty
/// if there are fewer than two executions.
struct Explanation {
  /// The factors are geometric means over executions.
  enum class Basis : std::uint8_t {
    All,
    Uniform, ///< a sample, with the exact counts on its way
    Guessed, ///< a sample from the population, with its guesses for those counts
  };

  Estimate executions{};                ///< also has the findings
  std::vector<NamedFactor> variables{}; ///< cells, as in a schedule; or `choice at FILE:LINE`
  std::vector<LineFactor> lines{};
  std::vector<NamedFactor> calls{}; ///< the outermost lines; each of a pair has the root of its factor
  Basis basis = Basis::All;
  std::uint64_t samples = 0;
};

inline constexpr double kDefaultExplainSeconds = 10;

struct ExplainOptions {
  std::uint64_t seed = 1;
  Limits limits{};
};

/// Throws as `estimate` does.
Explanation explain(const Program& program, const ExplainOptions& options = {});

} // namespace tracecount
