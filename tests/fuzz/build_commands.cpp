#include "core/c/clang/build_commands.hpp"

#include "core/support/files/file_output.hpp"
#include "tests/fuzz/targets.hpp"

namespace tracecount::fuzz {

// The paths are one that tests/data/compile_commands.json lists, and one that it does not.
void build_commands(const std::string& bytes) {
  static const ScratchDirectory scratch;
  write_file(scratch.path() / "compile_commands.json", bytes);
  const c::BuildCommands commands(scratch.path());
  for (const c::BuiltFile& built : commands.all_files())
    require(std::filesystem::is_regular_file(built.file.path), "a source that does not exist");
  for (const char* path : {"/project/queue.c", "/project/tests/unlisted.c"})
    require(commands.as_built({.path = path}).file.path == path, "another file than the one that was named");
}

} // namespace tracecount::fuzz
