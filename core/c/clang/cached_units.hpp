// Units in the cache.
//
// What clang makes is a function of its arguments, of its answers from the file system, and of the clock. So
// an entry has each path that clang has asked about, whether it was there or not, and is taken only if all
// give the same answers now. One that has seen the clock, a pipe or the list of a folder is never stored.
//
// The value of a `-D` is left out of the key if the text never expands or tests that macro. Up to its first
// use the preprocessor does the same for any value, so it does not come to a use with another value either.
#pragma once

#include "core/c/clang/cache.hpp"
#include "core/c/clang/files.hpp"
#include "core/c/clang/units.hpp"

namespace tracecount::c {

class CachedUnit {
public:
  /// `inputs` has all but the files and the values of the `defines`.
  CachedUnit(const Cache& cache, std::string inputs, const std::vector<std::string>& defines)
      : cache_(cache), inputs_(std::move(inputs)), defines_(defines) {}

  [[nodiscard]] std::optional<Unit> find(ClangFiles& now) const;
  /// `seen` has served its compilation.
  void store(const Unit& unit, ClangFiles& seen) const;

private:
  [[nodiscard]] std::string inputs_with(const std::vector<std::string>& used_macros) const;

  const Cache& cache_;
  std::string inputs_;
  const std::vector<std::string>& defines_;
};

} // namespace tracecount::c
