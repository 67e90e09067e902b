// The default estimator's mean, worked out over all its random choices, on programs where it really has to
// choose.
#include "tests/testing.hpp"

#include "core/search/machines.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/experiments/moments.hpp"
#include "estimators/population/population.hpp"
#include "tracecount/program.hpp"

namespace tracecount::testing {
namespace {

/// Believes either that all events race, which is never wrong, or that none do.
struct StubbornGuide {
  static inline bool is_blind = false;

  template <InterleavingMachine M>
  StubbornGuide(M& /*machine*/, Signs& /*signs*/, RaceNotes notes, const Deadline& /*deadline*/)
      : notes_(std::move(notes)) {}
  [[nodiscard]] const RaceNotes& notes() const { return notes_; }
  static void learn_step(const World::Change& /*step*/, const World& /*world*/) {}
  static bool has_several_sites(StateId /*state*/) { return true; }
  static bool is_quiet(StateId /*state*/) { return is_blind; }
  static bool may_conflict(StateId /*state*/, ThreadId /*thread*/, StateId /*other*/) { return !is_blind; }
  static bool may_release(StateId /*state*/, ThreadId /*thread*/, StateId /*other*/) { return !is_blind; }
  static std::size_t run_length() { return 1; }

private:
  RaceNotes notes_;
};

/// Three threads that all get in each other's way, with few enough steps for exact moments.
std::string contended_program(int extra_statements, bool chooses) {
  std::vector<std::string> threads{chooses ? "x = choose(0, 2); choose(0, 1);" : "", "", ""};
  for (std::size_t index = 0; index < threads.size() + static_cast<std::size_t>(extra_statements); ++index)
    threads[index % threads.size()] += *rc::gen::element<std::string>(
        "x = 1;", "x = 2;", "x = x + 1;", "faa(x, 1);", "faa(x, 2);", "if (x == 1) { y = 1; }",
        "if (x) { x = 3; }", "assume(x != 2);", "x = y;", "if (choose(0, 1)) { x = 1; }");
  return fmt::format("shared x, y; thread a {{ {} }} thread b {{ {} }} thread c {{ {} }}", threads[0],
                     threads[1], threads[2]);
}

LookAhead wrong_look_ahead() {
  LookAhead guess = LookAhead::untrained();
  std::uint64_t noise = *rc::gen::arbitrary<std::uint64_t>();
  for (float& term : guess.of_fine) term = static_cast<float>(mix(++noise) % 13) - 6;
  for (float& weight : guess.of_hidden) weight = static_cast<float>(mix(++noise) % 101) - 50;
  return guess;
}

struct Setting {
  bool is_blind = false;
  Rational chance_of_doubt;
  int extra_statements = 0;
  bool looks_ahead = false;
  bool chooses = false; ///< a blind guide sees no other branches
};

/// In how many cases each part of the method was used.
struct Reach {
  int cases = 0;
  int thinned = 0;
  int doubted = 0;
  int met_dead_ends = 0;
};

template <InterleavingMachine M> Reach check_means(const LoadOptions& options, const Setting& setting) {
  constexpr std::uint64_t kMostRuns = 200;
  StubbornGuide::is_blind = setting.is_blind;
  Reach reach;
  for_all(30, [&] {
    const ExecutablePtr executable =
        load_program_text(contended_program(setting.extra_statements, setting.chooses), options).executable();
    Population<AllChoices, StubbornGuide, M> population(
        executable, *rc::gen::element(1U, 1U, 1U, 2U),
        {*rc::gen::element(Depth::InBranchings, Depth::InContests),
         setting.looks_ahead ? wrong_look_ahead() : LookAhead(),
         {},
         setting.is_blind || *rc::gen::element(true, true, false)});
    population.set_chance_of_doubt(setting.chance_of_doubt);
    unless_too_large([&] {
      RC_ASSERT(distribution_of(std::ref(population), kMostRuns).mean() ==
                count_with(Engine::Auto, executable));
    });
    ++reach.cases;
    reach.thinned += population.activity().thinnings > 0 ? 1 : 0;
    reach.doubted += population.activity().doubts > 0 ? 1 : 0;
    reach.met_dead_ends += population.activity().dead_ends > 0 ? 1 : 0;
  });
  return reach;
}

void under_each_machine(const Setting& setting, const std::function<void(const Reach&)>& check) {
  const std::vector<std::pair<MachineKind, LoadOptions>> machines{
      {MachineKind::Interleavings, {}},
      {MachineKind::OneBuffer, {.model = Model::Tso}},
      {MachineKind::BuffersPerCell, {.model = Model::Pso}},
      {MachineKind::Views, {.model = Model::Rc11}},
      {MachineKind::ReadsFrom, {.equivalence = Equivalence::ReadsFrom}}};
  for (const auto& machine : machines) {
    const Reach reach =
        with_machine(machine.first, [&]<class M>() { return check_means<M>(machine.second, setting); });
    CAPTURE(machine.first, machine.second.model, reach.cases, reach.thinned, reach.doubted,
            reach.met_dead_ends);
    check(reach);
  }
}

TEST_CASE("the default estimator is unbiased however wrong its guide is") {
  for_all(200, [] {
    const ExecutablePtr executable =
        load(*programs({.most_statements = 2, .deadlocks = true, .choices = true}));
    StubbornGuide::is_blind = true;
    Population<AllChoices, StubbornGuide> population(
        executable, 1, {*rc::gen::element(Depth::InBranchings, Depth::InContests)});
    unless_too_large([&] {
      RC_ASSERT(distribution_of(std::ref(population), 1000).mean() == count(executable).executions);
    });
  });
}

TEST_CASE("it is unbiased under every model with a look-ahead that is always wrong") {
  for_all(150, [] {
    const Model model = *rc::gen::element(Model::Sc, Model::Tso, Model::Pso, Model::Rc11, Model::Rc11);
    const ExecutablePtr executable =
        load(*programs({.most_statements = 2, .deadlocks = true, .choices = true}), model);
    const Tuning tuning{.look_ahead = wrong_look_ahead()};
    const Estimator estimator{Algorithm::Auto, *rc::gen::element(1U, 2U)};
    unless_too_large([&] {
      RC_ASSERT(distribution_of(make_trials<AllChoices>(executable, {estimator, tuning}).run, 400).mean() ==
                count_with(Engine::Trust, executable));
    });
  });
}

TEST_CASE("thinning keeps the mean, with dead ends among the members") {
  under_each_machine({.chance_of_doubt = 0, .extra_statements = 1}, [](const Reach& reach) {
    CHECK(3 * reach.thinned >= 2 * reach.cases);
    CHECK(2 * reach.met_dead_ends >= reach.cases);
  });
}

TEST_CASE("thinning keeps the mean with a look-ahead that is always wrong") {
  under_each_machine({.chance_of_doubt = 0, .extra_statements = 1, .looks_ahead = true},
                     [](const Reach& reach) { CHECK(3 * reach.thinned >= 2 * reach.cases); });
}

TEST_CASE("one member may stand for its family, whatever the others would have found") {
  StubbornGuide::is_blind = false;
  int with_families = 0;
  for_all(40, [&] {
    // The threads are in one family until they read what makes them differ.
    const std::string last = *rc::gen::element<std::string>(
        "if (v == 1) { choose(0, 2); }", "assume(v != 1);", "if (v) { y = 1; }", "if (v == 2) { y; }");
    const ExecutablePtr executable =
        load_program_text(fmt::format("shared x, y; thread t[2] {{ let v = choose(0, 2); x = 1; {} }}", last),
                          {.model = *rc::gen::element(Model::Sc, Model::Tso, Model::Rc11)})
            .executable();
    with_machine(machine_for(*executable), [&]<class M>() {
      Population<AllChoices, StubbornGuide, M> population(executable, 2,
                                                          {.look_ahead = LookAhead::untrained()});
      population.set_chance_of_doubt(0);
      unless_too_large([&] {
        RC_ASSERT(distribution_of(std::ref(population), 400).mean() == count_with(Engine::Trust, executable));
      });
      with_families += population.activity().with_families > 0 ? 1 : 0;
    });
  });
  CHECK(with_families > scaled(10));
}

TEST_CASE("only what counts rounds is a thread's progress") {
  Automaton automaton(load(
      "shared x; thread t[2] { let own = id + 1; for i in 0 .. 2 { let v = x; x = v + own; } assert(x); }"));
  Signs signs(automaton);
  World world(automaton);
  std::array<std::vector<Sign>, 2> progress;
  for (const ThreadId thread : automaton.threads())
    for (; world.enabled(automaton, thread); world.step(automaton, {thread}))
      progress.at(raw(thread)).push_back(signs.of(world.state(thread)).progress);
  CHECK(progress[0] == progress[1]);
  REQUIRE(progress[0].size() == 5);
  CHECK(
      (progress[0][0] == progress[0][1] && progress[0][1] != progress[0][2] && progress[0][4] == Sign::None));
}

TEST_CASE("doubts find what a blind guide hides, also when they are thinned") {
  under_each_machine({.is_blind = true, .chance_of_doubt = 1, .chooses = true}, [](const Reach& reach) {
    CHECK(3 * reach.doubted >= 2 * reach.cases);
    CHECK(2 * reach.thinned >= reach.cases);
  });
}

TEST_CASE("a doubt's weight makes up for the times when there is none") {
  under_each_machine({.is_blind = true, .chance_of_doubt = Rational(1, 3)},
                     [](const Reach& reach) { CHECK(3 * reach.doubted >= 2 * reach.cases); });
}

} // namespace
} // namespace tracecount::testing
