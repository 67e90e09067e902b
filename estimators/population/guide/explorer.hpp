// Random runs that seek out code which plain ones miss, as a coverage-guided fuzzer does. A run that takes a
// thread somewhere new is kept, and later runs follow it nearly that far before they go their own way. So a
// long handshake is found one step at a time.
#pragma once

#include "core/search/interleaving_machine.hpp"

#include <boost/unordered/unordered_flat_set.hpp>

#include <random>
#include <utility>

namespace tracecount {

/// The same runs every time. `Learner` has `point_of(state)`, a number for a place in the code, and
/// `learn(events, world)`.
template <InterleavingMachine M, class Learner> class Explorer {
public:
  Explorer(M& machine, Learner& learner) : machine_(machine), learner_(learner) {}

  /// Makes that many plain runs, and follows up what they find, until the events are used up. Gives whether
  /// it was still getting further then. Throws for a bug or an endless run.
  bool explore(std::size_t plain_runs, std::size_t most_events) {
    report_bug_at_start(machine_.automaton());
    for (std::size_t run = 0, plain = 0; events_ < most_events && (plain < plain_runs || !leads_.empty());
         ++run) {
      const bool follows = !leads_.empty() && (run % 2 == 1 || plain >= plain_runs);
      make_run(follows ? take_lead() : Lead(), std::size_t{1} << (run / 2 % 5));
      plain += follows ? 0 : 1;
    }
    constexpr std::size_t kLongChain = 12;
    return !leads_.empty() && (4 * last_new_point_ > 3 * events_ || leads_.back().generation >= kLongChain);
  }

private:
  /// The steps of a run that its last new step depends on. Other threads are left at their start, to see what
  /// it has done.
  struct Lead {
    std::vector<Turn> turns;
    std::size_t generation = 0; ///< leads before it that it was found from
    std::size_t tries = 0;
    bool has_led_on = false;
  };

  /// The newest, cut back a little: the step that spoils what lies ahead may have come just before the new
  /// one.
  Lead take_lead() {
    constexpr std::size_t kTries = 100;
    // One try in 25 takes a handshake a step further, and a chain that breaks anywhere is lost.
    constexpr std::size_t kTriesAtEndOfChain = 400;
    Lead lead = leads_.back();
    if (++leads_.back().tries >= (lead.generation > 2 && !lead.has_led_on ? kTriesAtEndOfChain : kTries))
      leads_.pop_back();
    const std::uint64_t cut = random_();
    lead.turns.resize(lead.turns.size() -
                      std::min<std::size_t>(lead.turns.size(), cut % (1U << (random_() % 6))));
    return lead;
  }

  struct Taken {
    Turn turn;
    std::optional<World::Change> event;
  };

  /// The last step, with those before it in program order, reads-from, spawns and joins.
  std::vector<Turn> causes_of_last(std::span<const Taken> run) {
    const Machine& automaton = machine_.automaton();
    IdVector<ThreadId, std::uint8_t> is_needed(automaton.threads().size());
    IdVector<Location, std::uint8_t> is_read(automaton.location_count());
    is_needed[run.back().event.value().turn.thread] = 1;
    std::vector<Turn> turns;
    for (auto step = run.rbegin(); step != run.rend(); ++step) {
      if (const std::optional<World::Change>& event = step->event) {
        const Action& action = automaton.action(event->before);
        std::uint8_t& needed = is_needed[event->turn.thread];
        if (event->touch.writes) needed |= std::exchange(is_read[action.location], 0);
        if (action.kind == ActionKind::Spawn) needed |= is_needed[action.other];
        if (needed == 0) continue;
        if (action.is_access() && action.kind != ActionKind::Write) is_read[action.location] = 1;
        if (action.kind == ActionKind::Join) is_needed[action.other] = 1;
        if (action.kind == ActionKind::JoinAll) std::ranges::fill(is_needed, 1);
      }
      turns.push_back(step->turn);
    }
    std::ranges::reverse(turns);
    return turns;
  }

  Agent pick_enabled(const typename M::State& state) {
    enabled_.clear();
    for (std::size_t index = 0; index < machine_.agents().size(); ++index)
      if (const Agent agent = machine_.agents()[index]; machine_.enabled(state, agent))
        enabled_.push_back(agent);
    return enabled_.empty() ? Agent::None : enabled_[random_() % enabled_.size()];
  }

  /// After the lead, the agent changes at one step in `stay`.
  void make_run(const Lead& lead, std::size_t stay) {
    typename M::State state = machine_.start();
    std::vector<Taken> run;
    std::vector<Turn> made;
    std::vector<World::Change> events;
    std::size_t last_new = 0;
    visits_.clear();
    auto next = lead.turns.begin();
    for (Turn turn;; ++events_) {
      while (next != lead.turns.end() && !machine_.enabled(state, next->thread)) ++next;
      if (next != lead.turns.end()) {
        turn = {next->thread, make_id<Option>(raw(next->option) % machine_.options(state, next->thread))};
        ++next;
      } else {
        if (random_() % stay == 0 || !machine_.enabled(state, turn.thread)) turn.thread = pick_enabled(state);
        if (turn.thread == Agent::None) break;
        turn.option = make_id<Option>(random_() % machine_.options(state, turn.thread));
      }
      const typename M::Change change = machine_.step(state, turn);
      run.push_back({turn, machine_.event_of(change)});
      made.push_back(change.turn);
      if (change.races) machine_.report_race(made);
      if (machine_.failed(state, change)) report_bug(machine_.automaton(), machine_.witness(made, false));
      if (made.size() > kMostEvents) refuse_endless_run(machine_.automaton(), machine_.witness(made, false));
      const std::optional<World::Change>& event = run.back().event;
      if (!event) continue;
      events.push_back(*event);
      const std::uint64_t point = learner_.point_of(machine_.world(state).state(event->turn.thread));
      const std::uint64_t place = point << 16U | raw(event->turn.thread);
      if (!seen_.insert(place << 16U | ++visits_[place]).second) continue;
      last_new = made.size();
      if (points_.insert(point).second) last_new_point_ = events_;
    }
    ++events_;
    learner_.learn(events, machine_.world(state));
    if (last_new == 0) return;
    if (!leads_.empty() && leads_.back().generation == lead.generation) leads_.back().has_led_on = true;
    leads_.push_back({causes_of_last(std::span(run).first(last_new)), lead.generation + 1});
  }

  M& machine_;
  Learner& learner_;
  std::mt19937_64 random_{1};
  std::vector<Lead> leads_;
  boost::unordered_flat_map<std::uint64_t, std::uint16_t> visits_; ///< in this run, of a thread to a point
  boost::unordered_flat_set<std::uint64_t> seen_; ///< a thread, a point, and the number of the visit
  boost::unordered_flat_set<std::uint64_t> points_;
  std::vector<Agent> enabled_;
  std::size_t events_ = 0;
  std::size_t last_new_point_ = 0; ///< in events
};

} // namespace tracecount
