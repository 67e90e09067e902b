// What callers of `memo` need to know, without its templates.
#pragma once

#include "core/search/merging/short_cut.hpp"

namespace tracecount {

enum class MemoStatus : std::uint8_t { Done, Paused, OutOfMemory };

struct Help {
  std::size_t helpers = 0;
  bool is_eager = false; ///< they join the first pass, whether or not that pays, and get a head start in each
};

struct MemoEffort {
  std::uint64_t steps = 0; ///< without those of helpers
  std::uint64_t helpers_steps = 0;
  std::uint64_t states = 0; ///< whose counts were worked out, by anyone and in any pass
  Mechanisms mechanisms{};  ///< that have made a difference in the last pass
};

} // namespace tracecount
