// What a tour of a finished count has seen (tour.hpp).
#pragma once

#include "core/search/branchings.hpp"

namespace tracecount {

struct Trip {
  Branchings branchings;
  Witness execution; ///< if it has gone to one
};

} // namespace tracecount
