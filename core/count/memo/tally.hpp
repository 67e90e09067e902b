// A count that is split by how the executions end.
#pragma once

#include "core/search/merging/endings.hpp"
#include "core/support/bytes/count_bytes.hpp"

namespace tracecount {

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

} // namespace tracecount
