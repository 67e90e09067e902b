// What the reading thread has to look at of a formula.
#pragma once

#include "tracecount/formula.hpp"

namespace tracecount {

/// Of the variables that are not in the kernel, a *forced* one has exactly one right value, given those of
/// the others, and a *free* one has two. So the whole formula has 2^free models for each of the kernel.
struct Kernel {
  /// Tidy, and with its variables numbered anew in their old order. Each line has at least two literals, or
  /// else is about the variable that is kept. If there is plainly no model, it is just the empty clause.
  XorFormula formula;
  std::uint32_t forced = 0;
  std::uint32_t free = 0;
};

/// Takes time in step with the size of the formula, and asks no solver. If it `keeps_first`, variable 1
/// stays, and the identity holds for each of its values.
Kernel kernel_of(const XorFormula& formula, bool keeps_first);

} // namespace tracecount
