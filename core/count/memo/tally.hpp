// A count that is split by how the executions end.
#pragma once

#include "core/automaton/runs/world.hpp"
#include "core/support/bytes/count_bytes.hpp"

namespace tracecount {

enum class Ending : std::uint32_t {};

struct Tally {
  struct Part {
    Ending ending{};
    Count executions;
  };

  Count total;
  std::vector<Part> parts{}; ///< by rising ending; empty if endings are not told apart

  void add(const Tally& other) {
    total += other.total;
    auto at = parts.begin();
    for (const Part& part : other.parts) {
      at = std::ranges::lower_bound(at, parts.end(), part.ending, {}, &Part::ending);
      if (at == parts.end() || at->ending != part.ending) at = parts.insert(at, {part.ending, 0});
      at->executions += part.executions;
    }
  }
};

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
  /// Appends what an ending may show of this state, even if no thread uses it.
  virtual void put_key(std::string& key, Automaton& automaton, const World& world) = 0;
};

} // namespace tracecount
