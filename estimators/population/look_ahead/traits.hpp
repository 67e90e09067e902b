// What the look-ahead gets to see of a node, and what else the population sorts and shares by. All of it is
// made of signs, so what one machine has learned serves another.
#pragma once

#include "core/search/interleaving_machine.hpp"
#include "estimators/population/look_ahead/look_ahead.hpp"
#include "estimators/population/signs.hpp"

namespace tracecount {

/// What a member of the population keeps of its traits.
struct Looks {
  /// Of the multiset of the agents' places in the code, with where each would get and whether it sleeps.
  std::uint64_t shape = 0;
  std::uint64_t family = 0;     ///< a finer one (families.hpp)
  bool is_at_risk = false;      ///< an agent sleeps, or has given up, or would if it went on alone
  std::vector<Trait> states{};  ///< one for each agent
  std::optional<Trait> trail{}; ///< of those states that lie on the way to a rare site, if any do
};

template <InterleavingMachine M, class Guide> class Traits {
public:
  Traits(M& machine, Signs& signs, Guide& guide)
      : machine_(machine), automaton_(machine.automaton()), signs_(signs), guide_(guide) {}

  /// Of an expanded node. The list lasts until the next call.
  template <class Node> std::span<const Trait> of(const Node& node, Looks& looks) {
    traits_.clear();
    live_.clear();
    has_doomed_ = false;
    looks.shape = looks.family = 0;
    looks.states.clear();
    const World& world = machine_.world(node.state);
    for (const Agent agent : machine_.agents()) {
      const StateId state = machine_.place(node.state, agent);
      if (const Action& action = automaton_.action(state); action.is_event())
        live_.push_back({agent, state, signs_.of(state), sleeps(node, agent)});
      else if (action.has_given_up() || action.kind == ActionKind::Cut)
        add_stopped();
    }
    std::uint64_t trail = 0;
    for (const Live& each : live_) {
      add_agent(node, world, each, looks);
      if (std::ranges::binary_search(guide_.notes().trail, each.signs.state)) trail += raw(each.signs.state);
    }
    looks.is_at_risk = !node.asleep.empty() || !node.frozen.empty() || has_doomed_;
    looks.family += looks.is_at_risk ? 1 : 0;
    looks.trail = trail == 0 ? std::nullopt : std::optional(add(Kind::Trail, Sign{trail}));
    if (looks.trail) add(Kind::Trail, {});
    add(Kind::Children, {}, node.children);
    add(Kind::Agents, {}, live_.size());
    add_memory(world);
    return traits_;
  }

private:
  static constexpr Value kLargestNumber = 4096;

  enum class Kind : std::uint8_t {
    Cell, ///< these two are fine
    State,
    Stopped,
    Children,
    Agents,
    Trail,
    Flag,
    Progress,
    AtPoint,
    AtSite,
    Crowd,
    Fate,
    SiteFate,
    FateAmong,
    Wakers,
    Options
  };
  struct Live {
    Agent agent;
    StateId state;
    StateSigns signs;
    bool sleeps;
  };

  static bool sleeps(const auto& node, Agent agent) {
    return std::ranges::count(node.asleep, agent) != 0 || std::ranges::count(node.frozen, agent) != 0;
  }

  Trait add(Kind kind, Sign sign, std::uint64_t more = 0) {
    constexpr std::uint64_t kOdd = 0x9E3779B97F4A7C15U;
    const std::uint64_t hash = ((raw(sign) + raw(kind) + 1) * kOdd + more) * kOdd >> 49U;
    return traits_.emplace_back(static_cast<Trait>(2 * hash + (kind <= Kind::State ? 1 : 0)));
  }

  void add_stopped() {
    add(Kind::Stopped, {});
    add_doom();
    add_doom();
  }
  void add_doom() {
    traits_.push_back(kDoomed);
    has_doomed_ = true;
  }

  /// Where the thread would get if it went on alone through its next reads, or its next write. That shows a
  /// retry before it has failed.
  StateId fate_of(const World& world, StateId state) {
    constexpr int kMostReads = 24;
    for (int steps = 0; steps < kMostReads && automaton_.action(state).is_access(); ++steps) {
      const Action& action = automaton_.action(state);
      const Value value = world.value(automaton_, action.location);
      const Effect effect = effect_of(action, value);
      if (effect.waits() || (effect.writes() && steps != 0)) break;
      state = automaton_.next(state, value);
      if (effect.writes()) break;
    }
    return state;
  }

  /// What the thread would read now, if that is a small number. A pointer would tell which thread is which.
  [[nodiscard]] std::uint64_t number_seen(const World& world, StateId state) const {
    const Action& action = automaton_.action(state);
    if (!action.is_access() || !action.uses_value) return 0;
    return std::min<std::uint64_t>(static_cast<std::uint64_t>(world.value(automaton_, action.location)),
                                   kLargestNumber);
  }

  void add_agent(const auto& node, const World& world, const Live& own, Looks& looks) {
    const std::uint64_t mood = own.sleeps ? 1 : 0;
    // The k-th thread at a place has a term of its own, so that a factorial can be learned.
    std::uint64_t at_point = 0;
    std::uint64_t at_site = 0;
    for (const Live* other = live_.data(); other != &own; ++other) {
      at_point += other->signs.point == own.signs.point && other->sleeps == own.sleeps ? 1 : 0;
      at_site += other->signs.site == own.signs.site ? 1 : 0;
    }
    const StateId ahead = fate_of(world, own.state);
    const StateSigns fate = signs_.of(ahead);
    if (automaton_.action(ahead).kind == ActionKind::Blocked) add_doom();
    const std::size_t options =
        machine_.enabled(node.state, own.agent) ? machine_.options(node.state, own.agent) : 0;
    add(Kind::AtPoint, own.signs.point, 2 * at_point + mood);
    add(Kind::Crowd, own.signs.point, 2 * at_site + mood);
    add(Kind::Fate, own.signs.point, raw(fate.point) + mood);
    add(Kind::FateAmong, own.signs.point, raw(fate.point) + 2 * live_.size() + mood);
    if (own.signs.progress != Sign::None) add(Kind::Progress, own.signs.progress);
    if (guide_.has_several_sites(own.state)) {
      add(Kind::AtSite, own.signs.site, at_site);
      add(Kind::SiteFate, own.signs.site, raw(fate.site) + mood);
    }
    if (options != 1) add(Kind::Options, own.signs.point, 2 * options + mood);
    looks.states.push_back(add(Kind::State, own.signs.state, mood));
    const Sign shape = combine(own.signs.point, raw(fate.point) + mood);
    looks.shape += raw(shape);
    looks.family +=
        mix(raw(shape) + raw(own.signs.progress) + (at_site << 32U) + number_seen(world, own.state));
    if (!own.sleeps) return;
    const auto wakers = std::ranges::count_if(live_, [&](const Live& other) {
      return !other.sleeps && machine_.may_be_overtaken(guide_, node.state, own.agent, other.agent);
    });
    add(Kind::Wakers, own.signs.point, static_cast<std::uint64_t>(wakers));
  }

  /// Only small numbers in global cells say much, and only if they are few. Pointers would just tell apart
  /// nodes that have the same future.
  void add_memory(const World& world) {
    constexpr std::ptrdiff_t kMostCells = 40;
    constexpr Value kLargestFlag = 15; // so few values are met often enough to generalise from
    const std::ptrdiff_t before = std::ssize(traits_);
    for (Location cell{}; world.changes().has(cell); cell = make_id<Location>(raw(cell) + 1)) {
      const Value change = world.changes()[cell];
      if (change == 0 || change < -kLargestNumber || change > kLargestNumber ||
          is_among_blocks(automaton_.address(cell)))
        continue;
      add(change > 0 && change <= kLargestFlag ? Kind::Flag : Kind::Cell,
          combine({}, raw(automaton_.address(cell))), static_cast<std::uint64_t>(change));
      if (std::ssize(traits_) > before + kMostCells) return traits_.resize(static_cast<std::size_t>(before));
    }
    std::sort(traits_.begin() + before,
              traits_.end()); // the rounding of a sum must not follow the cells' numbers
  }

  M& machine_;
  Automaton& automaton_;
  Signs& signs_;
  Guide& guide_;
  std::vector<Live> live_;
  std::vector<Trait> traits_;
  bool has_doomed_ = false;
};

} // namespace tracecount
