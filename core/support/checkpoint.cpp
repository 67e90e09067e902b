#include "core/support/checkpoint.hpp"

#include "core/support/file_output.hpp"
#include "core/support/text_input.hpp"

#include <fmt/core.h>

namespace tracecount {

Checkpoint::Checkpoint(const CheckpointFile& file, std::string run,
                       const std::function<std::string()>& run_in_format_1)
    : path_(file.path), run_(std::move(run)), interval_(file.interval_seconds) {
  require_writable(path_);
  if (!std::filesystem::exists(path_)) return;
  const std::string bytes = read_bytes(path_);
  found_version_ = version_of(kFormat, bytes);
  std::string_view payload = unseal(kFormat, bytes, printable(path_));
  const std::size_t end = payload.find('\n');
  if (end == std::string_view::npos) refuse();
  if (payload.substr(0, end) != (found_version_ == 1 && run_in_format_1 ? run_in_format_1() : run_))
    throw InputError(fmt::format("{}: this checkpoint belongs to another program or other options\n"
                                 "  saved for: {}\n  this run:  {}",
                                 printable(path_),
                                 printable(payload.substr(0, std::min<std::size_t>(end, 300))), run_));
  payload.remove_prefix(end + 1);
  try {
    if (found_version_ >= 2) take(payload, layout_);
  } catch (const MalformedBytes&) {
    refuse();
  }
  if (!layout_.is_well_formed()) refuse();
  state_ = payload;
}

void Checkpoint::save_bytes(const std::string& state) {
  write_file(path_, seal(kFormat, run_ + '\n' + encode(layout_) + state));
  since_save_ = {};
}

void Checkpoint::refuse() const {
  throw InputError(printable(path_) + ": this checkpoint file is damaged: its contents are malformed");
}

} // namespace tracecount
