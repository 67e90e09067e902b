// Programs of the shapes on which the short cuts of `memo` work, or nearly do: 2 to 7 threads, workers that
// are almost alike, a `main` that is busy meanwhile, and values that random runs seldom meet. All of them
// end.
#pragma once

#include "tests/fuzz/merging/dice.hpp"

namespace tracecount::fuzz {

std::string conc_program(Dice& dice);
/// Some leave a digest of what their workers saw in `digest`, and fail if it equals `doubted`.
std::string c_program(Dice& dice);

} // namespace tracecount::fuzz
