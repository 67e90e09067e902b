#include "estimators/population/look_ahead/trainer.hpp"

#include "core/support/backstop.hpp"
#include "core/support/mix.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tracecount {
namespace {

constexpr double kLogOfZero = -1e18;
constexpr std::size_t kUnits = LookAhead::kWidth;
constexpr float kForgetting = 0.02F; // of the running means

double log_of_sum(double one, double other) {
  return std::max(one, other) + std::log1p(std::exp(-std::fabs(one - other)));
}

} // namespace

void Trainer::learn(std::span<const Notebook> notebooks, double rate) {
  std::vector<Reading> readings;
  for (const Notebook& notebook : notebooks)
    readings.push_back({&notebook, notebook.expanded(),
                        IdVector<Notebook::Page, std::optional<double>>(notebook.pages().size())});
  for (std::vector<Sample> samples;; samples.clear()) {
    std::erase_if(readings, [](const Reading& each) { return each.unread.empty(); });
    if (readings.empty()) return;
    std::size_t depth = 0;
    for (const Reading& each : readings) depth = std::max(depth, each.next_depth());
    for (Reading& each : readings) read(each, depth, samples);
    fit(samples, depth, rate);
  }
}

double Trainer::log_value_of(Reading& reading, Notebook::Page page) const {
  std::optional<double>& known = reading.log_values[page];
  const Notebook::Entry& entry = reading.notebook->pages()[page];
  if (!known)
    known = entry.relative == Notebook::Page::Root
                ? guess_.log_guess(reading.notebook->traits_of(page), entry.depth)
                : reading.log_values[entry.relative].value() + entry.log_ratio;
  return *known;
}

void Trainer::read(Reading& reading, std::size_t depth, std::vector<Sample>& samples) {
  const Notebook& notebook = *reading.notebook;
  for (; !reading.unread.empty() && reading.next_depth() == depth;
       reading.unread = reading.unread.first(reading.unread.size() - 1)) {
    const Notebook::Page page = reading.unread.back();
    const Notebook::Entry& entry = notebook.pages()[page];
    double log_value = entry.executions == 0 ? kLogOfZero : std::log(entry.executions);
    notebook.for_each_child(page, [&](Notebook::Page child) {
      Backstop::poll();
      log_value = log_of_sum(log_value, log_value_of(reading, child));
    });
    reading.log_values[page] = log_value;
    samples.push_back({notebook.traits_of(page), log_value, entry.log_weight});
  }
}

void Trainer::fit(std::vector<Sample>& samples, std::size_t depth, double rate) {
  constexpr std::size_t kBatch = 32;
  // A node that was kept only in case the guess is wrong has less of a say, but enough to put it right.
  constexpr double kPowerOfSay = 0.3;
  std::vector<double>& of_depth = guess_.of_depth;
  if (of_depth.size() <= depth) of_depth.resize(depth + 1, of_depth.empty() ? 0 : of_depth.back());
  const double mean = centre(samples, depth);
  for (Sample& sample : samples)
    sample.say = std::exp(kPowerOfSay * std::min(0.0, sample.log_weight + sample.log_guess - mean));
  for (std::size_t left = samples.size(); left > 1; --left)
    std::swap(samples[left - 1], samples[mix(++shuffles_) % left]);
  const std::size_t batches = 1 + samples.size() / kBatch;
  for (std::size_t batch = 0; batch < batches; ++batch) {
    const std::size_t first = batch * samples.size() / batches;
    descend(std::span(samples).subspan(first, (batch + 1) * samples.size() / batches - first),
            static_cast<float>(rate));
  }
  centre(samples, depth);
}

double Trainer::centre(std::vector<Sample>& samples, std::size_t depth) {
  constexpr double kPenaltyOfDeadLevel = 1;
  double found = kLogOfZero;
  double guessed = kLogOfZero;
  for (Sample& sample : samples) {
    sample.log_guess = guess_.log_guess(sample.traits, depth);
    found = log_of_sum(found, sample.log_weight + sample.log_value);
    guessed = log_of_sum(guessed, sample.log_weight + sample.log_guess);
  }
  const double shift = found < kLogOfZero / 2 ? -kPenaltyOfDeadLevel : found - guessed;
  guess_.of_depth[depth] += shift;
  for (Sample& sample : samples) sample.log_guess += shift;
  return guessed + shift - std::log(static_cast<double>(samples.size()));
}

