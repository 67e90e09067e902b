// Random runs that seek out code which plain ones miss, as a coverage-guided fuzzer does. A run that takes a
// thread somewhere new is kept, and later runs follow it nearly that far before they go their own way. So a
// long handshake is found one step at a time. Then they seek out rare values (state_archive.hpp), which may
// lead the same code to other cells.
#pragma once

#include "estimators/population/guide/state_archive.hpp"

#include <boost/unordered/unordered_flat_set.hpp>

#include <random>
#include <utility>

namespace tracecount {

/// The same runs every time, unless the deadline ends them. `Learner` has `learn(events, world)`.
template <InterleavingMachine M, class Learner> class Explorer {
public:
  Explorer(M& machine, Signs& signs, Learner& learner, const Deadline& deadline)
      : machine_(machine), automaton_(machine.automaton()), signs_(signs), learner_(learner),
        deadline_(deadline) {}

  /// Gives whether it was still getting further in the code when it had to stop. Throws for a bug or an
  /// endless run.
  bool explore() {
    report_bug_at_start(automaton_);
    // More code and more threads need more runs to meet each race; the bounds keep this to milliseconds.
    const std::size_t threads = automaton_.threads().size();
    const std::size_t plain_runs =
        std::clamp<std::size_t>(automaton_.program().code.size() * threads, 40, 2000);
    // An event costs a vector clock, so fewer are spent on a program with many threads.
    const std::size_t most_events = 300'000 / (1 + threads / 64);
    const bool is_unfinished = seek_code(plain_runs, most_events);
    seek_values(events_ + most_events);
    return is_unfinished;
  }

  /// The states on the way to the sites that only one run in very many would reach, if those are few.
  std::vector<Sign> trail() {
    std::vector<Sign> states;
    if (rare_sites_.size() > kMostRareSites) return states;
    constexpr std::size_t kLongestWay = 400; // with longer ones, nearly every node would be on a trail
    for (const auto& [site, way] : rare_sites_)
      for (const Taken& step : way)
        if (step.event && way.size() <= kLongestWay) states.push_back(signs_.of(step.event->before).state);
    return states;
  }

private:
  enum class Lesson : std::uint8_t { Always, OnlyIfNew };
  static constexpr std::size_t kMostRareSites = 6;

  [[nodiscard]] bool has_room(std::size_t most_events) const {
    return events_ == 0 || (events_ < most_events && !deadline_.passed());
  }
  std::size_t random_stay() { return std::size_t{1} << (random_() % 5); }

  bool seek_code(std::size_t plain_runs, std::size_t most_events) {
    for (std::size_t run = 0, plain = 0; has_room(most_events) && (plain < plain_runs || !leads_.empty());
         ++run) {
      const bool follows = !leads_.empty() && (run % 2 == 1 || plain >= plain_runs);
      make_run(follows ? take_lead() : Lead(), std::size_t{1} << (run / 2 % 5));
      plain += follows ? 0 : 1;
    }
    try_overshadowed_leads(most_events);
    while (has_room(most_events) && !leads_.empty()) make_run(take_lead(), random_stay());
    constexpr std::size_t kLongChain = 12;
    return !leads_.empty() && (4 * last_new_point_ > 3 * events_ || leads_.back().generation >= kLongChain);
  }

  void seek_values(std::size_t most_events) {
    while (has_room(most_events)) {
      const std::span<const Taken> way = archive_.least_tried();
      if (way.empty()) return;
      make_run({causes_of_last(automaton_, way)}, std::min(random_stay(), random_stay()));
    }
  }

  /// The steps of a run that its last new step depends on. Other threads are left at their start, to see what
  /// it has done.
  struct Lead {
    std::vector<Taken> steps;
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
    lead.steps.resize(lead.steps.size() -
                      std::min<std::size_t>(lead.steps.size(), cut % (1U << (random_() % 6))));
    return lead;
  }

  /// A run gives one lead, for its last new step. If another thread had got further in the same
  /// run, no later run will find that new. So such threads get a few runs at the end, which count only if
  /// they get further still.
  void try_overshadowed_leads(std::size_t most_events) {
    const std::size_t end = std::min(most_events, events_ + events_ / 2);
    const std::vector<Lead> waiting = std::exchange(overshadowed_, {});
    for (std::size_t run = 0; !waiting.empty() && leads_.empty() && has_room(end); ++run)
      make_run(waiting[run % waiting.size()], 1, Lesson::OnlyIfNew);
  }

  Agent pick_enabled(const typename M::State& state) {
    enabled_.clear();
    for (std::size_t index = 0; index < machine_.agents().size(); ++index)
      if (const Agent agent = machine_.agents()[index]; machine_.enabled(state, agent))
        enabled_.push_back(agent);
    return enabled_.empty() ? Agent::None : enabled_[random_() % enabled_.size()];
  }

  /// A site stays rare until a plain run reaches it.
  void note_site(std::span<const Taken> run, bool is_plain) {
    const std::uint64_t site = raw(signs_.of(run.back().event.value().before).site);
    const bool is_new = sites_.insert(site).second;
    if (is_plain)
      rare_sites_.erase(site);
    else if (is_new)
      rare_sites_[site] =
          rare_sites_.size() > 10 * kMostRareSites ? std::vector<Taken>() : causes_of_last(automaton_, run);
  }

  Turn next_turn(const typename M::State& state, Turn last, std::span<const Taken>& lead, std::size_t stay) {
    while (!lead.empty() && !machine_.enabled(state, lead.front().turn.thread)) lead = lead.subspan(1);
    if (!lead.empty()) {
      const Turn turn = std::exchange(lead, lead.subspan(1)).front().turn;
      return {turn.thread, make_id<Option>(raw(turn.option) % machine_.options(state, turn.thread))};
    }
    if (random_() % stay == 0 || !machine_.enabled(state, last.thread)) last.thread = pick_enabled(state);
    if (last.thread != Agent::None)
      last.option = make_id<Option>(random_() % machine_.options(state, last.thread));
    return last;
  }

  /// After the lead, the agent changes at one step in `stay`. A run may pass a bound on preemptions, and then
  /// what is refused in it is not the program's doing.
  void make_run(const Lead& lead, std::size_t stay, Lesson lesson = Lesson::Always) {
    if (!NarrowingMachine<M>) return play(lead, stay, lesson);
    if (refusal_of([&] { play(lead, stay, lesson); })) ++events_;
  }

  void play(const Lead& lead, std::size_t stay, Lesson lesson) {
    typename M::State state = machine_.start();
    const auto run = std::make_shared<std::vector<Taken>>();
    std::vector<Turn> made;
    std::vector<World::Change> events;
    std::size_t last_new = 0;
    std::map<ThreadId, std::size_t> last_new_of;
    visits_.clear();
    std::span<const Taken> ahead = lead.steps;
    for (Turn turn; (turn = next_turn(state, turn, ahead, stay)).thread != Agent::None; ++events_) {
      const typename M::Change change = machine_.step(state, turn);
      run->push_back({turn, machine_.event_of(change)});
      made.push_back(change.turn);
      if (change.races) machine_.report_race(made);
      if (machine_.failed(state, change)) report_bug(automaton_, machine_.witness(made, false));
      if (made.size() > kMostEvents) refuse_endless_run(automaton_, machine_.witness(made, false));
      const std::optional<World::Change>& event = run->back().event;
      if (!event) continue;
      events.push_back(*event);
      note_site(*run, lead.steps.empty());
      const StateSigns signs = signs_.of(machine_.world(state).state(event->turn.thread));
      if (automaton_.action(event->before).uses_value) archive_.note(run, signs, ahead.empty());
      const Sign place = combine(signs.point, raw(event->turn.thread));
      if (!seen_.insert(raw(combine(place, ++visits_[raw(place)]))).second) continue;
      last_new = made.size();
      if (machine_.is_live(state, turn.thread)) last_new_of[event->turn.thread] = last_new;
      if (points_.insert(raw(signs.point)).second) last_new_point_ = events_;
    }
    ++events_;
    if (lesson == Lesson::Always || last_new != 0) learner_.learn(events, machine_.world(state));
    if (last_new == 0) return;
    constexpr std::size_t kMostOvershadowed = 8;
    for (const auto& [thread, steps] : last_new_of)
      if (steps != last_new && overshadowed_.size() < kMostOvershadowed)
        overshadowed_.push_back({causes_of_last(automaton_, std::span(*run).first(steps))});
    if (!leads_.empty() && leads_.back().generation == lead.generation) leads_.back().has_led_on = true;
    leads_.push_back({causes_of_last(automaton_, std::span(*run).first(last_new)), lead.generation + 1});
  }

  M& machine_;
  Automaton& automaton_;
  Signs& signs_;
  Learner& learner_;
  const Deadline& deadline_;
  StateArchive archive_;
  std::mt19937_64 random_{1};
  std::vector<Lead> leads_;
  std::vector<Lead> overshadowed_;
  boost::unordered_flat_map<std::uint64_t, std::uint16_t> visits_; ///< in this run, of a thread to a point
  boost::unordered_flat_set<std::uint64_t> seen_; ///< a thread, a point, and the number of the visit
  boost::unordered_flat_set<std::uint64_t> points_;
  boost::unordered_flat_set<std::uint64_t> sites_;
  std::map<std::uint64_t, std::vector<Taken>> rare_sites_; ///< each with the steps that lead to it
  std::vector<Agent> enabled_;
  std::size_t events_ = 0;
  std::size_t last_new_point_ = 0; ///< in events
};

} // namespace tracecount
