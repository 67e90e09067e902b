// What callers of `memo` need to know, without its templates.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

namespace tracecount {

enum class MemoStatus : std::uint8_t { Done, Paused, OutOfMemory };

inline constexpr std::uint64_t kStepsBeforeCrew = 50'000;
inline constexpr std::uint64_t kNoCrew = std::numeric_limits<std::uint64_t>::max();

struct Help {
  std::size_t helpers = 0;
  bool is_eager = false; ///< they join the first pass, whether or not that pays, and get a head start in each
};

} // namespace tracecount
