// Typical executions from trials of the population, on any machine and without its templates. A trial picks
// one of the executions that it has found, each with a chance that follows its weight.
#pragma once

#include "core/search/branchings.hpp"
#include "estimators/choices.hpp"
#include "estimators/population/tuning.hpp"

namespace tracecount {

class Sampler {
public:
  Sampler() = default;
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;
  virtual ~Sampler() = default;

  /// Gives the value of the trial. If that is 0, there is no execution.
  virtual Real execution(SeededChoices& choices, Witness& execution) = 0;
  /// Those on the way to the execution, with shares by the guess. The trial does not doubt its guide.
  virtual std::optional<Branchings> branchings(SeededChoices& choices) = 0;

  virtual Automaton& automaton() = 0;
  [[nodiscard]] virtual const Findings& findings() const = 0;
};

std::unique_ptr<Sampler> make_sampler(const ExecutablePtr& executable, std::size_t budget, Tuning tuning);

} // namespace tracecount
