// Fits the look-ahead to pilot trials, whose values have no part in the estimate.
#pragma once

#include "estimators/population/look_ahead/notebook.hpp"

namespace tracecount {

class Trainer {
public:
  /// It must not be idle.
  explicit Trainer(LookAhead& guess) : guess_(guess) {}

  /// Goes backwards through the nodes that the pilots have expanded, and fits those of each depth before it
  /// looks at their parents. The value of a node is the sum over its children. For one that was not kept, a
  /// relative stands in, or else the guess. `rate` is at most 1.
  ///
  /// The pilots keep their own weights, so one that has found little has little say. With an equal say, nodes
  /// that do not matter would set the terms of the depths.
  void learn(std::span<const Notebook> notebooks, double rate);

private:
  using Row = LookAhead::Row;
  struct Sample {
    std::span<const Trait> traits;
    double log_value = 0;
    double log_weight = 0;
    double log_guess = 0;
    double say = 0; ///< in the fit; at most 1
  };
  /// How far it has gone back through a notebook.
  struct Reading {
    const Notebook* notebook = nullptr;
    std::span<const Notebook::Page> unread;
    IdVector<Notebook::Page, std::optional<double>> log_values;

    [[nodiscard]] std::size_t next_depth() const { return notebook->pages()[unread.back()].depth; }
  };
  /// Of a trait's gradients.
  struct Spread {
    float of_term = 0; ///< running means of squares
    float of_hidden = 0;
    float steps = 0;
    std::uint32_t place = 0; ///< in `gradients_`, from 1; 0 if the batch does not have it
  };

  double log_value_of(Reading& reading, Notebook::Page page) const;
  /// Adds the samples of that depth.
  void read(Reading& reading, std::size_t depth, std::vector<Sample>& samples);
  void fit(std::vector<Sample>& samples, std::size_t depth, double rate);
  /// Sets the depth's term so that the guesses add up to the values. Gives the logarithm of their mean.
  double centre(std::vector<Sample>& samples, std::size_t depth);
  bool find_errors(std::span<const Sample> batch);
  void descend(std::span<const Sample> batch, float rate);
  void move_row(Trait trait, const Row& gradient, float rate);

  LookAhead& guess_;
  IdVector<Trait, Spread> spreads_ = IdVector<Trait, Spread>(kTraits);
  Row spread_of_weights_{};
  std::vector<Row> sums_; ///< these two for each sample of the batch
  std::vector<double> errors_;
  std::vector<std::pair<Trait, Row>> gradients_;
  std::uint64_t shuffles_ = 0;
};

} // namespace tracecount
