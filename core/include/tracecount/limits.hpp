// What bounds a call. Calls share no state, so several may run at once, each with its own limits.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>

namespace tracecount {

class Workers;

inline constexpr std::size_t kDefaultMemoryMib = 2048;

struct Limits {
  std::optional<double> seconds{};
  std::stop_token stop{};                     ///< ends the call as the time limit would
  std::size_t memory_mib = kDefaultMemoryMib; ///< for caches and populations
  std::size_t jobs = 1;                       ///< threads, for counts and for trials
  std::shared_ptr<Workers> workers{};         ///< in place of those threads (tracecount/workers.hpp)
};

/// A file in which a long run is saved at intervals, and from which it resumes if the file exists.
struct CheckpointFile {
  std::string path;
  double interval_seconds = 5;
};

} // namespace tracecount
