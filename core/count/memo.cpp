#include "core/count/memo.hpp"

#include "core/machine/random_run.hpp"
#include "core/machine/witness.hpp"
#include "core/support/count_bytes.hpp"

namespace tracecount {

MemoCounter::MemoCounter(ExecutablePtr executable, std::size_t memory_bytes)
    : machine_(std::move(executable)), footprints_(machine_), memory_bytes_(memory_bytes) {}

Count MemoCounter::counted() const {
  Count sum;
  if (trusted_)
    for (const Level& level : levels_) sum += level.sum;
  return std::max(sum, best_bound_);
}

void MemoCounter::start_pass() {
  footprints_.rebuild();
  cache_.clear();
  world_ = World(machine_);
  asleep_.clear();
  changes_.clear();
  keys_.clear();
  threads_.clear();
  levels_.assign(1, {});
  trusted_ = true;
  pass_start_ = steps_;
  descend(ThreadId::None);
}

MemoCounter::Status MemoCounter::run(const Deadline& deadline, std::uint64_t most_steps) {
  if (!warmed_up_) {
    make_random_runs(machine_, {.runs = 20 * machine_.threads().size(), .events = 50'000}, deadline);
    warmed_up_ = true;
    start_pass();
  }
  for (;;) {
    const bool finished = levels_.size() == 1;
    if (finished && trusted_) return Status::Done;
    if (!trusted_ && (finished || steps_ - pass_start_ > pass_budget_)) {
      start_pass();
    } else if (Level& level = levels_.back(); level.next == threads_.size()) {
      close_level();
    } else {
      for (; changes_.size() > level.depth; changes_.pop_back()) world_.undo(machine_, changes_.back());
      asleep_.assign(threads_.data() + level.threads, threads_.data() + level.next);
      const ThreadId thread = threads_[level.next++];
      step(thread);
      descend(thread);
    }
    if (steps_ > most_steps) return Status::Paused;
    if (!machine_.tick(world_.states().size())) continue;
    if (!keep_within_memory()) return Status::OutOfMemory;
    if (deadline.passed()) return Status::Paused;
  }
}

void MemoCounter::step(ThreadId thread) {
  ++steps_;
  const World::Change& change = changes_.emplace_back(world_.step(machine_, thread));
  if (!asleep_.empty()) wake(asleep_, machine_, world_, change.touch);
  if (world_.failed(machine_, change)) report_bug(machine_, interleaving(threads_of(changes_)));
  if (changes_.size() > kMostEvents) refuse_endless_run(machine_, interleaving(threads_of(changes_)));
  if (!footprints_.is_behind() || footprints_.absorb() || !trusted_) return;
  best_bound_ = counted();
  trusted_ = false;
  pass_budget_ = std::max<std::uint64_t>({pass_budget_ * 3 / 2, 4 * (steps_ - pass_start_), 1000});
}

void MemoCounter::descend(ThreadId last) {
  constexpr std::size_t kCacheOneStateIn = 16;
  for (;;) {
    if (!persistent_.choose(machine_, world_, footprints_, asleep_, last, choices_)) {
      const auto schedule = [&] { return narrate(machine_, interleaving(threads_of(changes_))); };
      if (findings_.note(world_.outcome(machine_), schedule)) ++levels_.back().sum;
      return;
    }
    if (choices_.empty()) return;
    // Branches are cached, and enough other nodes that a long forced stretch is not walked again and again.
    const StateId moved = world_.state(last);
    if (choices_.size() > 1 || !machine_.action(moved).is_event() || raw(moved) % kCacheOneStateIn == 0) {
      look_up_or_open();
      return;
    }
    last = choices_.front();
    step(last);
  }
}

void MemoCounter::look_up_or_open() {
  const std::size_t start = keys_.size();
  if (lookalikes_) {
    lookalikes_->put_key(keys_, world_, asleep_);
  } else {
    put_threads(keys_, world_, asleep_, sorted_states_);
    footprints_.put_live_memory(keys_, world_);
  }
  if (std::optional<std::string_view> known = cache_.find(std::string_view(keys_).substr(start))) {
    keys_.resize(start);
    take(*known, cached_);
    levels_.back().sum += cached_;
    return;
  }
  levels_.push_back({changes_.size(), start, threads_.size(), threads_.size() + asleep_.size(), {}});
  threads_.insert(threads_.end(), asleep_.begin(), asleep_.end());
  // Readers go first. A sleeping writer would let them run on through states that cannot wake it.
  for (const bool writes : {false, true})
    std::ranges::copy_if(choices_, std::back_inserter(threads_), [&](ThreadId thread) {
      return machine_.action(world_.state(thread)).may_write() == writes;
    });
}

void MemoCounter::close_level() {
  const Level& level = levels_.back();
  value_.clear();
  put(value_, level.sum);
  cache_.insert(std::string_view(keys_).substr(level.key), value_);
  keys_.resize(level.key);
  threads_.resize(level.threads);
  levels_[levels_.size() - 2].sum += level.sum;
  levels_.pop_back();
}

// The margins leave room for a table that doubles.
bool MemoCounter::keep_within_memory() {
  const std::size_t fixed =
      machine_.bytes() + footprints_.bytes() + (lookalikes_ ? lookalikes_->bytes() : 0) + keys_.capacity();
  if (2 * fixed > memory_bytes_) return false;
  if (cache_.bytes() > std::min((memory_bytes_ - fixed) * 2 / 3, ByteTable::kMostBytes / 2)) cache_.clear();
  return true;
}

} // namespace tracecount
