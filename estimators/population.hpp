// The default estimator under sequential consistency: a weighted population goes down the sleep-set search
// one branching at a time. Nodes of one depth form a stratum, in which equal ones merge and add their
// weights, as in `memo`. The shallowest stratum is thinned by threshold resampling (Fearnhead and Clifford
// 2003) and then expanded.
//
// Let f(node) be the number of executions below a node. For any awake threads t1 … tk,
//     f(node) = f(t1 moves) + f(t1 sleeps, t2 moves) + … + f(all k sleep).
// The guide picks threads for which it believes the last term to be 0, which keeps dead ends out of the
// population. That term is still followed now and then, so the guide affects only the variance.
// Invariant: the expectation of  found + Σ weight · f(node)  is C(P). Each step keeps it: expanding is the
// identity above, and whatever is kept with probability p has its weight divided by p.
#pragma once

#include "core/machine/history.hpp"
#include "core/spaces/persistent_sets.hpp"
#include "core/spaces/search_space.hpp"
#include "estimators/choices.hpp"
#include "estimators/depth.hpp"
#include "estimators/race_guide.hpp"
#include "estimators/resampling.hpp"

namespace tracecount {

template <ChoiceSource Choices, FutureFacts Guide = RaceGuide> class Population {
public:
  using Number = typename Choices::Number;
  using Share = typename Choices::Share;

  Population(ExecutablePtr executable, std::size_t budget, Depth depth)
      : machine_(std::move(executable)), guide_(machine_), budget_(budget), depth_(depth),
        doubt_(Share(1) / static_cast<Share>(4 * guide_.run_length() + 2)) {}

  Number operator()(Choices& choices) {
    Number scale = 1; // of all weights
    Number estimate = 0;
    found_ = 0;
    current_ = {World(machine_)};
    settle(current_, choices);
    for (;;) {
      while (!doubted_.empty()) {
        current_ = std::move(doubted_.back());
        doubted_.pop_back();
        settle(current_, choices);
      }
      if (found_ != 0) estimate += scale * Number(std::exchange(found_, 0));
      if (strata_.empty()) return estimate;
      Stratum parents = std::move(strata_.extract(strata_.begin()).mapped());
      keep_weights_in_range(parents, scale);
      expand(parents, true, 1 + budget_ / kBudgetForOneDoubter, choices);
      expand(parents, false, budget_, choices);
      for (Member& member : parents.members) spare_members_.push_back(std::move(member));
      parents.members.clear();
      parents.places.clear();
      spare_strata_.push_back(std::move(parents));
    }
  }

  void measure_depth_in(Depth depth) { depth_ = depth; }
  /// Of all trials so far.
  [[nodiscard]] std::uint64_t steps() const { return steps_; }
  Machine& machine() { return machine_; }
  [[nodiscard]] const Findings& findings() const { return findings_; }

private:
  static constexpr std::size_t kBudgetForOneDoubter = 16;

  struct Member {
    World world;
    SleepSet asleep{};
    SleepSet frozen{}; ///< asleep too, against the guide's belief, and hidden from it
    History history{};
    std::vector<ThreadId> choices{};
    Share weight = 1;
    std::size_t branchings = 0;

    /// To a place in the population: the weight of its children.
    [[nodiscard]] Share claim() const { return weight * static_cast<Share>(choices.size()); }
  };

  struct Stratum {
    std::vector<Member> members;
    ByteTable places; ///< in `members`, by key
  };

  /// A used one if there is one, for its memory.
  template <class T> static T take_spare(std::vector<T>& spares) {
    if (spares.empty()) return {};
    T spare = std::move(spares.back());
    spares.pop_back();
    return spare;
  }

  void branch(const Member& parent, Choices& choices) {
    for (auto thread = parent.choices.begin(); thread != parent.choices.end(); ++thread) {
      current_ = parent;
      ++current_.branchings;
      current_.asleep.insert(current_.asleep.end(), parent.choices.begin(), thread);
      step(current_, *thread);
      settle(current_, choices);
    }
  }

  void step(Member& member, ThreadId thread) {
    const World::Change change = member.world.step(machine_, thread);
    ++steps_;
    member.history.push_back(thread);
    if (member.world.failed(machine_, change)) report_bug(machine_, member.history.witness());
    if (member.history.size() > kMostEvents) refuse_endless_run(machine_, member.history.witness());
    wake(member.asleep, machine_, member.world, change.touch);
    if (!member.frozen.empty()) wake(member.frozen, machine_, member.world, change.touch);
  }

  /// Runs the member to its next branching and adds it to the population, or to its end.
  void settle(Member& member, Choices& choices) {
    constexpr std::size_t kStepsForOneCoin = 32;
    bool doubting = false;
    for (std::size_t steps = 0;; ++steps) {
      choices.tick();
      if (steps % kStepsForOneCoin == 0) doubting = choices.chance(doubt_);
      const ThreadId last = member.history.last();
      if (!member.frozen.empty()) {
        visible_ = member.world;
        for (const ThreadId thread : member.frozen) visible_.hide(thread);
      }
      const bool last_awake = std::ranges::count(member.asleep, last) == 0;
      if (!persistent_.choose(machine_, member.frozen.empty() ? member.world : visible_, guide_,
                              member.asleep, last_awake ? last : ThreadId::None, member.choices)) {
        const auto schedule = [&] { return narrate(machine_, member.history.witness()); };
        if (member.frozen.empty() && findings_.note(member.world.outcome(machine_), schedule))
          found_ += member.weight;
        return;
      }
      if (doubting) doubt(member);
      if (member.choices.size() > 1) return merge(member);
      if (member.choices.empty()) return;
      step(member, member.choices.front());
    }
  }

  /// Queues the node in which the chosen threads sleep too, if any thread is left to move there.
  void doubt(const Member& member) {
    const auto enabled = std::ranges::count_if(
        machine_.threads(), [&](ThreadId each) { return member.world.enabled(machine_, each); });
    if (static_cast<std::size_t>(enabled) ==
        member.asleep.size() + member.frozen.size() + member.choices.size())
      return;
    Member& other = doubted_.emplace_back(member);
    other.frozen.insert(other.frozen.end(), member.asleep.begin(), member.asleep.end());
    other.frozen.insert(other.frozen.end(), member.choices.begin(), member.choices.end());
    other.asleep.clear();
    other.weight /= doubt_;
  }

  // Frozen threads are part of the key, since equal keys must also mean equal terms left to expand.
  void merge(Member& member) {
    key_.clear();
    put_threads(key_, member.world, member.asleep, scratch_);
    if (!member.frozen.empty()) put_threads(key_, member.world, member.frozen, scratch_);
    key_.push_back(member.frozen.empty() ? '\0' : '\1');
    for (std::size_t index = 0; index < member.world.changes().size(); ++index)
      if (const Value change = member.world.changes()[make_id<Location>(index)]; change != 0) {
        put(key_, index);
        put(key_, change);
      }
    const std::size_t depth = depth_ == Depth::Events ? member.history.size() : member.branchings;
    auto at = strata_.find(depth);
    if (at == strata_.end()) at = strata_.emplace(depth, take_spare(spare_strata_)).first;
    Stratum& stratum = at->second;
    if (const auto known = stratum.places.find(key_)) {
      stratum.members[decode<std::size_t>(*known)].weight += member.weight;
      return;
    }
    stratum.places.insert(key_, encode(stratum.members.size()));
    stratum.members.push_back(std::exchange(member, take_spare(spare_members_)));
  }

  /// Thins and expands those of the parents that follow the guide, or else those that doubt it. They share
  /// the budget with their like in the deeper strata. Doubters are mostly dead ends that branch widely, and
  /// would crowd the others out of a common budget.
  void expand(Stratum& parents, bool doubters, std::size_t budget, Choices& choices) {
    places_.clear();
    chances_.clear();
    for (std::size_t place = 0; place < parents.members.size(); ++place)
      if (parents.members[place].frozen.empty() != doubters) {
        places_.push_back(place);
        chances_.push_back(parents.members[place].claim());
      }
    if (places_.empty()) return;
    for (const auto& [depth, deeper] : strata_)
      for (const Member& member : deeper.members)
        if (member.frozen.empty() != doubters) chances_.push_back(member.claim());
    to_inclusion_probabilities(chances_, budget);
    chances_.resize(places_.size());
    for (const std::size_t index : pivotal_sample(chances_, choices)) {
      Member& parent = parents.members[places_[index]];
      parent.weight /= chances_[index];
      branch(parent, choices);
    }
  }

  /// A double ends at 10^308, so a common factor moves to the scale from time to time.
  void keep_weights_in_range(Stratum& next, Number& scale) {
    const Share factor(0x1p100);
    if (std::ranges::none_of(next.members, [&](const Member& each) { return each.weight > factor; })) return;
    scale *= Number(factor);
    const auto shrink = [&](Stratum& stratum) {
      for (Member& member : stratum.members) member.weight /= factor;
    };
    shrink(next);
    for (auto& [events, stratum] : strata_) shrink(stratum);
  }

  Machine machine_;
  Guide guide_;
  PersistentSets persistent_;
  std::size_t budget_;
  Depth depth_;
  std::uint64_t steps_ = 0;
  Share doubt_; ///< the chance that a step doubts the guide
  Findings findings_;

  std::map<std::size_t, Stratum> strata_; ///< by depth
  std::vector<Stratum> spare_strata_;
  std::vector<Member> spare_members_;
  std::vector<Member> doubted_;
  Member current_;
  World visible_;
  Share found_ = 0;
  std::string key_;
  std::vector<std::uint32_t> scratch_;
  std::vector<std::size_t> places_;
  std::vector<Share> chances_;
};

} // namespace tracecount
