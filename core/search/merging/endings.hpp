// For a count that is split by how the executions end. Nodes are then equal only if they split alike.
#pragma once

#include "core/automaton/runs/world.hpp"

namespace tracecount {

enum class Ending : std::uint32_t {};

/// Tells the endings of executions apart.
class Endings {
public:
  /// `ending_of` throws this to end the search.
  struct TooMany {};

  Endings() = default;
  Endings(const Endings&) = delete;
  Endings& operator=(const Endings&) = delete;
  virtual ~Endings() = default;

  /// Of a complete execution.
  virtual Ending ending_of(Automaton& automaton, const World& world) = 0;
  /// Whether an ending may depend on the cell. Besides those, it depends only on the faults of its threads.
  virtual bool shows(const Automaton& automaton, Location cell) = 0;
  /// Of a thread that has failed in some run, which need not be complete.
  virtual void note_failure(Automaton& automaton, StateId thread) = 0;
  /// Appends what an ending may show of this state, even if no thread uses it.
  virtual void put_key(std::string& key, Automaton& automaton, const World& world) = 0;
};

} // namespace tracecount
