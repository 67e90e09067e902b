// Work in child processes. clang has global state and may crash, so threads would not do.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tracecount::c {

/// A file without a name, which a child shares. Its position stays at the start.
class MemoryFile {
public:
  MemoryFile();
  ~MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  void write(std::string_view bytes) const;
  [[nodiscard]] std::string read() const;

private:
  int descriptor_;
};

/// Runs the jobs on all cores, and gives their results in order; nothing for one that has crashed or thrown.
/// The children end with this process.
std::vector<std::optional<std::string>> run_in_forks(const std::vector<std::function<std::string()>>& jobs);

} // namespace tracecount::c
