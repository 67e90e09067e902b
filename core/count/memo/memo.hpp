// Counts without visiting each execution: goes through the sleep-set search depth first, and keeps the count
// below each node under its key, so that equal nodes are counted once.
//
// Which nodes are equal is for the merging to say (core/search/merging/merging.hpp). It learns that on the
// way, so the search runs in passes. A pass in which it turns out wrong only teaches it, and the first in
// which it holds gives the count.
#pragma once

#include "core/count/memo/audit.hpp"
#include "core/count/memo/count_cache.hpp"
#include "core/count/memo/saved_pass.hpp"
#include "core/count/memo/status.hpp"
#include "core/count/memo/tally.hpp"
#include "core/search/merging/merging.hpp"
#include "core/search/sleep_set_search.hpp"

namespace tracecount {

template <class Searcher> class Resumption;
template <InterleavingMachine M, Merging<M> G> class Tour;

template <InterleavingMachine M, Merging<M> G> class Memo {
public:
  /// When the cache of counts nears the options' memory, it drops the older ones and the search goes on.
  Memo(ExecutablePtr executable, const MergingOptions& options)
      : machine_(std::move(executable), Undo::Yes), merging_(machine_, options),
        memory_bytes_(options.memory_bytes), endings_(options.endings) {}
  Memo(const Memo&) = delete;
  Memo& operator=(const Memo&) = delete;
  ~Memo() = default;

  /// Goes on from where it paused, until the deadline or until `steps()` passes `most_steps`. Empty when it
  /// is time for a new pass.
  std::optional<MemoStatus> search(const Deadline& deadline, std::uint64_t most_steps) {
    if (levels_.empty()) {
      merging_.warm_up(deadline);
      levels_.emplace_back();
    }
    for (;;) {
      if (!is_counting_ || levels_.size() > 1) merging_.review(steps());
      check_merging();
      if (!go_on()) break;
      if (levels_.size() == 1 && !merging_.has_chores()) continue; // a finished pass could not be saved
      if (steps() > most_steps) return MemoStatus::Paused;
      if (!automaton().tick(machine_.agents().size())) continue;
      if (!keep_within_memory()) return MemoStatus::OutOfMemory;
      if (deadline.passed()) return MemoStatus::Paused;
    }
    TRACECOUNT_ASSERT(!is_counting_ || levels_.front().sum.total >= best_bound_.total);
    return is_counting_ ? std::optional(MemoStatus::Done) : std::nullopt;
  }

  /// Searches a pass that another leads (team.hpp), until its end or the request.
  void help(const std::stop_token& stop, std::uint64_t most_steps) {
    while (!stop.stop_requested() && steps() < most_steps && go_on()) {
    }
  }

  /// Precondition: the merging has just begun a pass, and the cache is as new.
  void start_pass_on(std::shared_ptr<CountCache> cache) {
    go_to_root(std::move(cache));
    descend();
  }

  /// The pass will not count.
  void give_up_pass() {
    if (!is_counting_) return;
    best_bound_ = tally();
    is_counting_ = false;
    cache_->spoil();
    if (merging_.is_stuck()) return;
    // One miss tends to bring others, so the pass goes on learning for a while. That while grows by half each
    // time, which keeps the number of passes logarithmic.
    pass_budget_ = std::max<std::uint64_t>({pass_budget_ * 3 / 2, 4 * (steps() - pass_start_), 1000});
  }

  /// For a pass whose counts so far may be wrong too.
  void disown_pass() {
    give_up_pass();
    best_bound_ = bound_before_pass_;
  }

  /// The count when done; before that, a lower bound.
  [[nodiscard]] Tally tally() const {
    Tally sum;
    if (is_counting_)
      for (const Level& level : levels_) sum.add(level.sum);
    return sum.total >= best_bound_.total ? sum : best_bound_;
  }

  /// If so, the cache is the set of what has been met. It must be whole, and one searcher's alone.
  [[nodiscard]] bool repeats() const {
    if constexpr (RepeatingMachine<M>) return machine_.repeats();
    return false;
  }

  Automaton& automaton() { return machine_.automaton(); }
  G& merging() { return merging_; }
  [[nodiscard]] const G& merging() const { return merging_; }
  [[nodiscard]] const Findings& findings() const { return search_.findings(); }
  [[nodiscard]] std::uint64_t steps() const {
    return earlier_steps_ + search_.steps() - audit_.steps() + chores_ * kStepsOfChore;
  }
  /// Without the cache.
  std::size_t own_bytes() {
    return automaton().bytes() + machine_.bytes() + merging_.bytes() + keys_.capacity() +
           agents_.capacity() * sizeof(Agent);
  }
  [[nodiscard]] std::uint64_t states() const { return states_; }

private:
  friend Resumption<Memo>;
  friend Tour<M, G>;
  using Search = SleepSetSearch<M, typename G::Facts, Trail<typename M::Change>>;
  static constexpr std::uint64_t kStepsOfChore = 64;
  static constexpr std::uint64_t kOddFactor = 0x9E37'79B9'7F4A'7C15;

  /// Of the top level.
  struct Child {
    std::size_t choice = 0;
    std::size_t option = 0;
  };
  /// A node whose count will be cached. Its lists lie in the shared stacks, from these offsets on.
  struct Level {
    std::size_t depth = 0;
    std::size_t key = 0;
    std::size_t agents = 0; ///< the sleep set, then the choices
    std::size_t next = 0;   ///< the next choice; all agents before it sleep in that child
    Tally sum{};
    std::size_t option = 0; ///< the next one of that choice
    std::size_t put_off = 0;
    CountCache::Tag tag{};
    // For checkpoints.
    Child entered{};
    std::size_t children = 0;
    std::uint64_t sign = 0;
    bool has_key = true;
  };

  void go_to_root(std::shared_ptr<CountCache> cache) {
    bound_before_pass_ = best_bound_ = tally();
    cache_ = std::move(cache);
    if (repeats()) cache_->keep_all();
    audit_.begin_pass();
    keys_.clear();
    agents_.clear();
    put_off_.clear();
    node_ = search_.root();
    levels_.assign(1, {});
    is_counting_ = true;
    pass_start_ = steps();
  }

  /// Gives whether the pass still counts.
  bool check_merging() {
    if (!merging_.holds()) give_up_pass();
    return is_counting_;
  }

  /// False if the pass is over.
  bool go_on() {
    if (merging_.has_chores()) [[unlikely]] {
      merging_.do_chore();
      ++chores_;
      automaton().count_work(kStepsOfChore);
      check_merging();
      return true;
    }
    if (levels_.size() == 1 ||
        (!is_counting_ && (merging_.is_stuck() || steps() - pass_start_ > pass_budget_)))
      return false;
    visit_next_child();
    return true;
  }

  // A child that another searcher has open is put off. If it is still open when its siblings are done, the
  // two share its children in the same way.
  void visit_next_child() {
    Level& level = levels_.back();
    if (level.next != agents_.size()) {
      const Child child{level.next, level.option};
      search_.retreat(node_, level.depth);
      if (++level.option == machine_.options(node_.state, agents_[level.next])) {
        ++level.next;
        level.option = 0;
      }
      enter(child, true);
    } else if (level.put_off != put_off_.size()) {
      const Child child = put_off_.back();
      put_off_.pop_back();
      search_.retreat(node_, level.depth);
      enter(child, false);
    } else {
      close_level();
    }
  }

  void enter(Child child, bool may_put_off) {
    step_into(child);
    descend(may_put_off ? std::optional(child) : std::nullopt);
  }

  void step_into(Child child) {
    Level& level = levels_.back();
    level.entered = child;
    if (level.next != agents_.size() || level.put_off != put_off_.size() || cache_->is_shared())
      machine_.will_return_to(node_.state);
    node_.asleep.assign(agents_.data() + level.agents, agents_.data() + child.choice);
    step({agents_[child.choice], make_id<Option>(child.option)});
  }

  void step(Turn turn) {
    const std::size_t depth = node_.past.size();
    search_.step(node_, turn);
    merging_.note_step(node_.state, turn, depth);
    check_merging();
  }

  /// Goes down from the current node until it opens a level or has added that node's count to the top one.
  /// It may also put the child off, if one is given.
  void descend(std::optional<Child> child = {}) {
    while (!merging_.is_stuck() && !merging_.is_barren(node_.state, node_.asleep)) {
      search_.expand(node_); // its looks at futile reads make steps too
      check_merging();
      if (merging_.is_stuck()) return;
      if (node_.choices.empty()) {
        if (node_.at_end) count_leaf();
        break;
      }
      if (deserves_level()) return look_up_or_open(child);
      step({node_.choices.front()});
    }
    check_merging();
  }

  [[nodiscard]] bool deserves_level() const {
    return node_.children > 1 || merging_.is_landmark(node_.state, node_.past.last());
  }

  void count_leaf() {
    const RunEnd<typename M::State> end = merging_.finish(node_.state);
    if (!search_.is_complete(node_, end)) return;
    if constexpr (RepeatingMachine<M>)
      if (repeats()) return count_if_new(machine_.class_of(*end.state), machine_.orders_of(*end.state));
    if (endings_ == nullptr)
      ++levels_.back().sum.total;
    else
      levels_.back().sum.add({1, {{endings_->ending_of(automaton(), machine_.world(*end.state)), 1}}});
  }

  void count_if_new(const std::string& key, const Count& classes) {
    if (cache_->find(key, {}, [](std::string_view /*value*/) {})) return;
    cache_->insert(key, {}, {});
    levels_.back().sum.total += classes;
  }

  void look_up_or_open(std::optional<Child> child) {
    if (const Count* known = merging_.recall(node_.state, node_.asleep)) {
      levels_.back().sum.total += *known;
      return audit(*known);
    }
    const std::size_t start = keys_.size();
    merging_.put_key(keys_, node_.state, node_.asleep);
    check_merging();
    const std::string_view key = std::string_view(keys_).substr(start);
    TRACECOUNT_ASSERT(!is_counting_ || repeats() || audit_.key_determines_moves(key, node_));
    const CountCache::Tag tag = cache_->tag_of(key);
    if (cache_->find(key, tag, [&](std::string_view value) { read_cached(value); })) {
      keys_.resize(start);
      if (repeats()) return;
      if (cache_->is_shared()) learn_from_others();
      levels_.back().sum.add(cached_);
      audit(cached_.total);
    } else if (child && cache_->is_open(tag)) {
      keys_.resize(start);
      put_off_.push_back(*child);
    } else {
      cache_->open(tag);
      merging_.open();
      open_level(start, tag);
    }
  }

  void read_cached(std::string_view value) {
    take_limbs(value, cached_.total);
    if (endings_ != nullptr) take(value, cached_.parts);
    merging_.reuse(value);
  }

  /// Before it uses a count of theirs, it holds its own merging against all steps that they have met.
  void learn_from_others() {
    automaton().catch_up();
    check_merging();
    if (cache_->is_spoiled()) give_up_pass();
  }

  void audit(const Count& executions) {
    if (!kSelfCheck || !is_counting_ || cache_->is_shared() || !audit_.has_time()) return;
    TRACECOUNT_ASSERT(audit_.confirms(node_, executions));
    check_merging();
  }

  /// Appends the choices of the node. Readers go first, since a sleeping writer would let them run on through
  /// states that cannot wake it.
  void put_in_order(std::vector<Agent>& agents) {
    for (const bool writes : {false, true})
      for (const Agent agent : node_.choices)
        if ((!NarrowingMachine<M> && machine_.may_write(node_.state, agent)) == writes)
          agents.push_back(agent);
  }

  void open_level(std::size_t key, CountCache::Tag tag) {
    levels_.push_back({.depth = node_.past.size(),
                       .key = key,
                       .agents = agents_.size(),
                       .next = agents_.size() + node_.asleep.size(),
                       .put_off = put_off_.size(),
                       .tag = tag,
                       .children = node_.children});
    agents_.insert(agents_.end(), node_.asleep.begin(), node_.asleep.end());
    put_in_order(agents_);
    Level& level = levels_.back();
    level.sign = level.depth << 16U | node_.asleep.size();
    for (const Agent agent : std::span(agents_).subspan(level.agents))
      level.sign = level.sign * kOddFactor + raw(machine_.place(node_.state, agent));
  }

  void close_level() {
    const Level& level = levels_.back();
    if (level.has_key) {
      value_.clear();
      put_limbs(value_, level.sum.total);
      if (endings_ != nullptr) put(value_, level.sum.parts);
      merging_.close(level.sum.total, value_);
      cache_->insert(std::string_view(keys_).substr(level.key), level.tag, value_);
    }
    ++states_;
    keys_.resize(level.key);
    agents_.resize(level.agents);
    levels_[levels_.size() - 2].sum.add(level.sum);
    levels_.pop_back();
  }

  // The margins leave room for a table that doubles.
  bool keep_within_memory() {
    const std::size_t fixed = cache_->searchers() * own_bytes();
    if (2 * fixed > memory_bytes_) return false;
    cache_->keep_within((memory_bytes_ - fixed) * 2 / 3);
    return true;
  }

  M machine_;
  G merging_;
  Search search_{machine_, merging_.facts()};
  std::size_t memory_bytes_;
  Endings* endings_;
  std::shared_ptr<CountCache> cache_ = std::make_shared<CountCache>();
  Audit<M, G> audit_{machine_, merging_, search_};

  typename Search::Node node_;
  std::vector<Level> levels_; ///< the first only gathers the total
  std::string keys_;
  std::vector<Agent> agents_;
  std::vector<Child> put_off_;
  std::string value_;
  Tally cached_;

  bool is_counting_ = false; ///< the merging has held so far in this pass
  std::uint64_t pass_start_ = 0;
  std::uint64_t pass_budget_ = 0; ///< steps after which a pass that only learns starts over
  std::uint64_t chores_ = 0;
  std::uint64_t earlier_steps_ = 0; ///< before a checkpoint
  std::uint64_t states_ = 0;
  Tally best_bound_;
  Tally bound_before_pass_;
};

} // namespace tracecount
