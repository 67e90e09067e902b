// Compiling the files of a program, each on its own.
#pragma once

#include "core/c/clang/cache.hpp"
#include "core/c/dialect.hpp"

#include <span>

namespace tracecount::c {

/// A file, and what clang has made of it.
struct Unit {
  CFile file;
  /// Empty if it has not compiled. Nothing is optimised, so every access of the source is in it.
  std::optional<std::string> ir{};
  std::string digest_of_ir{};
  std::string messages{};
  std::vector<std::string> used_macros{}; ///< of the request's
  std::vector<Header> headers{};

  /// Throws InputError with clang's errors if there is no IR.
  void require_compiled() const;
};

/// The name in `NAME=VALUE` or `NAME(x)=VALUE`.
std::string macro_of(std::string_view define);
bool is_preprocessed(const CFile& file);

/// In parallel. If the request only lists headers, they are only preprocessed.
std::vector<Unit> compile_units(std::span<const CFile> files, const CRequest& request, const Dialect& dialect,
                                const Cache& cache);

} // namespace tracecount::c
