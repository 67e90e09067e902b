// Exact counting, with the choice of an engine.
#pragma once

#include "core/graph/execution.hpp"
#include "core/machine/executable.hpp"
#include "core/support/checkpoint.hpp"
#include "tracecount/exact.hpp"

namespace tracecount {

inline constexpr std::array<Named<Engine>, 4> kEngines{
    {{"auto", Engine::Auto}, {"memo", Engine::Memo}, {"trust", Engine::Trust}, {"brute", Engine::Brute}}};

/// `run` names the command and the options that shape its result; checkpoints store it, so its wording stays.
std::optional<Checkpoint> open_checkpoint(const std::optional<CheckpointFile>& file,
                                          const Executable& executable, const std::string& run);

/// The first executions in the order of `trust`, with all their values; fewer if a limit comes first.
std::vector<Execution> list_executions(const Program& program, std::size_t most, const Limits& limits);

} // namespace tracecount
