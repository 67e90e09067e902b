#include "estimators/population/sampler.hpp"

#include "core/search/machines.hpp"
#include "estimators/population/population.hpp"

namespace tracecount {
namespace {

template <InterleavingMachine M> class SamplerOn final : public Sampler {
public:
  SamplerOn(const ExecutablePtr& executable, std::size_t budget, Tuning tuning)
      : population_(executable, budget, std::move(tuning)) {}

  Real execution(SeededChoices& choices, Witness& execution) override {
    std::vector<Turn> run;
    Real value = population_.sample(choices, run);
    if (value != 0) execution = space_.machine.witness(run, true);
    return value;
  }

  std::optional<Branchings> branchings(SeededChoices& choices) override {
    std::vector<Turn> run;
    population_.set_chance_of_doubt(0);
    if (population_.sample(choices, run) == 0) return std::nullopt;
    return retrace(run);
  }

  Automaton& automaton() override { return space_.machine.automaton(); }
  [[nodiscard]] const Findings& findings() const override { return space_.search.findings(); }

private:
  using Space = GuidedSearch<RaceGuide, M>;
  using Node = typename Space::Node;
  using Move = typename Space::Move;

  /// Of a child that has just been made.
  double log_guess_of(Node& node, std::size_t depth) {
    for (space_.expand(node); node.children == 1; space_.expand(node)) {
      depth += space_.depth_of_forced_step(node);
      space_.search.advance(node, {});
    }
    if (node.children == 0) return space_.search.is_complete(node) ? 0 : -HUGE_VAL;
    return std::max(0.0, space_.look_ahead.log_guess(space_.traits.of(node, looks_), depth));
  }

  /// Sets the shares and the flows, and gives the way and the move that make the turn.
  std::pair<std::size_t, Move> share_out(Branching& branching, const Node& node, std::size_t depth,
                                         Turn turn) {
    constexpr double kLeastShare = 1e-9;
    std::pair<std::size_t, Move> taken;
    std::vector<double> guesses;
    space_.search.for_each_move(node, [&](Move move) {
      child_ = node;
      if (space_.search.advance(child_, move).turn == turn) taken = {guesses.size(), move};
      guesses.push_back(log_guess_of(child_, depth + 1));
    });
    const double largest = std::ranges::max(guesses);
    for (std::size_t index = 0; index < guesses.size(); ++index)
      branching.ways[index].share = std::exp(guesses[index] - largest);
    Branching::Way& way = branching.ways[taken.first];
    way.share = std::max(way.share, kLeastShare);
    way.flow = 1;
    return taken;
  }

  Branchings retrace(const std::vector<Turn>& run) {
    BranchingNotes<M> notes(space_.machine);
    Branchings passed;
    Branching::Way first_way;
    Branching::Way* way = &first_way;
    Node node = space_.search.root();
    std::size_t depth = 0;
    for (const Turn turn : run) {
      space_.expand(node);
      Move move;
      if (node.children > 1) {
        Branching& branching = passed[passed.add(notes.branching_at(node.state, node.choices))];
        const auto taken = share_out(branching, node, depth++, turn);
        way = &branching.ways[taken.first];
        move = taken.second;
      } else {
        depth += space_.depth_of_forced_step(node);
      }
      node.asleep.insert(node.asleep.end(), node.choices.begin(), node.choices.begin() + move.place);
      notes.follow(node, turn.thread, *way, [&] {
        return space_.search.step(node, {turn.thread, move.option});
      });
    }
    std::ranges::reverse(passed);
    for (std::size_t index = 1; index < passed.size(); ++index)
      for (Branching::Way& each : passed[make_id<BranchingId>(index)].ways)
        if (each.flow > 0) each.to = make_id<BranchingId>(index - 1);
    return passed;
  }

  Population<SeededChoices, RaceGuide, M> population_;
  Space& space_ = population_.space();
  Node child_;
  Looks looks_;
};

} // namespace

std::unique_ptr<Sampler> make_sampler(const ExecutablePtr& executable, std::size_t budget, Tuning tuning) {
  return with_machine(machine_for(*executable), [&]<class M>() -> std::unique_ptr<Sampler> {
    return std::make_unique<SamplerOn<M>>(executable, budget, std::move(tuning));
  });
}

} // namespace tracecount
