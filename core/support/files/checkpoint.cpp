#include "core/support/files/checkpoint.hpp"

#include "core/support/files/file_output.hpp"
#include "core/support/files/text_input.hpp"

#include <fmt/core.h>

namespace tracecount {

// Format 1 has no assumptions, and format 2 only their layout. Otherwise the formats differ only in what
// their release took a program to mean.
Checkpoint::Checkpoint(const CheckpointFile& file, const std::string& question, const std::string& identity,
                       const FormerProgramLookup& former, std::vector<std::string>& warnings)
    : path_(file.path), run_(question + identity), interval_(file.interval_seconds) {
  require_writable(path_);
  if (!std::filesystem::exists(path_)) return;
  const std::string bytes = read_bytes(path_);
  const unsigned version = version_of(kFormat, bytes, printable(path_));
  std::string_view payload = unseal(kFormat, bytes, printable(path_));
  const std::size_t end = payload.find('\n');
  if (end == std::string_view::npos) refuse();
  const FormerProgram program =
      version < kFormat.version && former ? former(version) : FormerProgram{identity};
  if (payload.substr(0, end) != question + program.identity)
    throw InputError(fmt::format("{}: this checkpoint belongs to another program or other options\n"
                                 "  saved for: {}\n  this run:  {}",
                                 printable(path_),
                                 printable(payload.substr(0, std::min<std::size_t>(end, 300))), run_));
  payload.remove_prefix(end + 1);
  try {
    if (version == 2) take(payload, assumptions_.layout);
    if (version > 2) take(payload, assumptions_);
  } catch (const MalformedBytes&) {
    refuse();
  }
  if (!assumptions_.is_well_formed()) refuse();
  if (program.has_same_tree) {
    state_ = payload;
    return;
  }
  assumptions_ = {};
  warnings.emplace_back("the checkpoint is from a release whose rules for this program's loops, copies or "
                        "library calls could be "
                        "wrong, so its part of the work is done again");
}

void Checkpoint::save_bytes(const std::string& state) {
  write_file(path_, seal(kFormat, run_ + '\n' + encode(assumptions_) + state));
  since_save_ = {};
}

void Checkpoint::refuse() const {
  throw InputError(printable(path_) + ": this checkpoint file is damaged: its contents are malformed");
}

} // namespace tracecount
