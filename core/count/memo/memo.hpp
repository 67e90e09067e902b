// Counts without visiting each execution: goes through the sleep-set search depth first, and keeps the count
// below each node under its key, so that equal nodes are counted once.
//
// The search runs in passes, since its persistent sets rest on footprints that it learns on the way. A pass
// whose footprints turn out too small only teaches them, and the first pass in which they hold gives the
// count (see footprints.hpp).
#pragma once

#include "core/count/memo/sc_knowledge.hpp"
#include "core/count/memo/tally.hpp"
#include "core/search/sleep_set_search.hpp"

namespace tracecount {

enum class MemoStatus : std::uint8_t { Done, Paused, OutOfMemory, DoesNotFit };

template <InterleavingMachine M, FutureFacts<M> Facts> class Memo {
public:
  /// When the cache of counts nears `memory_bytes`, it is emptied and the search goes on.
  /// `endings`, if given, must outlive it.
  Memo(ExecutablePtr executable, std::size_t memory_bytes, Endings* endings = nullptr)
      : machine_(std::move(executable), Undo::Yes), memory_bytes_(memory_bytes), endings_(endings) {}
  Memo(const Memo&) = delete;
  Memo& operator=(const Memo&) = delete;
  ~Memo() = default;

  /// Goes on from where it paused, until the deadline or until `steps()` passes `most_steps`.
  MemoStatus run(const Deadline& deadline,
                 std::uint64_t most_steps = std::numeric_limits<std::uint64_t>::max()) {
    if (levels_.empty()) {
      knowledge_.warm_up(deadline);
      start_pass();
    }
    for (;;) {
      const bool finished = levels_.size() == 1;
      if (finished && footprints_hold_) return MemoStatus::Done;
      if (!footprints_hold_ && (finished || steps() - pass_start_ > pass_budget_))
        start_pass();
      else
        go_on();
      if (steps() > most_steps) return MemoStatus::Paused;
      if (!machine_.automaton().tick(machine_.agents().size())) continue;
      if (!keep_within_memory()) return MemoStatus::OutOfMemory;
      if (deadline.passed()) return MemoStatus::Paused;
    }
  }

  /// The count when done; before that, a lower bound.
  [[nodiscard]] Count counted() const { return tally().total; }
  [[nodiscard]] Tally tally() const {
    Tally sum;
    if (footprints_hold_)
      for (const Level& level : levels_) sum.add(level.sum);
    return sum.total >= best_bound_.total ? sum : best_bound_;
  }

  /// The execution with this number, from 0, in the order of the search. Each has exactly one number.
  /// Precondition: the count is done, and exceeds the number.
  Witness execution(Count number) {
    const Tally whole = levels_.front().sum;
    search_.retreat(node_, 0);
    node_.asleep.clear();
    std::vector<typename Search::Move> moves;
    for (search_.moves(node_, moves); !moves.empty(); search_.moves(node_, moves)) {
      const std::size_t depth = node_.past.size();
      const SleepSet asleep = node_.asleep;
      const std::vector<Agent> choices = node_.choices;
      for (const auto& move : moves) {
        const auto enter = [&] {
          search_.retreat(node_, depth);
          node_.asleep = asleep;
          node_.choices = choices;
          search_.advance(node_, move);
          learn_new_steps();
        };
        enter();
        if (&move == &moves.back()) break;
        if (const Count below = count_below(); number >= below) {
          number -= below;
          continue;
        }
        enter();
        break;
      }
    }
    if (number != 0 || !footprints_hold_ || !search_.is_complete(node_))
      throw std::logic_error("the counts of a search do not add up");
    levels_.assign(1, {.sum = whole});
    return machine_.witness(node_.past.turns(), true);
  }

  Machine& automaton() { return machine_.automaton(); }
  [[nodiscard]] const Findings& findings() const { return search_.findings(); }
  [[nodiscard]] std::uint64_t steps() const { return search_.steps(); }
  Facts& knowledge() { return knowledge_; }

private:
  using Search = SleepSetSearch<M, Facts, Trail<typename M::Change>>;

  /// A node whose count will be cached. Its lists lie in the shared stacks, from these offsets on.
  struct Level {
    std::size_t depth = 0;
    std::size_t key = 0;
    std::size_t agents = 0; ///< the sleep set, then the choices
    std::size_t next = 0;   ///< the next choice; all agents before it sleep in that child
    Tally sum{};
    std::size_t option = 0; ///< the next one of that choice
  };

  void start_pass() {
    knowledge_.rebuild();
    cache_.clear();
    accesses_by_key_.clear();
    keys_.clear();
    agents_.clear();
    node_ = search_.root();
    levels_.assign(1, {});
    footprints_hold_ = true;
    pass_start_ = steps();
    descend();
  }

  void go_on() {
    if (levels_.back().next == agents_.size())
      close_level();
    else
      enter_next_child();
  }

  /// Of the current node, which it leaves somewhere below. Mostly the cache has the answer.
  Count count_below() {
    levels_.assign(1, {});
    for (descend(); levels_.size() > 1;) go_on();
    return levels_.front().sum.total;
  }

  void enter_next_child() {
    Level& level = levels_.back();
    search_.retreat(node_, level.depth);
    node_.asleep.assign(agents_.data() + level.agents, agents_.data() + level.next);
    const Turn turn{agents_[level.next], make_id<Option>(level.option)};
    if (++level.option == machine_.options(node_.state, turn.thread)) {
      ++level.next;
      level.option = 0;
    }
    step(turn);
    descend();
  }

  void step(Turn turn) {
    search_.step(node_, turn);
    learn_new_steps();
  }

  void learn_new_steps() {
    if (!knowledge_.is_behind() || knowledge_.absorb() || !footprints_hold_) return;
    best_bound_ = tally();
    footprints_hold_ = false;
    // One miss tends to bring others, so the pass goes on learning for a while. That while grows by half each
    // time, which keeps the number of passes logarithmic.
    pass_budget_ = std::max<std::uint64_t>({pass_budget_ * 3 / 2, 4 * (steps() - pass_start_), 1000});
  }

  /// Goes down from the current node until it opens a level or has added that node's count to the top one.
  void descend() {
    for (;;) {
      if (knowledge_.is_dead_end(node_.state, node_.asleep)) return learn_new_steps();
      search_.expand(node_);
      learn_new_steps(); // the looks at futile reads make some
      if (node_.choices.empty()) break;
      if (node_.children > 1 || knowledge_.is_landmark(node_.state, node_.past.last()))
        return look_up_or_open();
      step({node_.choices.front()});
    }
    if (search_.is_complete(node_)) {
      if (endings_ == nullptr)
        ++levels_.back().sum.total;
      else
        levels_.back().sum.add({1, {{endings_->ending_of(automaton(), machine_.world(node_.state)), 1}}});
    }
    learn_new_steps(); // the look for a hang makes some
  }

  void look_up_or_open() {
    const std::size_t start = keys_.size();
    knowledge_.put_key(keys_, node_.state, node_.asleep);
    if (endings_ != nullptr) endings_->put_key(keys_, automaton(), machine_.world(node_.state));
    const std::string_view key = std::string_view(keys_).substr(start);
    TRACECOUNT_ASSERT(key_determines_moves(key));
    if (std::optional<std::string_view> known = cache_.find(key)) {
      keys_.resize(start);
      take(*known, cached_.total);
      if (endings_ != nullptr) take(*known, cached_.parts);
      levels_.back().sum.add(cached_);
      return;
    }
    levels_.push_back({node_.past.size(), start, agents_.size(), agents_.size() + node_.asleep.size(), {}});
    agents_.insert(agents_.end(), node_.asleep.begin(), node_.asleep.end());
    // Readers go first. A sleeping writer would let them run on through states that cannot wake it.
    for (const bool writes : {false, true})
      for (const Agent agent : node_.choices)
        if (machine_.may_write(node_.state, agent) == writes) agents_.push_back(agent);
  }

  bool key_determines_moves(std::string_view key) {
    if (!footprints_hold_) return true; // a key may then lack a cell that matters
    const std::string accesses = knowledge_.next_accesses(node_.state, node_.asleep);
    const std::optional<std::string_view> known = accesses_by_key_.find(key);
    if (!known) accesses_by_key_.insert(key, accesses);
    return !known || *known == accesses;
  }

  void close_level() {
    const Level& level = levels_.back();
    value_.clear();
    put(value_, level.sum.total);
    if (endings_ != nullptr) put(value_, level.sum.parts);
    cache_.insert(std::string_view(keys_).substr(level.key), value_);
    keys_.resize(level.key);
    agents_.resize(level.agents);
    levels_[levels_.size() - 2].sum.add(level.sum);
    levels_.pop_back();
  }

  // The margins leave room for a table that doubles.
  bool keep_within_memory() {
    const std::size_t fixed = machine_.automaton().bytes() + knowledge_.bytes() + keys_.capacity();
    if (2 * fixed > memory_bytes_) return false;
    if (cache_.bytes() > std::min((memory_bytes_ - fixed) * 2 / 3, ByteTable::kMostBytes / 2)) cache_.clear();
    return true;
  }

  M machine_;
  Facts knowledge_{machine_};
  Search search_{machine_, knowledge_};
  std::size_t memory_bytes_;
  Endings* endings_;
  ByteTable cache_;
  ByteTable accesses_by_key_; ///< only for the self-check

  typename Search::Node node_;
  std::vector<Level> levels_; ///< the first only gathers the total
  std::string keys_;
  std::vector<Agent> agents_;
  std::string value_;
  Tally cached_;

  bool footprints_hold_ = true; ///< so far in this pass
  std::uint64_t pass_start_ = 0;
  std::uint64_t pass_budget_ = 0; ///< steps after which a pass that only learns starts over
  Tally best_bound_;
};

using MemoCounter = Memo<ScMachine, ScKnowledge>;
extern template class Memo<ScMachine, ScKnowledge>;

} // namespace tracecount
