// Counts without visiting each execution: goes through the sleep-set search depth first, and keeps the count
// below each node under its key, so that equal nodes are counted once.
//
// The search runs in passes, since its persistent sets rest on footprints that it learns on the way. A pass
// whose footprints turn out too small only teaches them, and the first pass in which they hold gives the
// count (see footprints.hpp).
#pragma once

#include "core/count/memo/count_cache.hpp"
#include "core/count/memo/sc_knowledge.hpp"
#include "core/count/memo/status.hpp"
#include "core/count/memo/tally.hpp"
#include "core/search/merging/horizon/horizon.hpp"
#include "core/search/sleep_set_search.hpp"

namespace tracecount {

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
    for (;; start_pass())
      if (const std::optional<MemoStatus> status = search(deadline, most_steps)) return *status;
  }

  /// As `run`, but empty when it is time for a new pass.
  std::optional<MemoStatus> search(const Deadline& deadline, std::uint64_t most_steps) {
    if (levels_.empty()) {
      knowledge_.warm_up(deadline);
      return std::nullopt;
    }
    for (;;) {
      const bool finished = levels_.size() == 1;
      if (finished && footprints_hold_) return MemoStatus::Done;
      if (steps() >= steps_before_crew_ && try_crew(most_steps)) [[unlikely]]
        return std::nullopt;
      if (horizon_ && !is_horizon_ready_) [[unlikely]]
        return prepare_horizon(deadline);
      if (!footprints_hold_ && (finished || steps() - pass_start_ > pass_budget_)) return std::nullopt;
      go_on();
      if (steps() > most_steps) return MemoStatus::Paused;
      if (!machine_.automaton().tick(machine_.agents().size())) continue;
      if (!keep_within_memory()) return MemoStatus::OutOfMemory;
      if (deadline.passed()) return MemoStatus::Paused;
    }
  }

  /// Searches a pass that another leads (team.hpp), until its end or the request.
  void help(const std::stop_token& stop, std::uint64_t most_steps) {
    while (levels_.size() > 1 && !stop.stop_requested() && steps() < most_steps) go_on();
  }

  void start_pass() {
    knowledge_.rebuild();
    start_pass_on(std::make_shared<CountCache>());
  }

  /// Precondition: the knowledge has just been rebuilt, and the cache is as new.
  void start_pass_on(std::shared_ptr<CountCache> cache) {
    best_bound_ = tally();
    cache_ = std::move(cache);
    if (is_horizon_ready_ && !horizon_->observer().is_closed()) horizon_.reset();
    if (horizon_) horizon_->forget();
    is_horizon_ready_ &= horizon_ != nullptr;
    accesses_by_key_.clear();
    keys_.clear();
    agents_.clear();
    put_off_.clear();
    node_ = search_.root();
    levels_.assign(1, {});
    footprints_hold_ = true;
    pass_start_ = steps();
    descend();
  }

  /// The pass will not count.
  void give_up_pass() {
    if (!footprints_hold_) return;
    best_bound_ = tally();
    footprints_hold_ = false;
    cache_->spoil();
    // One miss tends to bring others, so the pass goes on learning for a while. That while grows by half each
    // time, which keeps the number of passes logarithmic.
    pass_budget_ = std::max<std::uint64_t>({pass_budget_ * 3 / 2, 4 * (steps() - pass_start_), 1000});
  }

  /// When to try a crew (crew/crew.hpp) or a horizon (horizon/horizon.hpp). That costs a pass, so an easy
  /// count should be over by then. `execution` and endings need it never to happen.
  void set_steps_before_crew(std::uint64_t steps) { steps_before_crew_ = steps; }

  /// The count when done; before that, a lower bound.
  [[nodiscard]] Count counted() const { return tally().total; }
  [[nodiscard]] Tally tally() const {
    Tally sum;
    if (footprints_hold_)
      for (const Level& level : levels_) sum.add(level.sum);
    return sum.total >= best_bound_.total ? sum : best_bound_;
  }

  /// The execution with this number, from 0, in the order of the search. Each has exactly one number.
  /// Precondition: the count is done, without a crew, and exceeds the number.
  Witness execution(Count number) {
    const Tally whole = levels_.front().sum;
    node_ = search_.root();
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
          machine_.will_return_to(node_.state);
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

  Automaton& automaton() { return machine_.automaton(); }
  [[nodiscard]] const Findings& findings() const { return search_.findings(); }
  [[nodiscard]] std::uint64_t steps() const { return search_.steps(); }
  Facts& knowledge() { return knowledge_; }
  /// Null unless it uses one, which helpers could not share.
  [[nodiscard]] const Horizon* horizon() const { return horizon_.get(); }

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
    std::size_t put_off = 0;
    CountCache::Tag tag{};
    Horizon::Steps furthest = 0; ///< the most steps of the observer on a path through it
    bool has_sleepers = false;
  };
  /// Of the top level.
  struct Child {
    std::size_t choice = 0;
    std::size_t option = 0;
  };

  /// Failing that, it looks for an observer, unless the steps are limited: its automaton is built without
  /// any.
  bool try_crew(std::uint64_t most_steps) {
    steps_before_crew_ = kNoCrew;
    if (endings_ != nullptr) return false;
    if (knowledge_.try_crew()) return true;
    if constexpr (std::is_same_v<M, ScMachine>)
      if (most_steps == std::numeric_limits<std::uint64_t>::max())
        if (std::optional<Observer> observer = Observer::find(automaton()))
          horizon_ = std::make_unique<Horizon>(machine_, std::move(*observer));
    return false;
  }

  std::optional<MemoStatus> prepare_horizon(const Deadline& deadline) {
    const Observer::Progress progress = horizon_->observer().prepare(deadline, memory_bytes_ / 2);
    if (progress == Observer::Progress::Paused) return MemoStatus::Paused;
    is_horizon_ready_ = progress == Observer::Progress::Ready;
    if (!is_horizon_ready_) horizon_.reset();
    return std::nullopt;
  }

  /// Of the observer, up to the current node.
  Horizon::Steps observed() const { return node_.past.size() == 0 ? 0 : observed_[node_.past.size() - 1]; }
  void note_reach(Horizon::Steps reach) {
    if (is_horizon_ready_) levels_.back().furthest = std::max(levels_.back().furthest, observed() + reach);
  }
  bool is_beyond_horizon() {
    if (!is_horizon_ready_ || !footprints_hold_ || !node_.asleep.empty()) return false;
    const Horizon::Known* known = horizon_->find(machine_.world(node_.state));
    if (known == nullptr) return false;
    levels_.back().sum.total += known->executions;
    note_reach(known->reach);
    return true;
  }
  /// Of the top level, which is about to be closed.
  void put_reach() {
    const Level& level = levels_.back();
    search_.retreat(node_, level.depth);
    const Horizon::Steps reach = level.furthest - observed();
    put(value_, reach);
    if (footprints_hold_ && !level.has_sleepers)
      horizon_->insert(machine_.world(node_.state), {level.sum.total, reach});
    Horizon::Steps& above = levels_[levels_.size() - 2].furthest;
    above = std::max(above, level.furthest);
  }

  // A child that another searcher has open is put off. If it is still open when its siblings are done, the
  // two share its children in the same way.
  void go_on() {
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

  /// Of the current node, which it leaves somewhere below. Mostly the cache has the answer.
  Count count_below() {
    levels_.assign(1, {});
    for (descend(); levels_.size() > 1;) go_on();
    return levels_.front().sum.total;
  }

  void enter(Child child, bool may_put_off) {
    if (levels_.back().next != agents_.size() || cache_->is_shared()) machine_.will_return_to(node_.state);
    node_.asleep.assign(agents_.data() + levels_.back().agents, agents_.data() + child.choice);
    step({agents_[child.choice], make_id<Option>(child.option)});
    descend(may_put_off ? std::optional(child) : std::nullopt);
  }

  void step(Turn turn) {
    if (is_horizon_ready_) {
      const Horizon::Steps before = observed();
      observed_.resize(node_.past.size());
      observed_.push_back(before + (turn.thread == horizon_->observer().thread() ? 1 : 0));
    }
    search_.step(node_, turn);
    if (is_horizon_ready_ && !horizon_->observer().is_closed()) give_up_pass();
    knowledge_.note_step(node_.state);
    learn_new_steps();
  }

  void learn_new_steps() {
    if (knowledge_.is_behind() && !knowledge_.absorb()) give_up_pass();
  }

  /// Goes down from the current node until it opens a level or has added that node's count to the top one.
  /// It may also put the child off, if one is given.
  void descend(std::optional<Child> child = {}) {
    for (;;) {
      if (knowledge_.is_dead_end(node_.state, node_.asleep)) return learn_new_steps();
      search_.expand(node_);
      learn_new_steps(); // the looks at futile reads make some
      if (node_.choices.empty()) break;
      if (node_.children > 1 || knowledge_.is_landmark(node_.state, node_.past.last()))
        return look_up_or_open(child);
      step({node_.choices.front()});
    }
    note_reach(0);
    if ((!node_.at_end || knowledge_.vouches_for(node_.state)) && search_.is_complete(node_)) {
      if (endings_ == nullptr)
        ++levels_.back().sum.total;
      else
        levels_.back().sum.add({1, {{endings_->ending_of(automaton(), machine_.world(node_.state)), 1}}});
    }
    learn_new_steps(); // the look for a hang makes some
  }

  void look_up_or_open(std::optional<Child> child) {
    if (is_beyond_horizon()) return;
    const std::size_t start = keys_.size();
    knowledge_.put_key(keys_, node_.state, node_.asleep);
    learn_new_steps(); // a normal form may break a mirror
    if (endings_ != nullptr) endings_->put_key(keys_, automaton(), machine_.world(node_.state));
    const std::string_view key = std::string_view(keys_).substr(start);
    TRACECOUNT_ASSERT(key_determines_moves(key));
    const CountCache::Tag tag = cache_->tag_of(key);
    if (cache_->find(key, tag, [&](std::string_view value) {
          take(value, cached_.total);
          if (endings_ != nullptr) take(value, cached_.parts);
          if (is_horizon_ready_) note_reach(decode<Horizon::Steps>(value));
        })) {
      keys_.resize(start);
      if (cache_->is_shared()) learn_from_others();
      return levels_.back().sum.add(cached_);
    }
    if (child && cache_->is_open(tag)) {
      keys_.resize(start);
      return put_off_.push_back(*child);
    }
    cache_->open(tag);
    levels_.push_back({.depth = node_.past.size(),
                       .key = start,
                       .agents = agents_.size(),
                       .next = agents_.size() + node_.asleep.size(),
                       .put_off = put_off_.size(),
                       .tag = tag,
                       .has_sleepers = !node_.asleep.empty()});
    agents_.insert(agents_.end(), node_.asleep.begin(), node_.asleep.end());
    // Readers go first. A sleeping writer would let them run on through states that cannot wake it.
    for (const bool writes : {false, true})
      for (const Agent agent : node_.choices)
        if (machine_.may_write(node_.state, agent) == writes) agents_.push_back(agent);
  }

  /// Before it uses a count of theirs, it holds its own knowledge against all steps that they have met.
  void learn_from_others() {
    automaton().catch_up();
    learn_new_steps();
    if (cache_->is_spoiled()) give_up_pass();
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
    if (is_horizon_ready_) put_reach();
    cache_->insert(std::string_view(keys_).substr(level.key), level.tag, value_);
    keys_.resize(level.key);
    agents_.resize(level.agents);
    levels_[levels_.size() - 2].sum.add(level.sum);
    levels_.pop_back();
  }

  // The margins leave room for a table that doubles.
  bool keep_within_memory() {
    if (horizon_ && horizon_->table_bytes() > memory_bytes_ / 8) horizon_->forget();
    const std::size_t of_horizon = horizon_ ? horizon_->table_bytes() + horizon_->observer().bytes() : 0;
    const std::size_t fixed =
        of_horizon +
        cache_->searchers() * (machine_.automaton().bytes() + machine_.bytes() + knowledge_.bytes() +
                               keys_.capacity() + agents_.capacity() * sizeof(Agent));
    if (2 * fixed > memory_bytes_) return false;
    cache_->keep_within((memory_bytes_ - fixed) * 2 / 3);
    return true;
  }

  M machine_;
  Facts knowledge_{machine_};
  Search search_{machine_, knowledge_};
  std::size_t memory_bytes_;
  Endings* endings_;
  std::shared_ptr<CountCache> cache_;
  ByteTable accesses_by_key_; ///< only for the self-check

  typename Search::Node node_;
  std::vector<Level> levels_; ///< the first only gathers the total
  std::string keys_;
  std::vector<Agent> agents_;
  std::vector<Child> put_off_;
  std::string value_;
  Tally cached_;

  std::unique_ptr<Horizon> horizon_;
  bool is_horizon_ready_ = false;
  std::vector<Horizon::Steps> observed_; ///< after each step of the current node's past

  std::uint64_t steps_before_crew_ = kStepsBeforeCrew;
  bool footprints_hold_ = true; ///< so far in this pass
  std::uint64_t pass_start_ = 0;
  std::uint64_t pass_budget_ = 0; ///< steps after which a pass that only learns starts over
  Tally best_bound_;
};

using MemoCounter = Memo<ScMachine, ScKnowledge>;
extern template class Memo<ScMachine, ScKnowledge>;

} // namespace tracecount
