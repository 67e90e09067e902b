// What the user should know of clang's many warnings, and of flags that have had no effect.
#pragma once

#include "core/c/clang/units.hpp"

#include <array>

namespace tracecount::c {

/// Old C, which clang 14 accepts and newer ones reject.
inline constexpr std::array kOldHabits{"implicit-function-declaration", "implicit-int", "int-conversion",
                                       "incompatible-function-pointer-types"};

/// Adds to the program's warnings, and to its gaps.
void add_warnings(Bytecode& program, std::span<const Unit> units, const CRequest& request,
                  const Dialect& dialect);

} // namespace tracecount::c
