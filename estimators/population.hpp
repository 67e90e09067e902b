// The default estimator under sequential consistency: a weighted population goes down the sleep-set search
// one branching at a time. Equal nodes merge and add their weights, as in `memo`; a population above the
// budget is thinned by threshold resampling (Fearnhead and Clifford 2003).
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
#include "estimators/race_guide.hpp"
#include "estimators/resampling.hpp"

namespace tracecount {

template <ChoiceSource Choices, FutureFacts Guide = RaceGuide> class Population {
public:
  using Number = typename Choices::Number;
  using Share = typename Choices::Share;

  Population(ExecutablePtr executable, std::size_t budget)
      : machine_(std::move(executable)), guide_(machine_), budget_(budget),
        doubt_(Share(1) / static_cast<Share>(4 * guide_.run_length() + 2)) {}

  Number operator()(Choices& choices) {
    Number scale = 1; // of all weights
    Number estimate = 0;
    size_ = 0;
    found_ = 0;
    seen_.clear();
    current_ = {World(machine_)};
    settle(current_, choices);
    for (;;) {
      while (!doubted_.empty()) {
        current_ = std::move(doubted_.back());
        doubted_.pop_back();
        settle(current_, choices);
      }
      estimate += scale * Number(found_);
      found_ = 0;
      if (size_ == 0) return estimate;
      scale *= Number(thin_out(choices));
      for (const Member& parent : std::span(parents_).first(std::exchange(size_, 0))) branch(parent, choices);
    }
  }

  Machine& machine() { return machine_; }
  [[nodiscard]] const Findings& findings() const { return findings_; }

private:
  struct Member {
    World world;
    SleepSet asleep{};
    SleepSet frozen{}; ///< asleep too, against the guide's belief, and hidden from it
    History history{};
    std::vector<ThreadId> choices{};
    Share weight = 1;
    Share priority = 1; ///< its claim to a place: the weight, but less while threads are frozen
  };

  void branch(const Member& parent, Choices& choices) {
    for (auto thread = parent.choices.begin(); thread != parent.choices.end(); ++thread) {
      current_ = parent;
      current_.asleep.insert(current_.asleep.end(), parent.choices.begin(), thread);
      step(current_, *thread);
      settle(current_, choices);
    }
  }

  void step(Member& member, ThreadId thread) {
    const World::Change change = member.world.step(machine_, thread);
    member.history.push_back(thread);
    if (member.world.failed(machine_, change)) report_bug(machine_, member.history.witness());
    if (member.history.size() > kMostEvents) refuse_endless_run(machine_, member.history.witness());
    wake(member.asleep, machine_, member.world, change.touch);
    if (member.frozen.empty()) return;
    wake(member.frozen, machine_, member.world, change.touch);
    if (member.frozen.empty()) member.priority = member.weight;
  }

  /// Runs the member to its next branching and adds it to the population, or to its end.
  void settle(Member& member, Choices& choices) {
    constexpr std::size_t kStepsForOneCoin = 32;
    bool doubting = false;
    for (std::size_t steps = 0;; ++steps) {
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
    if (const auto known = seen_.find(key_)) {
      Member& twin = members_[decode<std::size_t>(*known)];
      twin.weight += member.weight;
      twin.priority += member.priority;
      return;
    }
    seen_.insert(key_, encode(size_));
    if (size_ == members_.size()) members_.emplace_back();
    std::swap(members_[size_++], member);
  }

  /// Moves the survivors to `parents_`, and returns the factor taken out of their weights.
  Share thin_out(Choices& choices) {
    chances_.clear();
    Share total = 0;
    for (const Member& member : std::span(members_).first(size_))
      total += chances_.emplace_back(member.priority);
    to_inclusion_probabilities(chances_, budget_);
    size_ = 0;
    for (const std::size_t index : pivotal_sample(chances_, choices)) {
      if (size_ == parents_.size()) parents_.emplace_back();
      Member& parent = parents_[size_++];
      std::swap(parent, members_[index]);
      parent.weight /= chances_[index] * total;
      parent.priority /= chances_[index] * total;
    }
    seen_.clear();
    return total;
  }

  Machine machine_;
  Guide guide_;
  PersistentSets persistent_;
  std::size_t budget_;
  Share doubt_; ///< the chance that a step doubts the guide
  Findings findings_;

  std::vector<Member> parents_;
  std::vector<Member> members_; ///< the first `size_` are in use; the rest keep their memory
  std::size_t size_ = 0;
  std::vector<Member> doubted_;
  Member current_;
  World visible_;
  Share found_ = 0;
  ByteTable seen_;
  std::string key_;
  std::vector<std::uint32_t> scratch_;
  std::vector<Share> chances_;
};

} // namespace tracecount
