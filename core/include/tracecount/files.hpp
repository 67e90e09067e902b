// Writing files so that a reader sees the old contents or the new, never a part.
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace tracecount {

struct OutputFile {
  std::filesystem::path path;
  std::string_view contents;
};

/// Writes all the files beside their targets, and only then renames them into place. A target that is a
/// device or a pipe is written directly. Throws InputError with the system's reason.
void write_files(const std::vector<OutputFile>& files);

inline void write_file(const std::filesystem::path& path, std::string_view contents) {
  write_files({{path, contents}});
}

/// Throws now what `write_file` would throw later for a missing or read-only directory.
void require_writable(const std::filesystem::path& path);

} // namespace tracecount
