#include "tracecount/execution.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {

std::string signature(const Execution& execution) {
  std::string out;
  for (const Execution::Thread& thread : execution.threads) {
    std::string accesses;
    for (const Execution::Event& event : thread.events) {
      if (event.chosen) accesses += fmt::format(" ?{}", *event.chosen);
      if (event.location.empty()) continue;
      accesses += ' ' + event.location;
      const std::uint32_t source =
          event.source ? execution.threads[event.source->thread].events[event.source->index].rank : 0;
      if (event.reads) // in a reads-from class, the source has no rank to go by
        accesses +=
            '<' + (event.source && source == 0 ? source_label(execution, event) : std::to_string(source));
      if (event.rank != 0) accesses += fmt::format(">{}", event.rank);
    }
    if (!accesses.empty()) out += fmt::format("{}:{};", thread.name, accesses);
  }
  return out;
}

Execution without_mo(Execution execution) {
  for (Execution::Thread& thread : execution.threads)
    for (Execution::Event& event : thread.events) event.rank = 0;
  return execution;
}

std::string source_label(const Execution& execution, const Execution::Event& event) {
  return event.source
             ? fmt::format("{}#{}", execution.threads[event.source->thread].name, event.source->index + 1)
             : "init";
}

std::string to_text(const Execution& execution) {
  std::size_t width = 0;
  for (const Execution::Thread& thread : execution.threads)
    for (const Execution::Event& event : thread.events) width = std::max(width, event.label.size());
  std::string out;
  for (const Execution::Thread& thread : execution.threads) {
    out += fmt::format("  {}\n", thread.name);
    for (std::size_t index = 0; index < thread.events.size(); ++index) {
      const Execution::Event& event = thread.events[index];
      std::string edges;
      if (event.reads) edges = "  rf: " + source_label(execution, event);
      if (event.rank != 0) edges += fmt::format("  mo: {}", event.rank);
      out += fmt::format("    #{:<2} {:{}}{}\n", index + 1, event.label, edges.empty() ? 1 : width, edges);
    }
  }
  return out;
}

} // namespace tracecount
