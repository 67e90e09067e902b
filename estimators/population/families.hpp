// How many members of each *family* a population keeps.
//
// A family's key is a guess at what `memo` would merge. It is a multiset over the threads: where each stands,
// how far its loops are, what it would read and where it would get alone, and whether it sleeps. It leaves
// out which thread is which, and all memory that no thread is about to act on. Members of one family thus
// tend to have the same count below them, and one can stand for all (Chen 1992).
//
// But where the guess is wrong, merging them would lose as much at any budget. So a family whose share is
// worth s places gets s of them up to 1, and more than one only from s = 8 on: an eighth of s. That is
// Neyman's allocation, if members of one family differ an eighth as much as others do. Each member keeps a
// known, positive chance, so no key can bias a trial.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include <algorithm>
#include <vector>

namespace tracecount {

class Families {
public:
  using Key = std::uint64_t;

  void clear() {
    places_.clear();
    families_.clear();
  }

  /// A member. Its share is positive.
  void add(Key key, double share) {
    const auto [place, is_new] = places_.try_emplace(key, families_.size());
    Family& family = is_new ? families_.emplace_back() : families_[place->second];
    family.share += share;
    ++family.members;
  }

  /// Afterwards they have that many places in all, or a little more; or one for each member.
  void share_out(double budget) {
    constexpr int kHalvings = 7;
    double shares = 0;
    double members = 0;
    for (const Family& family : families_) shares += family.share, members += family.members;
    const auto falls_short = [&] {
      double places = 0;
      for (const Family& family : families_) places += places_of(family);
      return places < budget * (1 - 1e-12);
    };
    scale_ = members <= budget ? HUGE_VAL : budget / shares;
    if (members <= budget || !falls_short()) return;
    do scale_ *= 2;
    while (falls_short());
    double step = scale_ / 2;
    for (int halving = 0; halving < kHalvings; ++halving) {
      const double enough = std::exchange(scale_, scale_ - (step /= 2));
      if (falls_short()) scale_ = enough;
    }
  }

  [[nodiscard]] double places_of(Key key) const { return places_of(families_[places_.at(key)]); }

private:
  struct Family {
    double share = 0;
    double members = 0;
  };

  [[nodiscard]] double places_of(const Family& family) const {
    constexpr double kSpreadWithin = 0.125;
    const double worth = family.share * scale_;
    return std::min(family.members, std::max(std::min(worth, 1.0), kSpreadWithin * worth));
  }

  boost::unordered_flat_map<Key, std::size_t> places_; ///< in `families_`
  std::vector<Family> families_;
  double scale_ = 0; ///< the places that a share of 1 is worth
};

} // namespace tracecount
