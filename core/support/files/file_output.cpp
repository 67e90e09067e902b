#include "core/support/files/file_output.hpp"

#include "core/support/files/text_input.hpp"
#include "tracecount/errors.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

namespace tracecount {
namespace {

namespace fs = std::filesystem;

bool is_standard_output(const fs::path& path) {
  std::error_code ignored;
  return path == "-" || fs::equivalent(path, "/dev/stdout", ignored);
}

/// Returns the error number, or 0.
int write_whole(const fs::path& path, std::string_view contents, bool regular) {
  const int file = is_standard_output(path)
                       ? ::dup(STDOUT_FILENO)
                       : ::open(path.c_str(), O_WRONLY | O_CLOEXEC | (regular ? O_CREAT | O_EXCL : 0), 0666);
  if (file < 0) return errno;
  int error = 0;
  while (error == 0 && !contents.empty()) {
    const ssize_t written = ::write(file, contents.data(), contents.size());
    if (written >= 0) contents.remove_prefix(static_cast<std::size_t>(written));
    if (written < 0 && errno != EINTR) error = errno;
  }
  if (error == 0 && regular && ::fsync(file) != 0) error = errno;
  if (::close(file) != 0 && error == 0) error = errno;
  return error;
}

/// Makes a rename survive a crash. Some file systems cannot, and the file is whole either way.
void sync_directory(const fs::path& path) {
  const int directory = ::open(path.empty() ? "." : path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (directory < 0) return;
  ::fsync(directory);
  ::close(directory);
}

bool is_special(const fs::path& path) {
  std::error_code ignored;
  return is_standard_output(path) || (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored));
}

} // namespace

void fail_to_write(const fs::path& path, int error) {
  throw InputError(
      fmt::format("{}: cannot write: {}", printable(path.string()), std::generic_category().message(error)));
}

fs::path draft_of(const fs::path& target) { return fmt::format("{}.{}.part", target.string(), ::getpid()); }

int move_into_place(const fs::path& draft, const fs::path& target) {
  if (::rename(draft.c_str(), target.c_str()) != 0) return errno;
  sync_directory(target.parent_path());
  return 0;
}

void write_files(const std::vector<OutputFile>& files) {
  struct Draft {
    fs::path draft;
    fs::path target;
  };
  std::vector<Draft> drafts;
  std::error_code error;
  const auto give_up = [&](const fs::path& path, int cause) {
    for (const Draft& each : drafts) fs::remove(each.draft, error);
    fail_to_write(path, cause);
  };
  for (const auto& [path, contents] : files) {
    const bool regular = !is_special(path);
    if (regular) {
      const fs::path target = fs::weakly_canonical(path, error); // write through a link, not over it
      if (error) give_up(path, error.value());
      drafts.push_back({draft_of(target), target});
      fs::remove(drafts.back().draft, error);
    }
    if (const int cause = write_whole(regular ? drafts.back().draft : path, contents, regular))
      give_up(path, cause);
  }
  for (const Draft& each : drafts)
    if (const int cause = move_into_place(each.draft, each.target)) give_up(each.target, cause);
}

void require_writable(const fs::path& path) {
  if (is_standard_output(path)) return;
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) fail_to_write(path, EISDIR);
  const fs::path directory = path.has_parent_path() ? path.parent_path() : ".";
  if (::access((is_special(path) ? path : directory).c_str(), W_OK) != 0) fail_to_write(path, errno);
}

ScratchDirectory::ScratchDirectory() {
  std::string pattern = (fs::temp_directory_path() / "tracecount-XXXXXX").string();
  if (::mkdtemp(pattern.data()) == nullptr) fail_to_write(pattern, errno);
  path_ = pattern;
}

ScratchDirectory::~ScratchDirectory() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

} // namespace tracecount