// The error of a sample is its value over its guess, less the batch's mean of that. So it fits the mean and
// not the logarithm, and a dead end counts as the 0 that it is. False if there is nothing to compare.
bool Trainer::find_errors(std::span<const Sample> batch) {
  constexpr double kLargestRatio = 10; // one lucky node must not undo the rest
  sums_.clear();
  errors_.clear();
  for (const Sample& sample : batch)
    errors_.push_back(sample.log_value - guess_.log_guess(sums_.emplace_back(guess_.sums(sample.traits))));
  const double largest = std::ranges::max(errors_);
  if (batch.size() < 2 || largest < kLogOfZero / 2) return false;
  const auto mean = [&] {
    double sum = 0;
    double says = 0;
    for (std::size_t index = 0; index < batch.size(); ++index) {
      sum += batch[index].say * errors_[index];
      says += batch[index].say;
    }
    return sum / says;
  };
  for (double& error : errors_) error = std::exp(error - largest);
  const double scale = mean();
  if (!(scale > 0)) return false;
  for (double& error : errors_) error = std::min(error / scale, kLargestRatio);
  const double level = mean();
  for (std::size_t index = 0; index < batch.size(); ++index)
    errors_[index] = batch[index].say * (errors_[index] - level);
  return true;
}

// One step of RMSProp, on the rows that the batch has.
void Trainer::descend(std::span<const Sample> batch, float rate) {
  constexpr float kRateOfWeights = 0.003F;
  if (!find_errors(batch)) return;
  Row of_weights{};
  gradients_.clear();
  for (std::size_t index = 0; index < batch.size(); ++index) {
    const auto error = static_cast<float>(errors_[index]);
    Row gradient{error};
    for (std::size_t unit = 1; unit < kUnits; ++unit) {
      gradient[unit] = error * guess_.of_hidden[unit] * LookAhead::slope_of_unit(sums_[index][unit]);
      of_weights[unit] += error * LookAhead::unit(sums_[index][unit]);
    }
    for (const Trait trait : batch[index].traits) {
      std::uint32_t& place = spreads_[trait].place;
      if (place == 0) {
        gradients_.emplace_back(trait, Row{});
        place = static_cast<std::uint32_t>(gradients_.size());
      }
      Row& sum = gradients_[place - 1].second;
      for (std::size_t unit = 0; unit < kUnits; ++unit) sum[unit] += gradient[unit];
    }
  }
  for (const auto& [trait, gradient] : gradients_) move_row(trait, gradient, rate);
  for (std::size_t unit = 1; unit < kUnits; ++unit) {
    spread_of_weights_[unit] +=
        kForgetting * (of_weights[unit] * of_weights[unit] - spread_of_weights_[unit]);
    guess_.of_hidden[unit] +=
        kRateOfWeights * rate * of_weights[unit] / std::sqrt(spread_of_weights_[unit] + 1);
  }
}

void Trainer::move_row(Trait trait, const Row& gradient, float rate) {
  constexpr float kRateOfTerm = 0.025F;
  constexpr float kRateOfFine = 0.012F;
  constexpr float kRateOfHidden = 0.008F;
  constexpr float kLeastHiddenSpread = 0.05F; // this and the 1 of a term keep noise from making whole steps
  Spread& spread = spreads_[trait];
  spread.place = 0;
  const float share = std::max(kForgetting, 1 / ++spread.steps);
  spread.of_term += share * (gradient[0] * gradient[0] - spread.of_term);
  const float step = rate * gradient[0] / std::sqrt(spread.of_term + 1);
  if (is_fine(trait)) {
    guess_.of_fine[raw(trait) / 2U] += kRateOfFine * step;
    return;
  }
  Row& row = guess_.row(trait);
  row[0] += kRateOfTerm * step;
  float squares = 0;
  for (std::size_t unit = 1; unit < kUnits; ++unit) squares += gradient[unit] * gradient[unit];
  spread.of_hidden += share * (squares / kUnits - spread.of_hidden);
  const float scale = kRateOfHidden * rate / std::sqrt(spread.of_hidden + kLeastHiddenSpread);
  for (std::size_t unit = 1; unit < kUnits; ++unit) row[unit] += scale * gradient[unit];
}

} // namespace tracecount
