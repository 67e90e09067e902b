#pragma once

#include "cli/flags.hpp"
#include "core/machine/executable.hpp"
#include "core/support/checkpoint.hpp"

namespace tracecount::cli {

class CheckpointFlags {
public:
  void declare(Flags& flags) {
    flags.text({"--checkpoint", "FILE", "Save the run here at intervals, and resume from it if it exists"},
               path_);
    flags.number({"--checkpoint-every", "SECONDS", "The interval (default 5)"}, interval_, 0.001, 1e9);
  }

  /// Null without the flag. `run` names the command and the options that shape its result; checkpoints
  /// store it, so its wording stays.
  Checkpoint* open(const Executable& executable, const std::string& run) {
    if (!path_) return nullptr;
    return &checkpoint_.emplace(*path_,
                                fmt::format("{} model={} program={}", run, name_in(kModels, executable.model),
                                            executable.program.identity),
                                interval_);
  }

private:
  std::optional<std::string> path_;
  double interval_ = 5;
  std::optional<Checkpoint> checkpoint_;
};

} // namespace tracecount::cli
