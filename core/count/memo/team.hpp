// `memo` on several cores. A *leader* and its *helpers* all search the same pass from its root, each with its
// own machine and merging, and share the cache. They part wherever one finds a node open that another is
// counting (memo.hpp), so each mostly meets counts that the others have left.
//
// The count is the leader's. It may use a helper's counts because a key means the same to all of them:
// - Their automata give the same numbers (shared_steps.hpp).
// - Their mergings begin each pass from the same steps, and take in later ones in the same order.
// - The leader accepts the terms of each merging before and after each stretch of the search.
// Whoever finds that its merging does not hold spoils the pass for all.
//
// A helper that throws is retired with the rest. It has left no count for a node above its fault, so the
// leader comes to that fault itself, and reports it as it would alone.
#pragma once

#include "core/count/memo/resumption.hpp"

#include <thread>

namespace tracecount {

template <class Searcher> class Team {
public:
  Team(ExecutablePtr executable, const MergingOptions& options, const Help& help)
      : executable_(std::move(executable)), options_(options), help_(help), leader_(executable_, options) {
    TRACECOUNT_ASSERT(help.helpers == 0 ||
                      options.endings == nullptr); // they number their endings as they come
  }

  /// Goes on from where it paused, until the deadline or until the leader's steps pass `most_steps`.
  MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) {
    for (;;) {
      const Stopwatch stretch;
      const double learning_before = leader_.automaton().seconds_of_learning();
      const std::optional<MemoStatus> status = search_together(deadline.within(kStretch), most_steps);
      seconds_in_pass_ += stretch.seconds();
      if (status == MemoStatus::OutOfMemory && !helpers_.empty()) {
        dismiss_helpers();
        teams_left_ = 0;
        start_pass();
        continue;
      }
      if (status && (status != MemoStatus::Paused || deadline.passed() || leader_.steps() > most_steps))
        return *status;
      if (status) judge((leader_.automaton().seconds_of_learning() - learning_before) / stretch.seconds());
      if (!status || (wants_helpers() && seconds_in_pass_ < kYoungPass)) start_pass();
    }
  }

  /// The cache goes into that section. Precondition: `run` has paused.
  SavedPass save(Journal& journal, const std::string& section) {
    leader_.automaton().catch_up();
    if (!all_agree()) leader_.disown_pass();
    Resumption<Searcher> resumption(leader_);
    SavedPass saved = resumption.save();
    saved.findings = findings();
    const MemoEffort so_far = effort();
    saved.states = so_far.states;
    saved.mechanisms.assign(so_far.mechanisms.begin(), so_far.mechanisms.end());
    saved.helpers_pay = is_worthwhile_;
    resumption.cache().save(journal, section);
    return saved;
  }

  /// Before the first `run`, once the leader's automaton has the saved steps. False if the search has another
  /// shape now, and must count again.
  bool resume(const SavedPass& saved, const Journal& journal, const std::string& section) {
    Resumption<Searcher> resumption(leader_);
    resumption.learn(saved);
    if (saved.way.empty()) return true;
    is_worthwhile_ = saved.helpers_pay;
    const std::shared_ptr<CountCache> cache = begin_pass(saved.terms.known);
    seconds_in_pass_ = kYoungPass;
    earlier_mechanisms_ = {saved.mechanisms.begin(), saved.mechanisms.end()};
    const bool has_cache = saved.engine == engine_digest() && journal.bytes_in(section) != 0;
    const bool needs_cache = leader_.repeats() && std::ranges::any_of(saved.way, [](const Waypoint& each) {
                               return each.sum != 0;
                             });
    const bool fits = (has_cache || !needs_cache) && leader_.merging().accepts(saved.terms) &&
                      resumption.resume_pass_on(cache, saved, [&](CountCache& own) {
                        if (has_cache) own.restore(journal, section);
                      });
    if (!fits) start_pass();
    const bool had_chores = !saved.way.back().next; // which would have ended the pass in any case
    return fits || !saved.is_counting || had_chores;
  }

  Searcher& leader() { return leader_; }
  [[nodiscard]] const Searcher& leader() const { return leader_; }
  [[nodiscard]] Findings findings() const {
    Findings all = leader_.findings();
    merge(all, helpers_findings_);
    return all;
  }
  [[nodiscard]] MemoEffort effort() const {
    MemoEffort effort{leader_.steps(), helpers_steps_, leader_.states() + helpers_states_,
                      earlier_mechanisms_};
    leader_.merging().add_used(effort.mechanisms);
    for (const auto& helper : helpers_) helper->merging().add_used(effort.mechanisms);
    return effort;
  }

private:
  static constexpr double kStretch = 0.1;          ///< seconds
  static constexpr double kYoungPass = 1.0;        ///< it is worth starting again for the sake of helpers
  static constexpr std::uint64_t kHeadStart = 100; ///< steps

  /// Every searcher interprets every step, so helpers gain nothing where that is most of the work.
  void judge(double share_of_learning) {
    constexpr double kLittle = 0.15;
    constexpr double kMuch = 0.5;
    is_worthwhile_ = share_of_learning < (helpers_.empty() ? kLittle : kMuch);
    if (!is_worthwhile_ && !help_.is_eager) retire_helpers();
  }

