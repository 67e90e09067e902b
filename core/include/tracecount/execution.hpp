// An execution graph in plain terms, for listing, drawing and comparing.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace tracecount {

struct Execution {
  struct Place {
    std::size_t thread = 0;
    std::size_t index = 0;
    bool operator==(const Place&) const = default;
  };
  /// An atomic update is one event that reads and writes.
  struct Event {
    std::string label;
    std::string location{}; ///< empty if it is no access
    bool reads = false;
    std::optional<Place> source{};        ///< the write read; empty for the initial one
    std::uint32_t rank = 0;               ///< a write's place in mo, from 1; else 0
    std::optional<std::size_t> spawns{};  ///< a thread
    std::optional<std::size_t> joins{};   ///< a thread
    std::optional<std::int64_t> chosen{}; ///< the value of a choice
  };
  struct Thread {
    std::string name;
    std::vector<Event> events;
  };
  std::vector<Thread> threads;
};

/// Equal for two executions exactly if they have the same accesses, choices, rf and mo.
std::string signature(const Execution& execution);

/// Its reads-from class: the same events, with no ranks.
Execution without_mo(Execution execution);

/// The write that an event reads, as `thread#place` or `init`.
std::string source_label(const Execution& execution, const Execution::Event& event);

/// One line for each event.
std::string to_text(const Execution& execution);

} // namespace tracecount
