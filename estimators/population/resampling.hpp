// Choosing a fixed number of weighted items, each with a known probability.
#pragma once

#include "core/support/self_check.hpp"
#include "estimators/choices.hpp"

#include <numeric>
#include <utility>

namespace tracecount {

/// Turns positive weights into probabilities min(1, weight / c) that add up to `budget`, or all into 1.
template <class Share> void to_inclusion_probabilities(std::vector<Share>& weights, std::size_t budget) {
  TRACECOUNT_ASSERT(budget > 0 &&
                    std::ranges::all_of(weights, [](const Share& weight) { return weight > 0; }));
  if (weights.size() <= budget) return weights.assign(weights.size(), 1);
  // Each round takes out the weights at or above c, which lowers c for the rest.
  Share threshold = std::accumulate(weights.begin(), weights.end(), Share(0)) / static_cast<Share>(budget);
  for (std::size_t before = 0;;) {
    std::size_t certain = 0;
    Share rest = 0;
    for (const Share& weight : weights) {
      if (weight >= threshold)
        ++certain;
      else
        rest += weight;
    }
    if (certain <= before || certain >= budget) break; // the inequalities only by rounding
    before = certain;
    threshold = rest / static_cast<Share>(budget - certain);
  }
  for (Share& weight : weights) weight = std::min<Share>(1, weight / threshold);
}

/// The pivotal method (Deville and Tillé 1998): neighbours duel for their joint probability, so each item
/// keeps its own probability and the sample is spread evenly along the list.
template <ChoiceSource Choices>
std::vector<std::size_t> pivotal_sample(const std::vector<typename Choices::Share>& probabilities,
                                        Choices& choices) {
  using Share = typename Choices::Share;
  std::vector<std::size_t> sample;
  std::size_t holder = 0;
  Share held = 0;
  for (std::size_t index = 0; index < probabilities.size(); ++index) {
    const Share& own = probabilities[index];
    if (own >= 1) {
      sample.push_back(index);
    } else if (Share joint = held + own; joint < 1) {
      if (choices.chance(own / joint)) holder = index;
      held = joint;
    } else {
      sample.push_back(choices.chance((1 - own) / (2 - joint)) ? std::exchange(holder, index) : index);
      held = joint - 1;
    }
  }
  if (choices.chance(held)) sample.push_back(holder);
  return sample;
}

} // namespace tracecount
