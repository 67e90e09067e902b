#pragma once

#include "proofs-checks/reference/threads.hpp"
#include "tracecount/execution.hpp"

namespace tracecount::reference {

/// A graph as the references build it.
struct PlainGraph {
  struct Event {
    const Step* step;                         ///< owned by the Threads
    std::optional<Execution::Place> source{}; ///< of a read; empty for the initial write
    std::optional<Number> written{};
    std::uint32_t rank = 0; ///< 0 while a write has no place in mo
  };
  std::vector<std::vector<Event>> events;
  std::vector<std::vector<Number>> results;

  explicit PlainGraph(std::size_t threads) : events(threads), results(threads) {}

  [[nodiscard]] Number value(const Threads& threads, const std::string& location,
                             std::optional<Execution::Place> write) const {
    return write ? events[write->thread][write->index].written.value() : threads.initial(location);
  }
  /// The write with the highest rank.
  [[nodiscard]] std::optional<Execution::Place> latest(const std::string& location) const;
  /// Adds the step as the thread's next event, reading from `source` or giving `chosen`. It gets no rank.
  Execution::Place add(const Threads& threads, std::size_t thread, const Step& step,
                       std::optional<Execution::Place> source, Number chosen);
  /// Makes the write the last in mo.
  void commit(Execution::Place write);

  /// Tells partial graphs apart, too.
  [[nodiscard]] std::string key() const;
  /// In the form of `tracecount::signature`.
  [[nodiscard]] std::string signature(const Threads& threads) const;
};

} // namespace tracecount::reference
