// The number of models, and who counted them.
#pragma once

#include "tracecount/deadline.hpp"
#include "tracecount/formula.hpp"

namespace tracecount {

inline constexpr std::uint64_t kMostEnumeratedModels = 2000;

/// Checkpoints store this, field by field.
struct ModelCount {
  Count models;               ///< with the whole weights, if there are any
  bool enumerated = false;    ///< by CryptoMiniSat; otherwise only our own counter counted them
  double counter_seconds = 0; ///< of our own counter
};

/// Our own counter goes first. CryptoMiniSat then enumerates the models if they are few and that is quick, or
/// if the counter has given up; but not with weights. Throws LimitReached with its cause, as in "the time
/// limit".
ModelCount count_models(const XorFormula& formula, const Deadline& deadline, std::size_t memory_bytes);

} // namespace tracecount
