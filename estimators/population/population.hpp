// The default estimator's trial: a weighted population goes down the sleep-set search, one branching at a
// time. Nodes of one depth form a stratum, in which equal ones merge and add their weights, as in the exact
// counter `memo`. The shallowest stratum is thinned by threshold resampling (Fearnhead and Clifford 2003) and
// then expanded. Thinning favours the nodes that the look-ahead expects most of (look_ahead.hpp).
//
// Invariant: with f(node) the executions below a node, the expectation of  found + Σ weight · f(node)  is
// the program's count. Expanding a node keeps it, by the sum in sleep_set_search.hpp. So does keeping
// something with probability p, since its weight is then divided by p.
//
// The search's persistent sets come from a guide that only guesses, so the last term of that sum, the node's
// *remainder*, may not be 0. Now and then a member *doubts* the guide: its remainder joins the population
// too, with a weight that makes up for the times when it does not. A wrong guide thus costs variance and no
// bias. In a remainder, the guide's choices and all sleepers are *frozen*: they sleep, and the guide ignores
// them, until a conflicting step shows that it was wrong. A member with frozen threads is a *doubter*.
#pragma once

#include "core/search/sc/sc_machine.hpp"
#include "estimators/choices.hpp"
#include "estimators/population/guessed_keys.hpp"
#include "estimators/population/guide/race_guide.hpp"
#include "estimators/population/guided_search.hpp"
#include "estimators/population/look_ahead/notebook.hpp"
#include "estimators/population/thinning.hpp"

