// The memory limit that no loop can forget.
//
// The library keeps its caches and populations within `Limits::memory_mib` by its own reckoning, since it
// shares its process with others. The program has the process to itself. So it also counts every allocation,
// and refuses one that would pass the limit. The library takes that as it takes a full machine: it drops the
// engine or ends the search, and keeps what it has.
#pragma once

#include <cstddef>

namespace tracecount::cli {

/// For buffers, reports and the other things that do not grow with a search.
inline constexpr std::size_t kBaseMib = 24;

/// From now on, `operator new` throws once that much more and the base are in use. It has no effect under a
/// sanitizer, which has its own allocator.
void set_memory_ceiling(std::size_t mebibytes);
[[nodiscard]] bool has_met_memory_ceiling();

} // namespace tracecount::cli
