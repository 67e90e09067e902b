#include "estimators/algorithm.hpp"

#include "core/spaces/lts.hpp"
#include "estimators/genmc.hpp"
#include "estimators/pitt.hpp"
#include "estimators/population.hpp"
#include "estimators/stochastic_enumeration.hpp"

namespace tracecount {

void require_fit(const Estimator& estimator, Model model) {
  const Algorithm algorithm = estimator.algorithm;
  const std::string_view name = name_in(kAlgorithms, algorithm);
  if (!works_under(algorithm, model))
    throw InputError(fmt::format(
        "the algorithm {} walks T(P), which needs sequential consistency (--model sc); use trust, se or auto",
        name));
  if (estimator.measure == Measure::Nodes && algorithm != Algorithm::Trust && !estimator.has_budget())
    throw InputError(fmt::format("the algorithm {} cannot estimate the cost; use trust, se or auto", name));
}

template <ChoiceSource Choices>
Trials<Choices> make_trials(const ExecutablePtr& executable, const Estimator& estimator) {
  require_fit(estimator, executable->model);
  const auto bind = [](const auto& space, auto trial) {
    return Trials<Choices>{[space, trial](Choices& choices) mutable { return trial(*space, choices); },
                           &space->machine(), &space->findings()};
  };
  const auto tree = [&] { return std::make_shared<TrustTree>(executable, estimator.scheduler); };
  if (estimator.merges(executable->model))
    return bind(
        std::make_shared<Population<Choices>>(executable, estimator.budget_or_default(),
                                              estimator.depth ? *estimator.depth : better_depth(executable)),
        [](Population<Choices>& population, Choices& choices) { return population(choices); });
  switch (estimator.algorithm) {
  case Algorithm::Knuth:
    return bind(std::make_shared<Lts>(executable),
                [](Lts& lts, Choices& choices) { return knuth(lts, choices); });
  case Algorithm::Pitt: return bind(std::make_shared<Lts>(executable), pitt<Lts, Choices>);
  case Algorithm::Genmc: return bind(tree(), genmc<Choices>);
  case Algorithm::Trust:
    return bind(tree(), [measure = estimator.measure](TrustTree& space, Choices& choices) {
      return knuth(space, choices, measure);
    });
  case Algorithm::Stockmeyer:
    return bind(tree(), [shape = estimator.shape.value()](TrustTree& space, Choices& choices) {
      return padded_walk(space, choices, shape);
    });
  case Algorithm::Se:
  case Algorithm::Auto: break;
  }
  const auto space = tree();
  StochasticEnumeration search(*space, estimator.budget_or_default(), estimator.compress, estimator.measure);
  return bind(space, [search](TrustTree& /*space*/, Choices& choices) mutable { return search(choices); });
}

template Trials<SeededChoices> make_trials(const ExecutablePtr&, const Estimator&);
template Trials<AllChoices> make_trials(const ExecutablePtr&, const Estimator&);

ExactTrial exact_trial(const ExecutablePtr& executable, const Estimator& estimator,
                       std::uint64_t most_outcomes, const Deadline& deadline) {
  if (estimator.algorithm == Algorithm::Stockmeyer) {
    TrustTree tree(executable, estimator.scheduler);
    if (const std::optional<Count> exact = act_one(tree, estimator.shape, deadline))
      return {{{{*exact, 1}}, 1}, tree.findings()};
  }
  const Trials<AllChoices> trials = make_trials<AllChoices>(executable, estimator);
  return {distribution_of(trials.run, most_outcomes, deadline), *trials.findings};
}

std::optional<bool> is_lts_a_tree(const ExecutablePtr& executable) {
  constexpr std::size_t kMostWork = 20'000'000;
  Lts lts(executable);
  std::vector<Lts::Node> open{lts.root()};
  std::size_t work = 0;
  for (std::vector<Lts::Move> moves; !open.empty();) {
    const Lts::Node node = std::move(open.back());
    open.pop_back();
    lts.moves(node, moves);
    for (const Lts::Move move : moves) {
      lts.advance(open.emplace_back(node), move);
      if (Lts::predecessors(open.back()) > 1) return false;
      if ((work += 32 + node.run.size() + node.world.states().size()) > kMostWork) return std::nullopt;
    }
  }
  return true;
}

} // namespace tracecount
