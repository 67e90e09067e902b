// clang's library, run as its program would run it.
#pragma once

#include "core/c/clang/files.hpp"

#include <set>

namespace tracecount::c {

using Words = std::vector<std::string>;

/// What clang's driver makes of these flags, its environment and the installed libraries: all that the
/// compiler is told. Throws InputError with the driver's errors.
Words compiler_arguments(const Words& flags);

struct ClangRun {
  bool has_succeeded = false;
  std::string bitcode{};
  std::string messages{};
  /// Of those that were asked about, the ones that the text expands, tests, or defines anew.
  std::set<std::string> used_macros{};
};

enum class ClangGoal : std::uint8_t { Bitcode, Headers };

/// Leaves its memory to the end of the process, and may crash. `input` is the text of the file `-`.
ClangRun run_clang(const Words& arguments, const std::string& input,
                   const llvm::IntrusiveRefCntPtr<ClangFiles>& files, const std::set<std::string>& macros,
                   ClangGoal goal);

} // namespace tracecount::c
