#include "core/support/checkpoint.hpp"

#include "core/support/file_output.hpp"
#include "core/support/text_input.hpp"

#include <fmt/core.h>

namespace tracecount {

Checkpoint::Checkpoint(const CheckpointFile& file, std::string run)
    : path_(file.path), run_(std::move(run)), interval_(file.interval_seconds) {
  require_writable(path_);
}

std::optional<std::string> Checkpoint::load_bytes() const {
  if (!std::filesystem::exists(path_)) return std::nullopt;
  const std::string bytes = read_bytes(path_);
  const std::string_view payload = unseal(kFormat, bytes, printable(path_));
  const std::size_t end = payload.find('\n');
  if (end == std::string_view::npos) refuse();
  if (payload.substr(0, end) != run_)
    throw InputError(fmt::format("{}: this checkpoint belongs to another program or other options\n"
                                 "  saved for: {}\n  this run:  {}",
                                 printable(path_),
                                 printable(payload.substr(0, std::min<std::size_t>(end, 300))), run_));
  return std::string(payload.substr(end + 1));
}

void Checkpoint::save_bytes(const std::string& state) {
  write_file(path_, seal(kFormat, run_ + '\n' + state));
  since_save_ = {};
}

void Checkpoint::refuse() const {
  throw InputError(printable(path_) + ": this checkpoint file is damaged: its contents are malformed");
}

} // namespace tracecount
