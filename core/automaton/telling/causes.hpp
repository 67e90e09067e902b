// Which steps of a run must come before which. Any order that keeps these is the same execution.
#pragma once

#include "core/automaton/telling/playback.hpp"

namespace tracecount {

/// For each step, the earlier ones that it directly depends on: its thread's last, the last of a thread that
/// it joins, and the accesses that it conflicts with.
using Causes = std::vector<std::vector<std::size_t>>;
Causes causes_in(const std::vector<PlayedStep>& run);

/// The steps in an order with few switches of thread. With `ends`, only those and what they depend on.
std::vector<std::size_t> calm_order(const std::vector<PlayedStep>& run, const std::vector<std::size_t>& ends);

/// For each step, whether it conflicts with an access of another thread, and no spawn or join orders the two.
std::vector<bool> exchanges_in(const std::vector<PlayedStep>& run);

} // namespace tracecount
