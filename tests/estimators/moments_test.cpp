#include "tests/testing.hpp"

#include "core/search/sc/sc_machine.hpp"
#include "core/search/sleep_set_search.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/paper/stochastic_enumeration.hpp"
#include "estimators/population/resampling.hpp"

namespace tracecount::testing {
namespace {

void check_exact(const ExecutablePtr& executable, const Estimator& estimator, const std::string& mean,
                 const std::string& variance) {
  const Moments moments = exact_moments(executable, estimator);
  CHECK(moments.mean.str() == mean);
  CHECK(moments.variance.str() == variance);
}

TEST_CASE("the paper's examples have their known moments") {
  check_exact(example("paper/r+w+w"), {Algorithm::Knuth}, "6", "0");
  check_exact(example("paper/r+r+r", "4"), {Algorithm::Knuth}, "24", "0");
  check_exact(example("paper/r+r+r"), {Algorithm::Pitt}, "1", "0");
  check_exact(example("paper/r+rr"), {Algorithm::Pitt}, "1", "3/8");
  check_exact(example("paper/r+w+w"), {Algorithm::Trust}, "6", "8");
  check_exact(example("paper/r+rr"), {Algorithm::Trust}, "1", "0");
  check_exact(example("paper/hairbrush", "5"), {Algorithm::Trust}, "6", "58");
  check_exact(example("paper/hairbrush", "5"), {Algorithm::Se, 2}, "6", "0");
  check_exact(example("paper/hairbrush", "5"),
              {.algorithm = Algorithm::Trust, .scheduler = Scheduler::WritesFirst}, "6", "0");
  check_exact(example("paper/hairbrush-variant", "5"),
              {.algorithm = Algorithm::Trust, .scheduler = Scheduler::WritesFirst}, "6", "58");
  check_exact(example("paper/l+l+l"), {Algorithm::Se, 5}, "6", "0");
  check_exact(example("paper/wrww+rr"), {Algorithm::Genmc}, "7/2", "5/4");
  CHECK(count_with(Engine::Brute, example("paper/wrww+rr")) == 4);
}

TEST_CASE("D(r+w+w) is the tree of the paper's figure") {
  std::vector<std::size_t> widths;
  for (const checks::TreeSurvey::Level& level : checks::survey_tree(example("paper/r+w+w"), false).levels)
    widths.push_back(level.nodes);
  CHECK(widths == std::vector<std::size_t>{1, 1, 2, 5, 2});
}

TEST_CASE("the exact mean of each unbiased estimator is the count") {
  for_all(500, [] {
    const Model model =
        *rc::gen::element(Model::Sc, Model::Sc, Model::Sc, Model::Tso, Model::Pso, Model::Rc11);
    const ExecutablePtr executable = load(
        *programs(
            {.deadlocks = true, .memory_orders = model != Model::Sc, .choices = *rc::gen::arbitrary<bool>()}),
        model);
    const Estimator estimator{*rc::gen::element(Algorithm::Pitt, Algorithm::Trust, Algorithm::Se,
                                                Algorithm::Se, Algorithm::Auto, Algorithm::Auto),
                              *rc::gen::element(1U, 2U, 3U, 5U), *rc::gen::arbitrary<bool>(),
                              *rc::gen::element(Scheduler::InOrder, Scheduler::WritesFirst)};
    const Depth depth = *rc::gen::element(Depth::InBranchings, Depth::InContests);
    RC_PRE(estimator.algorithm != Algorithm::Pitt || model == Model::Sc);
    RC_TAG(std::string(name_of(estimator.algorithm)));
    unless_too_large([&] {
      RC_ASSERT(
          distribution_of(make_trials<AllChoices>(executable, {estimator, Tuning{depth}}).run, 600).mean() ==
          count(executable).executions);
    });
  });
}

TEST_CASE("the sleep-set search is a space that any estimator can walk") {
  /// Knows nothing, so every enabled thread is a choice.
  struct NoFacts {
    static bool is_quiet(StateId /*state*/) { return false; }
    static bool may_conflict(StateId /*state*/, ThreadId /*thread*/, StateId /*other*/) { return true; }
    static bool may_release(StateId /*state*/, ThreadId /*thread*/, StateId /*other*/) { return true; }
  };
  for_all(60, [] {
    const std::string program = *programs({.most_statements = 2, .deadlocks = true, .choices = true});
    ScMachine machine(load(program));
    NoFacts facts;
    SleepSetSearch<ScMachine, NoFacts> search(machine, facts);
    unless_too_large([&] {
      RC_ASSERT(distribution_of([&](AllChoices& choices) { return knuth(search, choices); }, 3000).mean() ==
                reference::graphs(program).size());
    });
  });
}

TEST_CASE("resampling keeps each item with its stated probability, and keeps the budget") {
  for_all(100, [] {
    std::vector<Rational> chances;
    for (const int weight : *rc::gen::container<std::vector<int>>(6, rc::gen::element(1, 2, 3, 10, 100)))
      chances.emplace_back(weight);
    const std::size_t budget = *rc::gen::inRange(1U, 6U);
    to_inclusion_probabilities(std::span(chances), Rational(budget));
    const std::size_t in_first_part = *rc::gen::inRange(0U, 7U);
    for (std::size_t item = 0; item < chances.size(); ++item) {
      const auto is_kept = [&](AllChoices& choices) {
        std::vector<std::size_t> sample;
        Pivot outer(choices, sample);
        Pivot inner(choices, sample);
        for (std::size_t each = 0; each < chances.size(); ++each)
          (each < in_first_part ? inner : outer).offer(each, chances[each]);
        inner.pass_rest_to(outer);
        outer.finish();
        RC_ASSERT(sample.size() == budget);
        return Rational(std::ranges::count(sample, item));
      };
      RC_ASSERT(distribution_of(is_kept).mean() == chances[item]);
    }
  });
}

/// The root has a complete leaf, and a node with a dead leaf and a complete one.
struct FiveNodes {
  using Node = int;
  using Move = int;
  static Node root() { return 0; }
  static void moves(Node node, std::vector<Move>& moves) {
    moves = node == 0 ? std::vector{1, 2} : node == 2 ? std::vector{3, 4} : std::vector<Move>{};
  }
  static void advance(Node& node, Move move) { node = move; }
  static bool is_complete(Node node) { return node != 3; }
};

TEST_CASE("the estimators need nothing of a space but the concept") {
  FiveNodes tree;
  const Distribution walk = distribution_of([&](AllChoices& choices) { return knuth(tree, choices); });
  CHECK(walk.probability_of ==
        std::map<Rational, Rational>{{0, Rational(1, 4)}, {2, Rational(1, 2)}, {4, Rational(1, 4)}});
  CHECK(distribution_of([&](AllChoices& choices) { return knuth(tree, choices, Measure::Nodes); }).mean() ==
        5);
  CHECK(distribution_of(StochasticEnumeration(tree, 2, true)).variance() == 0);
  CHECK(distribution_of([&](AllChoices& choices) { return padded_walk(tree, choices, {3, 3}); }).mean() == 2);
  CHECK(act_one(tree, TreeShape{2, 2}) == Count(2));
  CHECK_THROWS_AS(act_one(tree, TreeShape{1, 9}), InputError);
}

TEST_CASE("too many outcomes are refused") {
  check_contains(message_of<LimitReached>([] {
                   exact_moments(example("benchmarks/incn", "5"), {Algorithm::Trust},
                                 {.most_outcomes = 1000});
                 }),
                 "more than 1000");
}

} // namespace
} // namespace tracecount::testing
