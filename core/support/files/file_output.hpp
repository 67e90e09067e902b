// Writing files (tracecount/files.hpp), and a place for those that are not kept.
#pragma once

#include "tracecount/files.hpp"

namespace tracecount {

/// Throws the InputError for that error number.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error);

/// Where a file is written until it is whole.
std::filesystem::path draft_of(const std::filesystem::path& target);
/// Gives the error number, or 0.
int move_into_place(const std::filesystem::path& draft, const std::filesystem::path& target);

/// A private directory that is removed with this object.
class ScratchDirectory {
public:
  ScratchDirectory();
  ~ScratchDirectory();
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
  std::filesystem::path path_;
};

} // namespace tracecount
