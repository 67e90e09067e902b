#include "estimators/population/look_ahead/look_ahead.hpp"

#include "core/support/mix.hpp"

#include <algorithm>

namespace tracecount {

LookAhead LookAhead::untrained() {
  constexpr float kNoise = 0.02F;
  constexpr float kFirstWeight = 0.3F;
  constexpr float kFirstTermOfDoom = -5;
  LookAhead guess{std::vector<float>(kTraits / 2 * kWidth), std::vector<float>(kTraits / 2)};
  for (std::size_t index = 0; index < guess.rows.size(); ++index)
    if (index % kWidth != 0) guess.rows[index] = kNoise * (static_cast<float>(mix(index) % 2001) / 1000 - 1);
  for (std::size_t unit = 0; unit < kWidth; ++unit)
    guess.of_hidden.push_back(unit % 2 == 0 ? -kFirstWeight : kFirstWeight);
  guess.row(kDoomed)[0] = kFirstTermOfDoom;
  return guess;
}

LookAhead::Row LookAhead::sums(std::span<const Trait> traits) const {
  Row sums{};
  float fine = 0;
  for (const Trait trait : traits) {
    if (is_fine(trait)) {
      fine += of_fine[raw(trait) / 2U];
      continue;
    }
    const std::size_t first = raw(trait) / 2U * kWidth;
    for (std::size_t unit = 0; unit < kWidth; ++unit) sums[unit] += rows[first + unit];
  }
  sums[0] += fine;
  return sums;
}

double LookAhead::log_guess(const Row& sums) const {
  float sum = sums[0];
  for (std::size_t unit = 1; unit < kWidth; ++unit)
    sum += of_hidden[unit] * std::max(sums[unit], kLeak * sums[unit]);
  return sum;
}

double LookAhead::log_guess(std::span<const Trait> traits, std::size_t depth) const {
  return (of_depth.empty() ? 0 : of_depth[std::min(depth, of_depth.size() - 1)]) + log_guess(sums(traits));
}

} // namespace tracecount
