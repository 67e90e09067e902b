// How much each member of a population claims of its budget. Nearly all follows weight times guess. The rest
// is there for when the guess is wrong: it follows the plain weights, and goes to members that have a thread
// in a rare state.
#pragma once

#include "estimators/population/look_ahead/look_ahead.hpp"

#include <algorithm>
#include <cmath>

namespace tracecount {

class Claims {
public:
  void clear() { members_.clear(); }
  /// `states` must last until `blended` has been called.
  void add(double weight, double log_guess, std::span<const Trait> states) {
    members_.push_back({weight, log_guess, states});
  }

  /// All are positive.
  const std::vector<double>& blended() {
    constexpr double kShareOfWeights = 0.02;
    constexpr double kShareOfRare = 0.03;
    const double largest_guess = std::ranges::max(members_, {}, &Member::log_guess).log_guess;
    for (const Member& member : members_)
      for (const Trait state : member.states) ++holders_[state];
    Member total;
    for (Member& member : members_) {
      std::size_t fewest = members_.size();
      for (const Trait state : member.states) fewest = std::min<std::size_t>(fewest, holders_[state]);
      total.weight += member.weight;
      total.rarity += member.rarity = 1 / static_cast<double>(fewest);
      total.promise += member.promise = member.weight * std::exp(member.log_guess - largest_guess);
    }
    claims_.clear();
    for (const Member& member : members_) {
      claims_.push_back(member.promise / total.promise + kShareOfWeights * member.weight / total.weight +
                        kShareOfRare * member.rarity / total.rarity);
      for (const Trait state : member.states) holders_[state] = 0;
    }
    return claims_;
  }

private:
  struct Member {
    double weight = 0;
    double log_guess = 0;
    std::span<const Trait> states{};
    double promise = 0;
    double rarity = 0;
  };

  std::vector<Member> members_;
  IdVector<Trait, std::uint32_t> holders_ = IdVector<Trait, std::uint32_t>(kTraits);
  std::vector<double> claims_;
};

} // namespace tracecount
