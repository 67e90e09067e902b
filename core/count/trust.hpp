// Counts the complete leaves of D(P) with a pool of workers. Each takes a stretch of the tree for a few
// milliseconds and hands back what is left, split up if others are short of work. So at every moment the
// totals and the open stretches are the whole state of the count, which is what a checkpoint holds.
#pragma once

#include "core/count/trust_walker.hpp"
#include "core/support/workers/pool.hpp"
#include "tracecount/numbers.hpp"

#include <map>

namespace tracecount {

struct TrustTotals {
  Count complete;
  Count dead;
  Count nodes;
  Findings findings;
};

/// Stored in checkpoints, field by field.
struct SavedCount {
  TrustTotals totals;
  std::vector<Stretch> open;

  static SavedCount at_start() { return {.open = {Stretch()}}; }
  /// Whether that program's tree has these stretches.
  [[nodiscard]] bool fits(const ExecutablePtr& executable) const;
};

/// The workers of a TrustCounter.
Worker make_trust_worker(const std::string& setup, const std::stop_token& stop);

class TrustCounter {
public:
  /// Precondition: the program has the paths of `start`.
  TrustCounter(const Executable& executable, const Limits& limits, SavedCount start = SavedCount::at_start());

  /// Goes on until the count is done, which it returns, or until the deadline. `progress` is called often.
  bool run(const Deadline& deadline, const std::function<void()>& progress = {});

  [[nodiscard]] const TrustTotals& totals() const { return totals_; }
  [[nodiscard]] bool is_done() const { return open_.empty() && handed_out_.empty(); }
  [[nodiscard]] SavedCount saved() const;

private:
  void hand_out(const Deadline& deadline);
  void take_back();

  std::unique_ptr<Pool> pool_;
  TrustTotals totals_;
  std::vector<Stretch> open_;
  std::map<std::uint64_t, Stretch> handed_out_;
  std::uint64_t tickets_ = 0;
};

} // namespace tracecount
