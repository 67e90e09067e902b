// Exact counting, with the choice of an engine.
#pragma once

#include "core/machine/executable.hpp"
#include "core/spaces/search_space.hpp"
#include "core/support/checkpoint.hpp"
#include "core/support/pool.hpp"
#include "tracecount/numbers.hpp"

namespace tracecount {

enum class Engine : std::uint8_t { Auto, Memo, Trust, Brute };
inline constexpr std::array<Named<Engine>, 4> kEngines{
    {{"auto", Engine::Auto}, {"memo", Engine::Memo}, {"trust", Engine::Trust}, {"brute", Engine::Brute}}};

inline constexpr std::size_t kDefaultMemoryMib = 2048;

struct CountOptions {
  Engine engine = Engine::Auto;
  Deadline deadline{};
  std::size_t memory_mib = kDefaultMemoryMib;
  PoolFactory pools = thread_pools(1);
  Checkpoint* checkpoint = nullptr; ///< only `trust` has them
  std::function<void(const Count& so_far)> progress{};
};

struct CountResult {
  Count executions;       ///< a lower bound unless exact
  Engine engine{};        ///< the one that gave this number
  std::string stopped_by; ///< as in "the time limit"; empty if the count is exact
  Findings findings;
  std::optional<Count> nodes{}; ///< of D(P), from `trust`
  std::optional<Count> dead_leaves{};

  [[nodiscard]] bool exact() const { return stopped_by.empty(); }
};

/// Throws ProgramBug, and InputError for an endless program or an engine that does not fit.
CountResult count(const ExecutablePtr& executable, const CountOptions& options = {});

} // namespace tracecount
