// Where a search of `memo` stands, besides its automaton and its cache. Checkpoints store all this, field by
// field.
#pragma once

#include "core/search/merging/merging.hpp"
#include "core/support/bytes/count_bytes.hpp"
#include "core/trees/findings.hpp"

namespace tracecount {

/// An open node, on the way from the root to the one that is being searched.
struct Waypoint {
  struct Child {
    std::size_t choice = 0; ///< among the node's sleepers and choices
    std::size_t option = 0;
  };

  // These two show whether a later search has come to the same node, and orders its children alike.
  std::size_t children = 0;
  std::uint64_t sign = 0;

  std::optional<Child> next{}; ///< empty if its children are searched again, since there were chores
  std::vector<Child> put_off{};
  Child entered{}; ///< the way goes on through this one, unless it ends here
  Count sum{};     ///< of the other children before `next`
};

struct SavedPass {
  std::string engine; ///< the cache is of use only to that one
  MergingTerms terms;
  Findings findings;
  std::uint64_t steps = 0; ///< these two of all passes
  std::uint64_t states = 0;
  std::uint64_t pass_budget = 0;

  std::vector<Waypoint> way{}; ///< empty between passes
  bool is_counting = false;
  std::uint64_t steps_in_pass = 0;
  std::vector<Mechanism> mechanisms{};
  bool helpers_pay = false;
};

} // namespace tracecount
