#include "core/automaton/runs/witness.hpp"

#include "core/automaton/runs/leaks.hpp"
#include "core/automaton/telling/narration.hpp"
#include "core/program/values/checks.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// The last step for which the test holds.
std::optional<std::size_t> last_step(const std::vector<PlayedStep>& run,
                                     const std::function<bool(const PlayedStep&)>& test) {
  for (std::size_t index = run.size(); index-- > 0;)
    if (test(run[index])) return index;
  return std::nullopt;
}

ThreadId failed_thread(Playback& playback) {
  for (const ThreadId thread : playback.automaton().threads())
    if (playback.automaton().action(playback.state(thread)).kind == ActionKind::Failed) return thread;
  throw std::logic_error("a witness does not reach its bug");
}

} // namespace

Witness interleaving(std::span<const Turn> turns) {
  Witness witness;
  for (const Turn turn : turns) witness.push_back({.thread = turn.thread, .option = turn.option});
  return witness;
}

Schedule narrate(const Automaton& automaton, const Witness& witness) {
  Narration narration(automaton, witness, Playback(automaton).take_all(witness), {});
  Playback& playback = narration.playback();
  Automaton& played = playback.automaton();
  for (const ThreadId thread : played.threads()) {
    const Action action = played.action(playback.state(thread));
    if (action.kind == ActionKind::Join || may_wait(action.atomic))
      narration.add(thread, playback.state(thread), "waits to " + describe_event(played, action, 0));
  }
  for (const ThreadId thread : played.threads())
    if (const StateId state = playback.state(thread); played.action(state).kind == ActionKind::Spinning) {
      ScheduleStep& step = narration.add(thread, state, "spins forever");
      const Pc loop = played.inspect(state).idling.spin_loop;
      if (played.program().code[loop].where.line != 0) step.where = played.program().where(loop);
    }
  return narration.finish();
}

Schedule narrate_race(Automaton& automaton, Witness witness, const RacingAccess& access,
                      const RacingAccess& other) {
  Playback playback(automaton);
  std::vector<PlayedStep> played = playback.take_all(witness);
  Narration::Focus focus{.is_race = true};
  for (const RacingAccess& each : {other, access}) {
    const Pc pc = automaton.inspect(each.state).frames.back().pc;
    const Address cell = automaton.address(automaton.action(each.state).location);
    // If the thread makes that access several times, a later one races as well.
    const std::optional<std::size_t> made = last_step(played, [&](const PlayedStep& step) {
      return step.thread == playback.thread_of(each.thread) && step.action.is_access() &&
             playback.automaton().address(step.action.location) == cell &&
             playback.automaton().inspect(step.state).frames.back().pc == pc;
    });
    focus.steps.push_back(made.value_or(played.size()));
    if (!made)
      played.push_back(playback.take(witness.emplace_back(WitnessStep{.thread = each.thread, .rank = ~0U})));
  }
  return Narration(automaton, witness, played, focus).finish();
}

void report_bug(const Automaton& automaton, const Witness& witness) {
  Playback whole(automaton);
  const std::vector<PlayedStep> played = whole.take_all(witness);
  const ThreadId culprit = failed_thread(whole);
  const std::optional<std::size_t> last = last_step(played, [&](const PlayedStep& step) {
    return step.thread == culprit || (step.action.kind == ActionKind::Spawn && step.action.other == culprit);
  });
  Narration narration(automaton, witness, played, {last ? std::vector{*last} : std::vector<std::size_t>()});
  Playback& playback = narration.playback();
  const ThreadId thread = failed_thread(playback);
  const std::string failure = playback.automaton().inspect(playback.state(thread)).stop.failure;
  const ScheduleStep& step = narration.add(thread, playback.state(thread), cause_in(failure));
  const std::string message = step.where + ": " + cause_in(failure) +
                              (step.inside.empty() ? "" : " (in " + step.inside + ')') +
                              failure.substr(cause_in(failure).size());
  throw ProgramBug(message, narration.finish());
}

void report_leak(const Automaton& automaton, const Witness& witness) {
  Narration narration(automaton, witness, Playback(automaton).take_all(witness), {});
  Playback& playback = narration.playback();
  Automaton& played = playback.automaton();
  const Block* block = find_leak(
      played, [&](ThreadId thread) { return playback.state(thread); },
      [&](Location location) { return playback.final_value(location); });
  if (block == nullptr) throw std::logic_error("a witness does not reach its leak");
  const PlayedStep& origin =
      narration.run()[last_step(narration.run(), [&](const PlayedStep& step) {
                        return step.writes && step.action.location == played.location_at(block->freed_flag());
                      }).value()];
  const std::string failure =
      fmt::format("leak: at the end, nothing points to '{}', the {} bytes allocated here",
                  played.blocks().describe(block->start, PathEnd::Object), block->size);
  const std::string message = narration.add(origin.thread, origin.state, failure).where + ": " + failure;
  throw ProgramBug(message, narration.finish());
}

void report_bug_at_start(const Automaton& automaton) {
  for (const StateId state : automaton.starts())
    if (automaton.action(state).kind == ActionKind::Failed) report_bug(automaton, {});
}

void refuse_endless_run(const Automaton& automaton, const Witness& witness) {
  TRACECOUNT_ASSERT(2 * witness.size() >= kMostEvents); // a buffered write is two steps of a search
  if (const Bytecode& program = automaton.program();
      program.has_spin_loops() && !program.assumptions.restoring.is_on)
    throw WrongAssumption(program.files.front(), WrongAssumption::Cause::EndlessRun);
  Playback playback(automaton);
  LoopTally tally;
  StateId last{};
  for (std::size_t index = 0; index < witness.size(); ++index) {
    playback.shed_states();
    last = playback.state(playback.thread_of(witness[index].thread));
    const Value read = playback.take(witness[index]).read;
    if (index >= witness.size() / 2) playback.automaton().tally_loops(last, read, tally);
  }
  tally.refuse(automaton.program(), playback.automaton().inspect(last).place(automaton.program()),
               fmt::format("{} events", kMostEvents));
}

} // namespace tracecount
