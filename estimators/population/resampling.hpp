// Choosing a fixed number of weighted items, each with a known probability.
#pragma once

#include "core/support/self_check.hpp"
#include "estimators/choices.hpp"

#include <numeric>
#include <span>
#include <utility>

namespace tracecount {

/// Turns positive weights into probabilities min(1, weight / c) that add up to `budget`, or all into 1.
template <class Share> void to_inclusion_probabilities(std::span<Share> weights, const Share& budget) {
  TRACECOUNT_ASSERT(budget > 0 &&
                    std::ranges::all_of(weights, [](const Share& weight) { return weight > 0; }));
  if (static_cast<Share>(weights.size()) <= budget) return void(std::ranges::fill(weights, Share(1)));
  // Each round takes out the weights at or above c, which lowers c for the rest.
  Share threshold = std::accumulate(weights.begin(), weights.end(), Share(0)) / budget;
  for (std::size_t before = 0;;) {
    std::size_t certain = 0;
    Share rest = 0;
    for (const Share& weight : weights) {
      if (weight >= threshold)
        ++certain;
      else
        rest += weight;
    }
    if (certain <= before || static_cast<Share>(certain) >= budget)
      break; // the inequalities only by rounding
    before = certain;
    threshold = rest / (budget - static_cast<Share>(certain));
  }
  for (Share& weight : weights) weight = std::min<Share>(1, weight / threshold);
}

/// The pivotal method (Deville and Tillé 1998): neighbours duel for their joint probability, so each item
/// keeps its own probability and the sample is spread evenly along the list.
template <ChoiceSource Choices> class Pivot {
public:
  using Share = typename Choices::Share;

  /// The items that win are appended to the sample.
  Pivot(Choices& choices, std::vector<std::size_t>& sample) : choices_(choices), sample_(sample) {}

  void offer(std::size_t item, const Share& probability) {
    if (probability >= 1) {
      sample_.push_back(item);
    } else if (Share joint = held_ + probability; joint < 1) {
      if (probability > 0 && choices_.chance(probability / joint)) holder_ = item;
      held_ = joint;
    } else {
      sample_.push_back(choices_.chance((1 - probability) / (2 - joint)) ? std::exchange(holder_, item)
                                                                         : item);
      held_ = joint - 1;
    }
  }

  /// One of these two ends it. With the first, what is left of its items goes on to duel in a longer list.
  void pass_rest_to(Pivot& outer) const { outer.offer(holder_, held_); }
  void finish() {
    if (choices_.chance(held_)) sample_.push_back(holder_);
  }

private:
  Choices& choices_;
  std::vector<std::size_t>& sample_;
  std::size_t holder_ = 0;
  Share held_ = 0;
};

} // namespace tracecount
