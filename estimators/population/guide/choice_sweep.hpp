// Tries every option of each wide choice in a whole run. Trials meet only a few of the options, so they can
// all agree and yet have missed the one that has most of the executions.
//
// The choices that a thread makes in a row are a *fan*, whose *ends* are the different states that they lead
// to. A wide fan is swept twice, with its thread ahead of all others and behind them, and with the other
// choices fixed. If a thread reads or chooses while it still holds the value, the fan is also swept in some
// random settings. A run's *features* are the places that each thread gets to, and the places that conflict.
//
// - If each feature is common among the ends, trials will see it.
// - A feature that is rare, whatever the other wide fans choose, belongs to its ends. They become a trail,
//   which gets a part of every budget.
// - Otherwise it is a *coincidence*, as when two clients pick one shard. No trail can cover those.
// - If the values of two wide fans come together in one thread, or it keeps those of many narrow ones, there
//   may be a coincidence that no sweep meets.
//
// The last two are reasons to doubt an estimate, and so is a sweep that has run out of time.
#pragma once

#include "core/automaton/runs/world.hpp"
#include "estimators/population/signs.hpp"
#include "tracecount/deadline.hpp"

#include <functional>

namespace tracecount {

struct SweptChoices {
  std::vector<Sign> trail{};
  std::string doubt{}; ///< empty if there is none
  double rarest = 0;   ///< one over the least chance of an end that has a trail

  /// Also for so many walks that do not follow the trail.
  [[nodiscard]] std::string doubt_about(double walks) const;
};

using RunLearner = std::function<void(const std::vector<World::Change>& run, const World& end)>;

/// It does nothing unless the automaton has met a choice. `learn` gets some runs with rare features. They are
/// sequentially consistent, so every model has them. Throws for a bug or an endless run.
SweptChoices sweep_choices(Automaton& automaton, Signs& signs, const RunLearner& learn,
                           const Deadline& deadline);

/// The same for an estimator that has no guide.
SweptChoices sweep_choices(const ExecutablePtr& executable, const Deadline& deadline);

} // namespace tracecount
