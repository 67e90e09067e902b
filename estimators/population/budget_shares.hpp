// The share of its budget that a population gives to each member. Most follows weight times guess. The rest
// is there for when the guess is wrong, and a pilot, which is to find that out, has more of it.
#pragma once

#include "estimators/population/look_ahead/traits.hpp"

#include <algorithm>
#include <cmath>

namespace tracecount {

class BudgetShares {
public:
  /// Beside 1 for weight times guess.
  struct Hedges {
    double weight; ///< by the plain weights
    double damped; ///< by a low power of weight times guess
    double rarity; ///< for members with a thread in a state that few others have
    double trail;  ///< equally for each step on the way to a rare site
  };
  static constexpr Hedges kOfTrial{0.02, 0.12, 0.03, 0.05};
  static constexpr Hedges kOfPilot{0.02, 0.5, 0.05, 0.5};

  void clear() { members_.clear(); }
  /// `looks` must last until `blended` has been called.
  void add(double weight, double log_guess, const Looks& looks) {
    members_.push_back({std::log(weight) + log_guess, &looks, {.weight = weight}});
  }

  /// All are positive.
  const std::vector<double>& blended(const Hedges& hedges) {
    constexpr double kDamping = 0.3;
    const double largest = std::ranges::max(members_, {}, &Member::log_promise).log_promise;
    for_each_trait([&](Trait trait) { ++holders_[trait]; });
    Hedges total{};
    double promises = 0;
    for (Member& member : members_) {
      std::size_t fewest = members_.size();
      for (const Trait state : member.looks->states) fewest = std::min<std::size_t>(fewest, holders_[state]);
      promises += member.promise = std::exp(member.log_promise - largest);
      total.weight += member.claims.weight;
      total.damped += member.claims.damped = std::exp(kDamping * (member.log_promise - largest));
      total.rarity += member.claims.rarity = 1 / static_cast<double>(fewest);
      if (const std::optional<Trait> trail = member.looks->trail)
        total.trail += member.claims.trail = 1.0 / holders_[*trail];
    }
    for_each_trait([&](Trait trait) { holders_[trait] = 0; });
    shares_.clear();
    for (const Member& member : members_)
      shares_.push_back(member.promise / promises + hedges.weight * member.claims.weight / total.weight +
                        hedges.damped * member.claims.damped / total.damped +
                        hedges.rarity * member.claims.rarity / total.rarity +
                        (member.looks->trail ? hedges.trail * member.claims.trail / total.trail : 0));
    return shares_;
  }

private:
  struct Member {
    double log_promise = 0;
    const Looks* looks = nullptr;
    Hedges claims{};
    double promise = 0;
  };

  template <class Visit> void for_each_trait(Visit visit) const {
    for (const Member& member : members_) {
      std::ranges::for_each(member.looks->states, visit);
      if (member.looks->trail) visit(*member.looks->trail);
    }
  }

  std::vector<Member> members_;
  IdVector<Trait, std::uint32_t> holders_ = IdVector<Trait, std::uint32_t>(kTraits);
  std::vector<double> shares_;
};

} // namespace tracecount
