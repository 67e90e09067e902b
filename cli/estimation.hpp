// The options and the reporting that the estimating commands share.
#pragma once

#include "cli/output/output.hpp"
#include "cli/output/progress.hpp"
#include "tracecount/algorithms.hpp"

namespace tracecount::cli {

inline constexpr std::size_t kMostBudget = 1'000'000;

void declare_compress(Flags& flags, bool& compress);
void declare_scheduler(Flags& flags, Scheduler& scheduler);

class EstimatorFlags {
public:
  /// The options that tune an estimator; the command itself declares how the algorithm is named.
  void declare_tuning(Flags& flags);
  void declare_cost(Flags& flags);
  void declare_stopping(Flags& flags);

  void warn_of_unused(Algorithm algorithm, Model model) const;
  [[nodiscard]] EstimateOptions options(Algorithm algorithm, const Common& common) const;

  [[nodiscard]] bool has_stopping_rule() const { return options_.trials || options_.precision; }

private:
  EstimateOptions options_;
  bool cost_ = false;
  bool no_exact_ = false;
  std::optional<std::uint32_t> height_;
  std::optional<std::uint32_t> degree_;
};

/// For `EstimateOptions::progress`.
std::function<void(const EstimateProgress&)> shown_on(ProgressLine& line);

Json estimate_as_json(const Estimate& estimate);

} // namespace tracecount::cli
