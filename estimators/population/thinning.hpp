// Which members of a stratum a population keeps, and with what chances.
#pragma once

#include "estimators/population/budget_shares.hpp"
#include "estimators/population/families.hpp"
#include "estimators/population/resampling.hpp"

namespace tracecount {

/// The *candidates* share a budget with their *rivals* in the deeper strata, which are thinned later. A
/// member has `weight`, `depth`, `log_guess`, `looks` and `node`.
template <ChoiceSource Choices, class Member> class Thinning {
public:
  using Share = typename Choices::Share;

  void clear() {
    members_.clear();
    candidates_ = 0;
  }
  /// These come first.
  void add_candidate(Member& member) {
    members_.push_back(&member);
    ++candidates_;
  }
  void add_rival(Member& member) { members_.push_back(&member); }
  [[nodiscard]] bool has_candidates() const { return candidates_ != 0; }

  /// Without a guess, a member's share is the total weight of its children.
  void thin_by_weight(std::size_t budget, Choices& choices) {
    chances_.clear();
    for (const Member* member : members_)
      chances_.push_back(member->weight * static_cast<Share>(member->node.children));
    to_inclusion_probabilities(std::span(chances_), static_cast<Share>(budget));
    chances_.resize(candidates_);
    start_sample();
    Pivot<Choices> pivot(choices, kept_);
    for (std::size_t index = 0; index < candidates_; ++index) pivot.offer(index, chances_[index]);
    pivot.finish();
  }

  /// The sample is spread evenly along the list, so each shape keeps nearly its total weight. The members
  /// that are not at risk get at least one place. Otherwise a wrong guess could lead a whole trial to nodes
  /// whose doom shows only at their end, and the pilots would see nothing better to learn from.
  void thin_by_guess(std::size_t budget, const BudgetShares::Hedges& hedges, Choices& choices) {
    std::ranges::sort(std::span(members_).first(candidates_), {}, [](const Member* member) {
      return std::tuple(is_at_risk(member), member->looks.shape, member->looks.family, member->log_guess,
                        member);
    });
    shares_.clear();
    for (const Member* member : members_)
      shares_.add(static_cast<double>(member->weight), member->log_guess, member->looks);
    const std::vector<double>& shares = shares_.blended(hedges);
    families_.clear();
    for (std::size_t index = 0; index < members_.size(); ++index)
      families_.add(family_of(index), shares[index]);
    families_.share_out(static_cast<double>(budget));

    chances_.assign(shares.data(), shares.data() + candidates_);
    start_sample();
    const auto safe = static_cast<std::size_t>(
        std::ranges::count(std::span(members_).first(candidates_), false, is_at_risk));
    Pivot<Choices> among_all(choices, kept_);
    Pivot<Choices> among_safe(choices, kept_);
    offer_families(0, safe, 1, among_safe, choices);
    among_safe.pass_rest_to(among_all);
    offer_families(safe, candidates_, 0, among_all, choices);
    among_all.finish();
  }

  /// Calls `visit(member, chance)`.
  template <class Visit> void for_each_kept(Visit visit) const {
    for (const std::size_t index : kept_) visit(*members_[index], chances_[index]);
  }

  /// Calls `visit(dropped, kept)` for each dropped candidate whose family lives on. Only after
  /// `thin_by_guess`.
  template <class Visit> void for_each_dropped(Visit visit) {
    std::ranges::sort(kept_);
    auto next = kept_.begin();
    for (std::size_t index = 0; index < candidates_; ++index)
      if (next != kept_.end() && *next == index)
        ++next;
      else if (next != kept_.end() && family_of(*next) == family_of(index))
        visit(*members_[index], *members_[*next]);
      else if (next != kept_.begin() && family_of(next[-1]) == family_of(index))
        visit(*members_[index], *members_[next[-1]]);
  }

  // Of the last thinning.
  [[nodiscard]] bool was_left_to_chance() const {
    return std::ranges::any_of(chances_, [](const Share& chance) { return chance < 1; });
  }
  /// One member has stood for a whole family.
  [[nodiscard]] bool has_spared_places() const { return has_spared_places_; }

private:
  static bool is_at_risk(const Member* member) { return member->looks.is_at_risk; }

  /// Those of the candidates from `begin` to `end`, which get at least that many places.
  void offer_families(std::size_t begin, std::size_t end, double least, Pivot<Choices>& pivot,
                      Choices& choices) {
    double total = 0;
    for (std::size_t first = begin; least > total && first < end; first = end_of_family(first, end))
      total += families_.places_of(family_of(first));
    for (std::size_t first = begin, next = begin; first < end; first = next) {
      next = end_of_family(first, end);
      const double places = families_.places_of(family_of(first)) * (total < least ? least / total : 1);
      to_inclusion_probabilities(std::span(chances_).subspan(first, next - first), Share(places));
      Pivot<Choices> within(choices, kept_);
      for (std::size_t index = first; index < next; ++index) within.offer(index, chances_[index]);
      within.pass_rest_to(pivot);
      has_spared_places_ |= next - first > 1 && places == 1;
    }
  }

  [[nodiscard]] std::size_t end_of_family(std::size_t first, std::size_t end) const {
    std::size_t next = first + 1;
    while (next < end && family_of(next) == family_of(first)) ++next;
    return next;
  }

  void start_sample() {
    kept_.clear();
    has_spared_places_ = false;
  }
  [[nodiscard]] Families::Key family_of(std::size_t index) const {
    return members_[index]->looks.family + members_[index]->depth;
  }

  std::vector<Member*> members_;
  std::size_t candidates_ = 0;
  BudgetShares shares_;
  Families families_;
  std::vector<Share> chances_;
  std::vector<std::size_t> kept_;
  bool has_spared_places_ = false;
};

} // namespace tracecount
