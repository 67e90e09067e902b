// Randomness is a parameter. With SeededChoices an estimator samples; with AllChoices the same code goes
// through every outcome and yields its exact distribution.
#pragma once

#include "core/support/mix.hpp"
#include "estimators/real.hpp"
#include "tracecount/deadline.hpp"

#include <boost/random/uniform_int_distribution.hpp>

#include <random>

namespace tracecount {

/// `Number` holds estimates; `Share` holds probabilities and relative weights.
template <class C>
concept ChoiceSource = requires(C& choices, std::size_t options, const typename C::Share& probability) {
  typename C::Number;
  { choices.below(options) } -> std::same_as<std::size_t>;
  { choices.chance(probability) } -> std::same_as<bool>;
  choices.tick(); // at each step of a trial; throws LimitReached once the deadline has passed
};

/// Uniform. The bound is positive.
inline Count random_below(const Count& bound, std::mt19937_64& random) {
  // Whole bits, and another try if that is too large.
  for (const std::size_t bits = msb(bound) + 1;;) {
    Count number;
    for (std::size_t drawn = 0; drawn < bits; drawn += 64) number = number << 64U | random();
    if (number &= (Count(1) << bits) - 1; number < bound) return number;
  }
}

class SeededChoices {
public:
  using Number = Real;
  using Share = double;

  /// Each stream of a seed is independent.
  SeededChoices(std::uint64_t seed, std::uint64_t stream, const Deadline& deadline = {})
      : random_(mix(mix(seed) + stream)), watch_(deadline) {}

  std::size_t below(std::size_t options) {
    if (options == 1) return 0;
    ++draws_;
    return boost::random::uniform_int_distribution<std::size_t>(0, options - 1)(random_);
  }

  bool chance(double probability) {
    if (probability <= 0 || probability >= 1) return probability >= 1;
    ++draws_;
    return static_cast<double>(random_() >> 11U) * 0x1p-53 < probability;
  }

  void tick() {
    if (watch_.tick()) throw LimitReached(watch_.cause());
  }

  /// A trial that drew nothing has only one outcome.
  [[nodiscard]] std::uint64_t draws() const { return draws_; }

private:
  std::mt19937_64 random_;
  DeadlineWatch watch_;
  std::uint64_t draws_ = 0;
};

/// Replays the choices of the last run up to the latest one that has an untried option.
class AllChoices {
public:
  using Number = Rational;
  using Share = Rational;

  explicit AllChoices(const Deadline& deadline = {}) : watch_(deadline) {}

  std::size_t below(std::size_t options) { return options == 1 ? 0 : choose(options, nullptr); }
  bool chance(const Rational& probability) {
    if (probability <= 0) return false;
    return probability >= 1 || choose(2, &probability) == 0;
  }

  void tick();

  /// Of the run just made.
  [[nodiscard]] Rational probability() const { return made_.empty() ? 1 : made_.back().probability; }
  /// Prepares the next run; false after the last.
  bool advance();

private:
  struct Choice {
    std::size_t taken;
    std::size_t options;
    Rational probability; ///< of the run up to and including this choice
    Rational of_others;   ///< the same, for each later option
  };

  std::size_t choose(std::size_t options, const Rational* of_first);

  DeadlineWatch watch_;
  std::vector<Choice> made_;
  std::size_t replayed_ = 0;
};

} // namespace tracecount
