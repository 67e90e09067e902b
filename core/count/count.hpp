// Exact counting, with the choice of an engine.
#pragma once

#include "core/automaton/settle.hpp"
#include "core/support/files/checkpoint.hpp"
#include "tracecount/option_values.hpp"

namespace tracecount {

/// Gives the program with the assumptions that were saved.
ExecutablePtr open_checkpoint(std::optional<Checkpoint>& checkpoint, const CheckpointFile& file,
                              const ExecutablePtr& executable, const std::string& run,
                              std::vector<std::string>& warnings);

/// Calls `search(executable, checkpoint)` as `settle` does; the checkpoint is null without a file.
/// `run` names the command and the options that shape its result. Checkpoints store it, so its wording stays.
template <class Search>
auto search_with_checkpoint(ExecutablePtr executable, const std::optional<CheckpointFile>& file,
                            const std::string& run, std::vector<std::string>& warnings, Search search) {
  std::optional<Checkpoint> checkpoint;
  if (file) executable = open_checkpoint(checkpoint, *file, executable, run, warnings);
  return settle(executable, [&](const ExecutablePtr& settled) {
    if (checkpoint) checkpoint->change_assumptions(settled->program.assumptions);
    return search(settled, checkpoint ? &*checkpoint : nullptr);
  });
}

} // namespace tracecount
