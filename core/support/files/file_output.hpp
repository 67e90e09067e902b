// Writing files (tracecount/files.hpp), and a place for those that are not kept.
#pragma once

#include "tracecount/files.hpp"

namespace tracecount {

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