namespace tracecount {

/// How often each part of the method has come into play.
struct PopulationActivity {
  std::uint64_t thinnings = 0;     ///< in which some member might have been dropped
  std::uint64_t with_families = 0; ///< of those, in which one member has stood for several
  std::uint64_t doubts = 0;        ///< that added a remainder
  std::uint64_t dead_ends = 0;
  std::uint64_t members = 0; ///< that have come to a branching
  std::uint64_t merges = 0;  ///< of those
};

template <ChoiceSource Choices, class Guide = RaceGuide, InterleavingMachine M = ScMachine> class Population {
public:
  using Number = typename Choices::Number;
  using Share = typename Choices::Share;
  using Space = GuidedSearch<Guide, M>;

  // On average a run has a quarter of a doubted step. More would crowd the population with dead ends.
  // The deadline is for the guide's own runs, if the tuning has no notes for it.
  Population(ExecutablePtr executable, std::size_t budget, Tuning tuning, const Deadline& deadline = {})
      : merges_(tuning.merges), space_(std::move(executable), std::move(tuning), deadline), budget_(budget),
        chance_of_doubt_(Share(1) / static_cast<Share>(4 * space_.guide.run_length() + 2)) {}
  Population(const Population&) = delete;
  Population& operator=(const Population&) = delete;
  ~Population() = default;

  Number operator()(Choices& choices) {
    scale_ = 1;
    log_scale_ = 0;
    Number estimate = 0;
    found_ = 0;
    current_ = {space_.search.root()};
    settle(current_, choices);
    for (;;) {
      while (!new_doubters_.empty()) {
        current_ = std::move(new_doubters_.back());
        new_doubters_.pop_back();
        settle(current_, choices);
      }
      if (found_ != 0) estimate += scale_ * Number(std::exchange(found_, 0));
      if (strata_.empty()) return estimate;
      Stratum parents = std::move(strata_.extract(strata_.begin()).mapped());
      keep_weights_in_range(parents);
      // Doubters are mostly dead ends that branch widely, so they get a small budget of their own.
      constexpr std::size_t kBudgetForOneDoubter = 16;
      thin_and_expand(parents, Role::Doubter, 1 + budget_ / kBudgetForOneDoubter, choices);
      thin_and_expand(parents, Role::Follower, budget_, choices);
      for (Member& member : parents.members) spare_members_.push_back(std::move(member));
      parents.members.clear();
      parents.places.clear();
      spare_strata_.push_back(std::move(parents));
    }
  }

  /// A trial without doubts, which teaches the guide and fills the notebook.
  Number pilot(Choices& choices, Notebook& notebook) {
    notebook_ = &notebook;
    Number value = (*this)(choices);
    notebook_ = nullptr;
    space_.guide.conclude();
    return value;
  }

  /// A trial that also gives one of the executions that it has found, each with a chance that follows its
  /// weight.
  Number sample(Choices& choices, std::vector<Turn>& run) {
    sampled_.emplace();
    Number value = (*this)(choices);
    if (value != 0) run = sampled_->past.turns();
    sampled_.reset();
    return value;
  }

  void set_merging(bool merges) { merges_ = merges; }
  void set_budget(std::size_t budget) { budget_ = budget; }
  /// 0 keeps the mean only if the guide is never wrong.
  void set_chance_of_doubt(Share chance) { chance_of_doubt_ = std::move(chance); }
  Space& space() { return space_; }
  /// Of all trials so far.
  [[nodiscard]] std::uint64_t steps() const { return space_.search.steps(); }
  [[nodiscard]] const PopulationActivity& activity() const { return activity_; }
  Automaton& automaton() { return space_.machine.automaton(); }
  [[nodiscard]] const Findings& findings() const { return space_.search.findings(); }

private:
  using Search = typename Space::Search;
  enum class Role : std::uint8_t { Follower, Doubter };

  struct Member {
    typename Search::Node node;
    Share weight = 1;
    std::size_t depth = 0;
    double log_guess = 0;
    Looks looks{};
    Notebook::Page page =
        Notebook::Page::Root; ///< its own once it is in a stratum, and until then its parent's

    [[nodiscard]] Role role() const { return node.frozen.empty() ? Role::Follower : Role::Doubter; }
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

  void advance(typename Search::Node& node, typename Search::Move move) {
    const std::optional<World::Change> event = space_.machine.event_of(space_.search.advance(node, move));
    if (notebook_ != nullptr && event) space_.guide.learn_step(*event, space_.machine.world(node.state));
  }

  void branch(const Member& parent, Choices& choices) {
    space_.search.for_each_move(parent.node, [&](typename Search::Move move) {
      current_.node = parent.node;
      current_.weight = parent.weight;
      current_.page = parent.page;
      current_.depth = parent.depth + 1;
      advance(current_.node, move);
      settle(current_, choices);
    });
  }

  /// Runs the member to its next branching and adds it to the population, or to its end.
  void settle(Member& member, Choices& choices) {
    // One coin decides for a stretch of steps. Each still doubts with the right chance, and exact moments
    // have far fewer outcomes to go through.
    constexpr std::size_t kStepsForOneCoin = 32;
    TRACECOUNT_ASSERT(member.weight > 0);
    typename Search::Node& node = member.node;
    bool doubts = false;
    for (std::size_t steps = 0;; ++steps) {
      choices.tick();
      if (steps % kStepsForOneCoin == 0) doubts = notebook_ == nullptr && choices.chance(chance_of_doubt_);
      space_.expand(node);
      if (doubts && !node.at_end)
        if (std::optional<typename Search::Node> remainder = space_.search.remainder(node)) {
          new_doubters_.push_back({std::move(*remainder), member.weight / chance_of_doubt_, member.depth});
          ++activity_.doubts;
        }
      if (node.children > 1) return join_stratum(member, choices);
      if (node.choices.empty()) break;
      member.depth += space_.depth_of_forced_step(node);
      advance(node, {});
    }
    if (!space_.search.is_complete(node)) {
      ++activity_.dead_ends;
      return;
    }
    found_ += member.weight;
    if (sampled_) {
      const Number weight = scale_ * Number(member.weight);
      if (choices.chance(static_cast<Share>(weight / (sampled_->weight += weight))))
        sampled_->past = node.past;
    }
    if (notebook_ != nullptr) notebook_->note_execution(member.page);
  }

  void join_stratum(Member& member, Choices& choices) {
    const std::size_t depth = member.depth;
    auto at = strata_.find(depth);
    if (at == strata_.end()) at = strata_.emplace(depth, take_spare(spare_strata_)).first;
    ++activity_.members;
    if (merges_ && merge_into(at->second, member, choices)) return;
    if (!space_.look_ahead.is_idle()) look_ahead_from(member, depth);
    at->second.members.push_back(std::exchange(member, take_spare(spare_members_)));
  }

  /// If it has no equal there, its key gets the next place.
  bool merge_into(Stratum& stratum, const Member& member, Choices& choices) {
    key_.clear();
    space_.search.put_key(key_, member.node, keys_);
    const auto known = stratum.places.find(key_);
    if (!known) return stratum.places.insert(key_, encode(stratum.members.size())), false;
    ++activity_.merges;
    Member& kept = stratum.members[decode<std::size_t>(*known)];
    kept.weight += member.weight;
    if ((sampled_ || may_differ(kept.node, member.node)) && choices.chance(member.weight / kept.weight))
      kept.node = member.node;
    if (notebook_ != nullptr) notebook_->note_child(member.page, kept.page);
    return true;
  }

  /// Of two nodes with one key.
  bool may_differ(const typename Search::Node& one, const typename Search::Node& other) const {
    return keys_.is_guess(one.state) &&
           (space_.machine.world(one.state).states() != space_.machine.world(other.state).states() ||
            one.asleep != other.asleep || one.frozen != other.frozen);
  }

  void look_ahead_from(Member& member, std::size_t depth) {
    const std::span<const Trait> traits = space_.traits.of(member.node, member.looks);
    member.log_guess = space_.look_ahead.log_guess(traits, depth);
    if (notebook_ == nullptr) return;
    const Notebook::Page page = notebook_->add(traits, depth);
    notebook_->note_child(std::exchange(member.page, page), page);
  }

  void thin_and_expand(Stratum& parents, Role role, std::size_t budget, Choices& choices) {
    thinning_.clear();
    for (Member& member : parents.members)
      if (member.role() == role) thinning_.add_candidate(member);
    if (!thinning_.has_candidates()) return;
    for (auto& [depth, deeper] : strata_)
      for (Member& member : deeper.members)
        if (member.role() == role) thinning_.add_rival(member);
    if (space_.look_ahead.is_idle())
      thinning_.thin_by_weight(budget, choices);
    else
      thinning_.thin_by_guess(budget, notebook_ != nullptr ? BudgetShares::kOfPilot : BudgetShares::kOfTrial,
                              choices);
    activity_.thinnings += thinning_.was_left_to_chance() ? 1U : 0U;
    activity_.with_families += thinning_.has_spared_places() ? 1U : 0U;
    if (notebook_ != nullptr)
      thinning_.for_each_dropped([&](const Member& dropped, const Member& kept) {
        notebook_->note_relative(dropped.page, kept.page, dropped.log_guess - kept.log_guess);
      });
    thinning_.for_each_kept([&](Member& parent, const Share& chance) {
      parent.weight /= chance;
      if (notebook_ != nullptr)
        notebook_->note_expansion(parent.page, std::log(static_cast<double>(parent.weight)) + log_scale_);
      branch(parent, choices);
    });
  }

  /// A double ends at 10^308, so a common factor moves to the scale from time to time.
  void keep_weights_in_range(Stratum& next) {
    const Share factor(0x1p100);
    if (std::ranges::none_of(next.members, [&](const Member& each) { return each.weight > factor; })) return;
    scale_ *= Number(factor);
    log_scale_ += std::log(static_cast<double>(factor));
    const auto shrink = [&](Stratum& stratum) {
      // A member that waits in a deep stratum must not sink to 0. Beside the others it counts for nothing.
      for (Member& member : stratum.members)
        member.weight = std::max<Share>(member.weight / factor, Share(0x1p-1000));
    };
    shrink(next);
    for (auto& [depth, stratum] : strata_) shrink(stratum);
  }

  bool merges_;
  Space space_;
  GuessedKeys<M> keys_{space_.machine};
  Notebook* notebook_ = nullptr; ///< in a pilot
  std::size_t budget_;
  Share chance_of_doubt_; ///< at each step
  PopulationActivity activity_;

  std::map<std::size_t, Stratum> strata_; ///< by depth
  std::vector<Stratum> spare_strata_;
  std::vector<Member> spare_members_;
  std::vector<Member> new_doubters_; ///< not yet settled
  Member current_;
  Number scale_; ///< of all weights
  double log_scale_ = 0;
  struct Sampled {
    History past;
    Number weight; ///< of all that were found
  };
  std::optional<Sampled> sampled_;
  Share found_ = 0;
  std::string key_;
  Thinning<Choices, Member> thinning_;
};

} // namespace tracecount
