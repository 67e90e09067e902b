// Whether the cells that rounds have claimed are really their thread's alone (restoring.cpp).
//
// Another thread may use such a cell before it starts the claimant, and after it has joined it. It may also
// fill a block before it lets the address out. Any other access contests the claim.
#pragma once

#include "core/automaton/interpreter/thread_state.hpp"

#include <map>
#include <set>

namespace tracecount {

class Tenancy {
public:
  // Each gives false, and notes nothing, if the cell is then contested.
  [[nodiscard]] bool admit_access(const ThreadState& thread, Address cell);
  [[nodiscard]] bool admit_claim(const ThreadState& thread, Address cell);

  [[nodiscard]] bool is_claimed(Address cell) const;

private:
  /// A thread between two of its spawns and joins.
  struct Stretch {
    ThreadName thread{};
    std::uint32_t children = 0;
    std::vector<ThreadName> joined;

    auto operator<=>(const Stretch&) const = default;
    /// Whether the other thread starts only later, or has been joined.
    [[nodiscard]] bool excludes(ThreadName other) const;
  };
  struct Cell {
    std::set<Stretch> users;
    std::set<Stretch> claimants;
  };

  static bool admit(const ThreadState& thread, std::set<Stretch>& own_side,
                    const std::set<Stretch>& other_side);

  std::map<Address, Cell> cells_;
};

} // namespace tracecount
