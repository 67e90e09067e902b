#pragma once

#include "core/trees/lts.hpp"
#include "tracecount/deadline.hpp"

#include <functional>

namespace tracecount {

enum class BruteStatus : std::uint8_t { Done, OutOfTime, OutOfMemory };

/// The definition of C(P): goes through every graph of T(P) once, and shows `visit` the complete ones.
BruteStatus visit_maximal_graphs(Lts& lts, const std::function<void(const Lts::Node&)>& visit,
                                 const Deadline& deadline = {},
                                 std::size_t memory_bytes = ByteTable::kMostBytes);

} // namespace tracecount
