// What a thread sees at an event, as value and reads-value-from equivalence compare it.
//
// A thread's events follow from the values that it reads and the options that it takes. So two executions are
// value equivalent if those agree. For reads-value-from, each read must also have the same reads before it in
// (po ∪ rf)⁺. Those are a prefix of each thread's, so a vector clock that counts reads says which.
#pragma once

#include "core/automaton/runs/world.hpp"
#include "core/support/mix.hpp"

#include <boost/container/flat_map.hpp>
#include <boost/container/small_vector.hpp>

namespace tracecount {

/// 128 bits that stand for a sequence of numbers. Among 10^10 sequences, the chance that any two get the same
/// is below 10^-18.
struct Imprint {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  void add(std::uint64_t number) {
    low = mix(low + number + 1);
    high = mix(high + low);
    low = mix(low + high);
  }
  void add(Imprint other) {
    add(other.low);
    add(other.high);
  }
  auto operator<=>(const Imprint&) const = default;
};

// NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors never allocates
class Sights {
public:
  /// What the thread's next event would see now. It is the same for all that do not read.
  [[nodiscard]] Imprint of_next(const Automaton& automaton, const World& world, ThreadId thread) const;
  /// Before the world makes that step.
  void note_next(const Automaton& automaton, const World& world, ThreadId thread);

  /// All that later sights depend on besides the world. `is_read(cell)` is false if no one will read it.
  template <class IsRead> void add_to(Imprint& imprint, IsRead is_read) const {
    for (const Clock& clock : threads_) imprint.add(imprint_of(clock));
    for (const auto& [cell, clock] : cells_)
      if (is_read(cell)) {
        imprint.add(raw(cell));
        imprint.add(imprint_of(clock));
      }
  }

  /// A write to a part of a cell does not look at the rest.
  static bool is_read(const Action& action) {
    return action.reads() && (action.uses_value || !action.is_partial());
  }

private:
  /// By thread, with no 0 at its end.
  using Clock = boost::container::small_vector<std::uint32_t, 8>;

  static Imprint imprint_of(const Clock& clock);
  static void take_in(Clock& clock, const Clock& other);
  [[nodiscard]] Clock after_reading(ThreadId thread, Location cell) const;

  // Both stay empty under value equivalence.
  IdVector<ThreadId, Clock> threads_;
  boost::container::flat_map<Location, Clock> cells_; ///< of the latest write, unless it is empty
};

} // namespace tracecount
