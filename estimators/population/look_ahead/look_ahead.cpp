#include "estimators/population/look_ahead/look_ahead.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace tracecount {
namespace {

constexpr double kLogOfZero = -1e18;

double log_of_sum(double one, double other) {
  return std::max(one, other) + std::log1p(std::exp(-std::fabs(one - other)));
}

} // namespace

Notebook::Page Notebook::add(std::span<const Trait> traits, std::size_t depth) {
  const Page page = pages_.add({traits_.size(), traits.size(), depth});
  traits_.insert(traits_.end(), traits.begin(), traits.end());
  return page;
}

double LookAhead::log_guess(std::span<const Trait> traits, std::size_t depth) const {
  double sum = terms_.of_depth.empty() ? 0 : terms_.of_depth[std::min(depth, terms_.of_depth.size() - 1)];
  for (const Trait trait : traits) sum += terms_.of_trait[trait];
  return sum;
}

void LookAhead::learn(const Notebook& notebook, double rate) {
  terms_.of_trait.resize(kTraits);
  sums_.resize(kTraits);
  const auto traits_of = [&](const Notebook::Entry& entry) {
    return std::span(notebook.traits_).subspan(entry.first_trait, entry.traits);
  };
  IdVector<Notebook::Page, std::optional<double>> log_values(notebook.pages_.size());
  std::vector<Sample> samples;
  for (auto page = notebook.expanded_.rbegin(); page != notebook.expanded_.rend(); ++page) {
    const Notebook::Entry& entry = notebook.pages_[*page];
    double log_value = entry.executions == 0 ? kLogOfZero : std::log(static_cast<double>(entry.executions));
    for (std::size_t edge = entry.first_edge;
         edge < notebook.edges_.size() && notebook.edges_[edge].first == *page; ++edge) {
      const Notebook::Page child = notebook.edges_[edge].second;
      if (!log_values[child])
        log_values[child] = log_guess(traits_of(notebook.pages_[child]), notebook.pages_[child].depth);
      log_value = log_of_sum(log_value, *log_values[child]);
    }
    log_values[*page] = log_value;
    samples.push_back({traits_of(entry), log_value, entry.weight});
    if (std::next(page) != notebook.expanded_.rend() &&
        notebook.pages_[*std::next(page)].depth == entry.depth)
      continue;
    fit(samples, entry.depth, rate);
    samples.clear();
  }
}

// Iterative scaling: each trait's term moves towards making the values found and the guesses add up alike
// among the nodes that have it. This fits the mean, so a dead end counts as the 0 that it is.
void LookAhead::fit(const std::vector<Sample>& samples, std::size_t depth, double rate) {
  constexpr double kLargestRatio = 20; // of a value to its guess; one lucky node must not undo the rest
  constexpr double kPrior = 5;         // nodes' worth of belief in the present term
  constexpr double kGain = 3;          // a node's traits overlap, so each may move more than its share
  constexpr double kPenaltyOfDeadLevel = 1;
  std::vector<double>& of_depth = terms_.of_depth;
  if (of_depth.size() <= depth) of_depth.resize(depth + 1, of_depth.empty() ? 0 : of_depth.back());
  std::vector<double> log_guesses;
  const auto centre = [&] {
    double found = kLogOfZero;
    double guessed = kLogOfZero;
    log_guesses.clear();
    for (const Sample& sample : samples) {
      log_guesses.push_back(log_guess(sample.traits, depth));
      found = log_of_sum(found, std::log(sample.weight) + sample.log_value);
      guessed = log_of_sum(guessed, std::log(sample.weight) + log_guesses.back());
    }
    const double shift = found < kLogOfZero / 2 ? -kPenaltyOfDeadLevel : found - guessed;
    of_depth[depth] += shift;
    for (double& each : log_guesses) each += shift;
    return guessed + shift - std::log(static_cast<double>(samples.size()));
  };
  const double mean_claim = centre();
  Sums all;
  double traits = 0;
  for (std::size_t index = 0; index < samples.size(); ++index) {
    const double ratio = std::min(std::exp(samples[index].log_value - log_guesses[index]), kLargestRatio);
    // A node that was kept only because there was room counts for as little as it was expected to bring.
    const double share =
        std::exp(std::min(0.0, std::log(samples[index].weight) + log_guesses[index] - mean_claim));
    all = {all.found + share * ratio, all.guessed + share};
    for (const Trait trait : samples[index].traits)
      sums_[trait] = {sums_[trait].found + share * ratio, sums_[trait].guessed + share};
    traits += static_cast<double>(samples[index].traits.size());
  }
  const double step = rate * std::min(1.0, kGain * static_cast<double>(samples.size()) / traits);
  const double level = all.found > 0 ? all.found / all.guessed : 1;
  for (const Sample& sample : samples)
    for (const Trait trait : sample.traits)
      if (const Sums sums = std::exchange(sums_[trait], {}); sums.guessed != 0)
        terms_.of_trait[trait] += step * std::log((sums.found / level + kPrior) / (sums.guessed + kPrior));
  centre();
}

} // namespace tracecount
