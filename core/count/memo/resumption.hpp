// Saving a search of `memo`, and taking it up again.
//
// The one who resumes is like a helper that joins late (team.hpp). Its automaton makes the saved steps in
// their order, its footprints start from those that were known when the pass began and take in the rest, and
// its merging accepts the saved terms. So its keys mean what the saved ones meant, its nodes have the same
// children, and what the saved counts still rest on goes on being checked to the end of the pass.
//
// It then walks down the saved way, and gives each open node the sum that it had. Those nodes get no key,
// since a short cut may need to have seen all that lies below a node. The cache only saves time: it may have
// been emptied, or be of another engine, and the children that are closed are still not searched again.
// Only a search that repeats classes must start again without it.
//
// A pass that only learns is resumed too. Otherwise short sittings would learn too little between passes.
#pragma once

#include "core/count/memo/memo.hpp"
#include "core/support/engine_digest.hpp"

namespace tracecount {

template <class Searcher> class Resumption {
public:
  /// Precondition: the search has paused, and counts no endings.
  explicit Resumption(Searcher& memo) : memo_(memo) {}

  CountCache& cache() { return *memo_.cache_; }

  /// Precondition: the automaton has the steps of all helpers, and the merging has accepted their terms.
  SavedPass save() {
    memo_.check_merging();
    if (cache().is_spoiled()) memo_.give_up_pass();
    SavedPass saved{std::string(engine_digest()),
                    memo_.merging_.terms(),
                    memo_.findings(),
                    memo_.steps(),
                    memo_.states_,
                    memo_.pass_budget_};
    if (memo_.merging_.is_stuck()) return saved;
    saved.is_counting = memo_.is_counting_;
    saved.steps_in_pass = memo_.steps() - memo_.pass_start_;
    for (std::size_t index = 1; index < memo_.levels_.size(); ++index)
      saved.way.push_back(waypoint_at(index));
    // The last leaf is not known to be free of bugs until the chores are done, so its node is searched again.
    if (memo_.merging_.has_chores() && !saved.way.empty())
      saved.way.back() = {saved.way.back().children, saved.way.back().sign};
    return saved;
  }

  /// Before the first pass. Does again the chores that had been done, as far as they make no new step.
  void learn(const SavedPass& saved) {
    memo_.levels_.emplace_back();
    memo_.search_.add_findings(saved.findings);
    memo_.earlier_steps_ = saved.steps;
    memo_.states_ = saved.states;
    memo_.pass_budget_ = saved.pass_budget;
    const std::size_t known = memo_.automaton().steps().size();
    memo_.merging_.learn(saved.terms);
    for (; !memo_.merging_.holds() && memo_.merging_.has_chores(); Backstop::poll()) {
      if (saved.way.empty() && memo_.automaton().steps().size() != known) return;
      memo_.merging_.do_chore();
    }
  }

  /// In place of `Memo::start_pass_on`. `fill` gets the cache. False if the search has another shape now, so
  /// that the saved counts are lost; the pass is then over.
  template <class Fill>
  bool resume_pass_on(std::shared_ptr<CountCache> own, const SavedPass& saved, Fill fill) {
    memo_.go_to_root(std::move(own));
    memo_.pass_start_ -= std::min(memo_.pass_start_, saved.steps_in_pass);
    if (!saved.is_counting) {
      memo_.is_counting_ = false;
      cache().spoil();
    }
    memo_.check_merging();
    for (const Waypoint& point : saved.way) {
      const bool is_last = &point == &saved.way.back();
      if (!go_to_next_level()) return abandon();
      if (!fits(point, is_last)) {
        if (memo_.is_counting_) return abandon();
        break; // any node will do for learning
      }
      take_over(point);
      if (!is_last) memo_.step_into(child_at(point.entered));
    }
    for (std::size_t index = 1; index < memo_.levels_.size(); ++index)
      memo_.levels_[index].sum.total = saved.way[index - 1].sum;
    memo_.keep_within_memory();
    fill(cache());
    return true;
  }

private:
  using Level = typename Searcher::Level;
  using Child = typename Searcher::Child;

  [[nodiscard]] Waypoint waypoint_at(std::size_t index) const {
    const Level& level = memo_.levels_[index];
    const bool is_top = index + 1 == memo_.levels_.size();
    const auto own = [&](Child child) { return Waypoint::Child{child.choice - level.agents, child.option}; };
    Waypoint point{level.children, level.sign, own({level.next, level.option})};
    if (!is_top) point.entered = own(level.entered);
    const std::size_t end = is_top ? memo_.put_off_.size() : memo_.levels_[index + 1].put_off;
    for (std::size_t each = level.put_off; each < end; ++each)
      point.put_off.push_back(own(memo_.put_off_[each]));
    point.sum = level.sum.total;
    return point;
  }

  /// It does not ask whether a node is barren: more may be known by now, and the way would end early.
  bool go_to_next_level() {
    for (auto& node = memo_.node_; !memo_.merging_.is_stuck(); memo_.step({node.choices.front()})) {
      memo_.search_.expand(node);
      memo_.check_merging();
      if (node.choices.empty() || memo_.merging_.is_stuck()) break;
      if (!memo_.deserves_level()) continue;
      memo_.open_level(memo_.keys_.size(), {});
      memo_.levels_.back().has_key = false;
      return true;
    }
    return false;
  }

  [[nodiscard]] Child child_at(Waypoint::Child child) const {
    return {memo_.levels_.back().agents + child.choice, child.option};
  }

  bool fits(const Waypoint& point, bool is_last) {
    const Level& level = memo_.levels_.back();
    const std::size_t choices = memo_.agents_.size() - level.agents;
    const auto is_child = [&](Waypoint::Child child) {
      return child.choice >= level.next - level.agents && child.choice < choices &&
             child.option < memo_.machine_.options(memo_.node_.state, memo_.agents_[child_at(child).choice]);
    };
    return point.children == level.children && point.sign == level.sign &&
           (is_last || is_child(point.entered)) &&
           (!point.next || is_child(*point.next) || point.next->choice == choices) &&
           std::ranges::all_of(point.put_off, is_child);
  }

  void take_over(const Waypoint& point) {
    Level& level = memo_.levels_.back();
    if (!point.next) return;
    level.next = child_at(*point.next).choice;
    level.option = point.next->option;
    for (const Waypoint::Child child : point.put_off) memo_.put_off_.push_back(child_at(child));
  }

  /// Gives whether nothing is lost by it.
  bool abandon() {
    const bool was_counting = memo_.is_counting_;
    memo_.levels_.assign(1, {});
    memo_.is_counting_ = false;
    cache().spoil();
    return !was_counting;
  }

  Searcher& memo_;
};

} // namespace tracecount
