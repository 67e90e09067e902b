// Counts without visiting each execution (sequential consistency only). A depth-first search with sleep sets
// and persistent sets meets each trace once; the count below a node depends only on its thread states, live
// memory and sleep set, so equal nodes are counted once and looked up after that.
//
// The search runs in passes. A pass whose footprints turn out too small only teaches them, and the first
// pass in which they hold gives the count (see footprints.hpp).
#pragma once

#include "core/count/footprints.hpp"
#include "core/count/lookalikes.hpp"
#include "core/spaces/persistent_sets.hpp"
#include "core/spaces/search_space.hpp"
#include "core/support/deadline.hpp"
#include "tracecount/numbers.hpp"

namespace tracecount {

class MemoCounter {
public:
  enum class Status : std::uint8_t { Done, Paused, OutOfMemory };

  /// When the cache of counts nears `memory_bytes`, it is emptied and the search goes on.
  MemoCounter(ExecutablePtr executable, std::size_t memory_bytes);

  /// Before the first run: keys nodes by their lookalike states. False if the program does not allow it; the
  /// counter should then be dropped.
  bool merge_lookalikes() { return (lookalikes_ = Lookalikes::of(machine_)).has_value(); }
  [[nodiscard]] double share_merged() const { return lookalikes_ ? lookalikes_->share_merged() : 0; }

  /// Goes on from where it paused, until the deadline or until `steps()` passes `most_steps`.
  Status run(const Deadline& deadline, std::uint64_t most_steps = std::numeric_limits<std::uint64_t>::max());

  /// The count when done; before that, a lower bound.
  [[nodiscard]] Count counted() const;
  [[nodiscard]] const Findings& findings() const { return findings_; }
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

private:
  /// A node whose count will be cached. Its lists lie in the shared stacks, from these offsets on.
  struct Level {
    std::size_t depth = 0;
    std::size_t key = 0;
    std::size_t threads = 0; ///< the sleep set, then the choices
    std::size_t next = 0;    ///< the next choice; all threads before it sleep in that child
    Count sum;
  };

  void start_pass();
  void step(ThreadId thread);
  /// Goes down from the current node until it opens a level or has added that node's count to the top one.
  void descend(ThreadId last);
  void look_up_or_open();
  void close_level();
  bool keep_within_memory();

  Machine machine_;
  Footprints footprints_;
  std::optional<Lookalikes> lookalikes_;
  PersistentSets persistent_;
  std::size_t memory_bytes_;
  ByteTable cache_;

  World world_;
  SleepSet asleep_;
  std::vector<World::Change> changes_;
  std::vector<Level> levels_; ///< the first only gathers the total
  std::string keys_;
  std::vector<ThreadId> threads_;

  std::vector<ThreadId> choices_;
  std::vector<std::uint32_t> sorted_states_;
  std::string value_;
  Count cached_;

  bool warmed_up_ = false;
  bool trusted_ = true; ///< the footprints have held so far in this pass
  std::uint64_t steps_ = 0;
  std::uint64_t pass_start_ = 0;
  std::uint64_t pass_budget_ = 0; ///< steps after which an untrusted pass starts over
  Count best_bound_;
  Findings findings_;
};

} // namespace tracecount
