// How a project is built, from its `compile_commands.json`.
#pragma once

#include "core/load/c_request.hpp"

#include <memory>

namespace clang::tooling {
class CompilationDatabase;
}

namespace tracecount::c {

struct BuiltFile {
  CFile file;                   ///< with those of its flags that shape the code, and that clang knows
  std::string object;           ///< the path that its build writes, if that is known
  bool has_other_flags = false; ///< in a later command
};

class BuildCommands {
public:
  /// `place` is the file or its folder. Throws InputError, with the line where there is one.
  explicit BuildCommands(const std::string& place);
  ~BuildCommands();
  BuildCommands(const BuildCommands&) = delete;
  BuildCommands& operator=(const BuildCommands&) = delete;

  /// By its first command. A file that has none gets that of the most similar file.
  [[nodiscard]] BuiltFile as_built(CFile file) const;
  /// Those of C and C++ that exist, each once, in the order of their paths.
  [[nodiscard]] std::vector<BuiltFile> all_files() const;

private:
  std::unique_ptr<clang::tooling::CompilationDatabase> commands_;
};

} // namespace tracecount::c
