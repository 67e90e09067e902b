// How the view machine finds data races. Each access to a cell that may have non-atomic ones leaves a
// *trace*, and a later access races with a conflicting trace that does not happen before it.
//
// A thread's accesses between two points at which it passes its view on are one *epoch*. Another thread comes
// to know all of them at once, so they share one column of the table. A view has that column exactly if they
// happen before it, since views pass along the same edges as hb.
#pragma once

#include "core/automaton/runs/world.hpp"
#include "core/search/views/view_table.hpp"

namespace tracecount {

struct Trace {
  Location location{};
  Slot epoch = Slot::None;
  std::uint32_t step = 0; ///< that left it
  bool writes = false;
  bool non_atomic = false;
};

class Traces {
public:
  /// A conflicting trace that the view does not have, or null.
  [[nodiscard]] const Trace* rival(const ViewTable& table, Slot view, Touch touch, bool non_atomic) const;
  /// Precondition: the view has the trace's epoch.
  void add(const ViewTable& table, Slot view, const Trace& trace);
  /// Drops the epochs that all know, and those without a trace, and appends them to `gone`.
  void forget(const ViewTable::Digest& known_to_all, Slots& gone);

  [[nodiscard]] const std::vector<Trace>& all() const { return traces_; }
  [[nodiscard]] std::size_t bytes() const { return traces_.size() * sizeof(Trace); }

private:
  struct Epoch {
    Slot slot = Slot::None;
    std::size_t traces = 0;
  };

  [[nodiscard]] std::ptrdiff_t first_on(Location location) const;
  std::size_t& traces_in(Slot epoch);

  std::vector<Trace> traces_; ///< by location
  std::vector<Epoch> epochs_;
};

} // namespace tracecount
