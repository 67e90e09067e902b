#pragma once

#include "cli/flags/flags.hpp"
#include "tracecount/limits.hpp"

namespace tracecount::cli {

class CheckpointFlags {
public:
  void declare(Flags& flags) {
    flags.text({"--checkpoint", "FILE", "Save the run here at intervals, and resume from it if it exists"},
               path_);
    flags.number({"--checkpoint-every", "SECONDS", "The interval (default 5)"}, interval_, 0.001, 1e9);
  }

  [[nodiscard]] std::optional<CheckpointFile> file() const {
    return path_ ? std::optional(CheckpointFile{*path_, interval_}) : std::nullopt;
  }

private:
  std::optional<std::string> path_;
  double interval_ = CheckpointFile().interval_seconds;
};

} // namespace tracecount::cli
