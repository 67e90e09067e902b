#pragma once

#include "core/lang/ast.hpp"

namespace tracecount::lang {

inline constexpr int kMostNesting = 256; ///< of brackets, blocks and unary operators together
inline constexpr std::size_t kMostTokens = 16'000'000;

/// Throws InputError at the first mistake.
Module parse(SourceText source);

} // namespace tracecount::lang
