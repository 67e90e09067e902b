// Checkpoints of the formats 1 to 3, in the terms of today's.
//
// Such a file is sealed, and has a line that names the run, the assumptions, and one state. It holds no
// program, so that must be compiled again, and be shown to be the same.
#pragma once

#include "core/load/front_end.hpp"

namespace tracecount {

class OldCheckpoint {
public:
  struct Migrated {
    Program program;                  ///< with the assumptions
    std::optional<std::string> state; ///< of `trust`, or the plan of an estimate; empty if the work is void
  };

  /// These two throw InputError for a damaged file.
  explicit OldCheckpoint(const std::string& path);
  /// Empty if it is for another program. The model, and the flags that the file spells out, need not be
  /// named.
  [[nodiscard]] std::optional<Migrated> migrate(std::span<const Source> sources, LoadOptions options) const;

  [[nodiscard]] const std::string& question() const { return question_; }
  [[nodiscard]] bool is_of_a_count() const { return question_ == "count"; }

private:
  unsigned format_ = 0;
  std::string question_;
  Model model_ = Model::Sc;
  std::string identity_;
  std::vector<std::string> flags_;
  Assumptions assumptions_;
  std::string state_;
};

} // namespace tracecount
