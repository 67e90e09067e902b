#include "estimators/population/look_ahead/look_ahead.hpp"

#include "core/support/mix.hpp"

#include <algorithm>

namespace tracecount {

LookAhead LookAhead::untrained() {
  constexpr float kNoise = 0.02F;
  constexpr float kFirstWeight = 0.3F;
  constexpr float kFirstTermOfDoom = -5;
  LookAhead guess{std::vector<Line>(kTraits / 2), std::vector<float>(kTraits / 2)};
  std::uint64_t noise = 0;
  for (Line& line : guess.rows)
    for (float& number : std::span(line.row).subspan(1))
      number = kNoise * (static_cast<float>(mix(++noise) % 2001) / 1000 - 1);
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
    const Row& row = rows[raw(trait) / 2U].row;
    for (std::size_t index = 0; index < kWidth; ++index) sums[index] += row[index];
  }
  sums[0] += fine;
  return sums;
}

double LookAhead::log_guess(const Row& sums) const {
  Row terms{};
  for (std::size_t index = 0; index < kWidth; ++index) terms[index] = of_hidden[index] * unit(sums[index]);
  float sum = sums[0];
  for (const float term : std::span(terms).subspan(1)) sum += term;
  return sum;
}

double LookAhead::log_guess(std::span<const Trait> traits, std::size_t depth) const {
  return (of_depth.empty() ? 0 : of_depth[std::min(depth, of_depth.size() - 1)]) + log_guess(sums(traits));
}

} // namespace tracecount
