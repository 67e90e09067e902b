// Random runs in which the agent of the highest priority moves, until a change point gives it the lowest.
//
// Most bugs need only a few switches at the right places, and long stretches without any. Plain random
// interleavings have neither.
#pragma once

#include "core/search/first_look/change_points.hpp"
#include "core/search/first_look/prospects.hpp"
#include "core/search/first_look/walk.hpp"

namespace tracecount {

template <InterleavingMachine M> class PriorityRuns {
public:
  /// With `is_fair`, no agent keeps the processor for long, and a very long run is given up.
  PriorityRuns(ExecutablePtr executable, std::uint64_t seed, bool is_fair)
      : machine_(std::move(executable), Undo::No), random_(seed), is_fair_(is_fair) {
    report_bug_at_start(machine_.automaton());
    begin_run();
  }
  PriorityRuns(const PriorityRuns&) = delete;
  PriorityRuns& operator=(const PriorityRuns&) = delete;
  ~PriorityRuns() = default;

  /// Goes on until `turn` has passed, or that many more runs have ended. A run that seems endless has until
  /// `whole`, which is the quick way to know.
  void run(const Deadline& turn, const Deadline& whole, std::size_t runs) {
    constexpr std::size_t kLongestFairRun = 20'000;
    while (runs != 0) {
      const bool has_moved = step();
      if (!has_moved) {
        node_.at_end = true;
        walk_.is_complete(node_);
        longest_ = std::max(longest_, node_.past.size());
      }
      if (!has_moved || (is_fair_ && node_.past.size() > kLongestFairRun + 2 * longest_)) {
        --runs;
        begin_run();
      }
      if (automaton().tick(order_.size()) && (seems_endless() ? whole : turn).passed()) return;
    }
  }

  [[nodiscard]] const Findings& findings() const { return walk_.findings(); }
  [[nodiscard]] std::size_t bytes() { return automaton().bytes(); }

private:
  /// What is drawn for each run. Odds of n are a chance of one in n, and those of 0 are none.
  struct Style {
    bool stays = false; ///< an agent that can go on is not interrupted by one of a higher priority, and each
                        ///< switch draws new ones
    std::uint64_t odds_of_switch = 0;
    std::uint64_t odds_of_return = 0;  ///< of the agents that were put last, at a switch
    std::uint64_t odds_of_liberty = 0; ///< a whim, a stale read, or a write that goes before another
    std::size_t longest_streak = 0;
  };

  Automaton& automaton() { return machine_.automaton(); }
  bool happens(std::uint64_t odds) { return odds != 0 && random_() % odds == 0; }
  std::uint64_t one_of(std::initializer_list<std::uint64_t> values) {
    return std::data(values)[random_() % values.size()];
  }
  [[nodiscard]] bool seems_endless() const {
    constexpr std::size_t kSlack = 10'000;
    return !is_fair_ && longest_ != 0 && node_.past.size() > kSlack + 4 * longest_;
  }

  void begin_run() {
    node_ = walk_.root();
    style_ = {happens(2), one_of({0, 0, 0, 0, 0, 0, 4, 32}), one_of({0, 0, 4}), one_of({0, 2, 8, 32}),
              is_fair_ ? one_of({16, 64, 256, 1024}) : kMostEvents};
    points_.draw(one_of({0, 1, 1, 1, 2, 2, 3}), random_);
    order_.clear();
    is_stalled_.clear();
    moving_ = Agent::None;
    put_last_ = 0;
  }

  /// False at the end of the run.
  bool step() {
    Agent agent = pick();
    if (agent == Agent::None) return false;
    if (points_.is_at_one(automaton(), agent, machine_.place(node_.state, agent)) ||
        happens(style_.odds_of_switch) || ++streak_ > style_.longest_streak) {
      std::erase(order_, agent);
      order_.push_back(agent);
      put_last_ = std::min(put_last_ + 1, order_.size());
      moving_ = Agent::None;
      agent = pick();
    }
    const auto event = machine_.event_of(walk_.step(node_, {agent, option_for(agent)}));
    if (!event || event->touch.writes) is_stalled_.clear();
    if (safe_steps_ != 0) --safe_steps_;
    return true;
  }

  Agent pick() {
    if (order_.size() != machine_.agents().size()) rank_new_agents();
    if (style_.stays && moving_ != Agent::None && is_ready(moving_)) return moving_;
    if (happens(style_.odds_of_return)) put_last_ = 0;
    if (style_.stays)
      std::shuffle(order_.begin(), order_.end() - static_cast<std::ptrdiff_t>(put_last_), random_);
    auto found = std::ranges::find_if(order_, [&](Agent each) { return is_ready(each); });
    // Those that would give up must move in the end, since that may be a hang.
    if (found == order_.end())
      found = std::ranges::find_if(order_, [&](Agent each) { return machine_.enabled(node_.state, each); });
    const Agent agent = found == order_.end() ? Agent::None : *found;
    if (std::exchange(moving_, agent) != agent) streak_ = safe_steps_ = 0;
    return agent;
  }

  void rank_new_agents() {
    IdVector<Agent, std::uint8_t> is_ranked;
    for (const Agent agent : order_) is_ranked.grow_to(agent) = 1;
    for (const Agent agent : machine_.agents())
      if (is_ranked.grow_to(agent) == 0)
        order_.insert(
            order_.begin() + static_cast<std::ptrdiff_t>(random_() % (order_.size() - put_last_ + 1)), agent);
  }

  bool is_ready(Agent agent) {
    if (is_stalled_.has(agent) && is_stalled_[agent] != 0) return false;
    if (!machine_.enabled(node_.state, agent)) return false;
    if (!automaton().executable()->drops_runs || (agent == moving_ && safe_steps_ != 0)) return true;
    const std::size_t steps =
        useful_steps(automaton(), machine_.world(node_.state), machine_.place(node_.state, agent));
    if (agent == moving_) safe_steps_ = steps;
    if (steps == 0) is_stalled_.grow_to(agent) = 1;
    return steps != 0;
  }

  Option option_for(Agent agent) {
    const std::size_t options = machine_.options(node_.state, agent);
    if (options == 1) return Option::First;
    const StateId state = machine_.place(node_.state, agent);
    const Action action = automaton().action(state);
    if (action.kind == ActionKind::Choose && !action.is_whim) return make_id<Option>(random_() % options);
    if (happens(style_.odds_of_liberty)) return make_id<Option>(1 + random_() % (options - 1));
    // A timeout that only ends an idle round leads nowhere.
    const std::optional<StateId> plain = action.is_whim ? automaton().try_next(state, 0) : std::nullopt;
    return make_id<Option>(
        plain && useful_steps(automaton(), machine_.world(node_.state), *plain) == 0 && happens(2) ? 1U : 0U);
  }

  M machine_;
  NoFacts facts_;
  Walk<M> walk_{machine_, facts_};
  typename Walk<M>::Node node_;
  std::mt19937_64 random_;
  bool is_fair_;
  ChangePoints points_;
  std::size_t longest_ = 0; ///< of the runs that have ended

  Style style_;
  std::vector<Agent> order_;                 ///< by falling priority
  std::size_t put_last_ = 0;                 ///< so many at its end are there because of a change point
  IdVector<Agent, std::uint8_t> is_stalled_; ///< it would give up, unless something is written first
  Agent moving_ = Agent::None;
  std::size_t streak_ = 0;
  std::size_t safe_steps_ = 0; ///< that it can make before it might give up
};

} // namespace tracecount