  /// To run out of memory with them costs the pass, so each must have room to double.
  bool wants_helpers() {
    return 4 * (help_.helpers + 1) * leader_.own_bytes() <= options_.memory_bytes && help_.helpers > 0 &&
           helpers_.empty() && leader_.merging().can_be_shared() && !leader_.repeats() && teams_left_ > 0 &&
           (is_worthwhile_ || help_.is_eager);
  }

  /// The pass goes on with their counts. So the leader must know all that their keys name, and must go on
  /// agreeing with them.
  void retire_helpers() {
    leader_.automaton().catch_up();
    std::ranges::move(helpers_, std::back_inserter(retired_));
    dismiss_helpers();
  }

  /// Only before a new pass.
  void dismiss_helpers() {
    helpers_.clear();
    leader_.automaton().share_steps(nullptr);
  }

  void start_pass() { leader_.start_pass_on(begin_pass({})); }

  /// Of all mergings. Gives the cache of that pass.
  std::shared_ptr<CountCache> begin_pass(std::optional<Automaton::Size> known) {
    seconds_in_pass_ = 0;
    earlier_mechanisms_.clear();
    retired_.clear();
    try {
      if (wants_helpers()) hire_helpers();
    } catch (const std::bad_alloc&) {
      dismiss_helpers();
    }
    if (!helpers_.empty() && (!leader_.merging().can_be_shared() || !begin_alike(known))) dismiss_helpers();
    if (helpers_.empty()) leader_.merging().begin_pass(known);
    auto cache = std::make_shared<CountCache>(helpers_.size() + 1);
    if (!helpers_.empty()) cache_for_helpers_ = cache;
    return cache;
  }

  void hire_helpers() {
    --teams_left_;
    steps_ = std::make_shared<SharedSteps>();
    leader_.automaton().share_steps(steps_);
    while (helpers_.size() < help_.helpers)
      helpers_.emplace_back(std::make_unique<Searcher>(executable_, options_))
          ->automaton()
          .share_steps(steps_);
  }

  /// A merging may make new steps as it begins, so it takes rounds until all have seen the same.
  bool begin_alike(std::optional<Automaton::Size> known) {
    leader_.automaton().catch_up();
    for (const auto& helper : helpers_) leader_.merging().learn(helper->merging().terms());
    for (std::size_t seen = ~std::size_t{0}; std::exchange(seen, steps_->size) != steps_->size;) {
      leader_.automaton().catch_up();
      leader_.merging().begin_pass(known);
      for (const auto& helper : helpers_) {
        helper->automaton().catch_up();
        helper->merging().learn(leader_.merging().terms());
        helper->merging().begin_pass(known);
      }
    }
    return all_agree();
  }

  bool all_agree() {
    const auto agrees = [&](const auto& helper) {
      return leader_.merging().accepts(helper->merging().terms());
    };
    return std::ranges::all_of(helpers_, agrees) && std::ranges::all_of(retired_, agrees);
  }

  std::optional<MemoStatus> search_together(const Deadline& deadline, std::uint64_t most_steps) {
    std::atomic<bool> has_fault = false;
    const std::shared_ptr<CountCache> new_cache = std::move(cache_for_helpers_);
    std::atomic<std::size_t> starting = help_.is_eager && new_cache ? helpers_.size() : 0;
    const bool has_head_start = starting != 0;
    std::vector<std::jthread> threads;
    for (const auto& helper : helpers_)
      threads.emplace_back([&, searcher = helper.get()](const std::stop_token& stop) {
        const Backstop backstop(Deadline({}, stop));
        const std::uint64_t before = searcher->steps();
        const std::uint64_t states_before = searcher->states();
        const auto search_until = [&](std::uint64_t steps, bool starts) {
          try {
            if (starts) searcher->start_pass_on(new_cache);
            searcher->help(stop, steps);
            return true;
          } catch (...) {
            has_fault = true;
            return false;
          }
        };
        const bool goes_on = search_until(before + kHeadStart, new_cache != nullptr);
        if (has_head_start) --starting;
        if (goes_on) search_until(~std::uint64_t{0}, false);
        helpers_steps_ += searcher->steps() - before;
        helpers_states_ += searcher->states() - states_before;
      });
    while (starting != 0) std::this_thread::yield();
    const std::optional<MemoStatus> status = leader_.search(deadline, most_steps);
    for (std::jthread& thread : threads) thread.request_stop();
    threads.clear();
    for (const auto& helper : helpers_) merge(helpers_findings_, helper->findings());
    const bool disagrees = !all_agree();
    if (has_fault) retire_helpers();
    if (disagrees) leader_.disown_pass();
    return disagrees && status == MemoStatus::Done ? std::nullopt : status;
  }

  ExecutablePtr executable_;
  MergingOptions options_;
  Help help_;
  Searcher leader_;
  std::vector<std::unique_ptr<Searcher>> helpers_;
  std::vector<std::unique_ptr<Searcher>> retired_; ///< in this pass
  std::shared_ptr<SharedSteps> steps_;
  std::shared_ptr<CountCache> cache_for_helpers_; ///< of a pass that they have yet to start
  Findings helpers_findings_;
  Mechanisms earlier_mechanisms_; ///< of this pass, before a checkpoint
  std::atomic<std::uint64_t> helpers_steps_ = 0;
  std::atomic<std::uint64_t> helpers_states_ = 0;
  std::size_t teams_left_ = 4;
  bool is_worthwhile_ = false;
  double seconds_in_pass_ = 0;
};

} // namespace tracecount
