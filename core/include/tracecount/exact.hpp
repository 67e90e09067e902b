// Counting a program's executions exactly.
#pragma once

#include "tracecount/numbers.hpp"
#include "tracecount/program.hpp"

#include <functional>

namespace tracecount {

enum class Engine : std::uint8_t { Auto, Memo, Trust, Brute };

/// Which thread D(P), the tree of `trust`, extends next.
enum class Scheduler : std::uint8_t { InOrder, WritesFirst };

/// The ways in which `memo` avoids work, besides keeping the count below each state.
enum class Mechanism : std::uint8_t { Footprints, Robustness, DeadEnds, Crew, Symmetry, Horizon, Lookalikes };

struct CountOptions {
  Engine engine = Engine::Auto;
  Limits limits{};
  std::optional<CheckpointFile> checkpoint{};          ///< `brute` keeps none
  std::function<void(const Count& so_far)> progress{}; ///< called often, on the caller's thread
  /// A count goes on after a deadlock. If it is a long one, this tells of the first at once, and
  /// again now and then.
  std::function<void(const Schedule&)> on_deadlock{};
};

struct CountResult {
  Count executions;       ///< a lower bound unless exact
  Engine engine{};        ///< the one that gave this number
  std::string stopped_by; ///< as in "the time limit"; empty if the count is exact
  Findings findings;
  std::optional<Count> nodes{}; ///< of D(P), from `trust`
  std::optional<Count> dead_leaves{};
  std::vector<std::string> warnings{};
  // These two are from `memo`.
  std::vector<Mechanism> mechanisms{};   ///< that have had a part in the count
  std::optional<std::uint64_t> states{}; ///< below which it has counted, in all its passes

  [[nodiscard]] bool exact() const { return stopped_by.empty(); }
};

/// A limit gives a partial result. Throws ProgramBug, and InputError for an endless program or an engine that
/// does not fit.
CountResult count(const Program& program, const CountOptions& options = {});

} // namespace tracecount
