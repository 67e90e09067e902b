#include "core/automaton/telling/narration.hpp"

#include "core/automaton/telling/causes.hpp"
#include "core/automaton/telling/places.hpp"
#include "core/automaton/telling/stored_assumptions.hpp"
#include "core/automaton/telling/stored_step.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// Whether a library has allocated the cell, and it is no mutex.
bool is_of_library(const Automaton& automaton, const Action& action) {
  const Block* block = automaton.blocks().at(automaton.address(action.location));
  return block != nullptr && block->is_on_heap() &&
         automaton.program().code[make_id<Pc>(block->origin)].where.in_library &&
         !takes_mutex(action.atomic) && action.atomic != Atomic::Unlock;
}

bool has_words_for(const Instruction& whim, Value option) { return option != 0 || !whim.arguments.empty(); }

} // namespace

Narration::Narration(const Automaton& original, const Witness& witness, const std::vector<PlayedStep>& played,
                     const Focus& focus)
    : playback_(original) {
  std::vector<std::size_t> moved_to(witness.size());
  for (const std::size_t index : calm_order(played, focus.steps)) {
    moved_to[index] = witness_.size();
    const std::int64_t source = played[index].source;
    witness_.emplace_back(witness[index]).source =
        source < 0 ? source : static_cast<std::int64_t>(moved_to[static_cast<std::size_t>(source)]);
  }
  run_ = playback_.take_all(witness_);
  playback_.automaton().shorten_names();
  for (const std::size_t step : focus.steps) keys_.insert(moved_to[step]);
  if (focus.is_race) rivals_ = {{*keys_.begin(), *keys_.rbegin()}, {*keys_.rbegin(), *keys_.begin()}};
  choose_steps();
  for (std::size_t index = 0; index < run_.size(); ++index)
    if (numbers_[index] != 0) schedule_.push_back(tell(index));
}

const Instruction& Narration::instruction_of(const PlayedStep& step) {
  Automaton& automaton = playback_.automaton();
  return automaton.program().code[automaton.inspect(step.state).frames.back().pc];
}

void Narration::choose_steps() {
  exchanges_ = exchanges_in(run_);
  std::map<ThreadId, std::size_t> last_of;
  for (std::size_t index = 0; index < run_.size(); ++index) {
    const PlayedStep& step = run_[index];
    last_of[step.thread] = index;
    if (exchanges_[index]) exchanged_cells_.insert(step.action.location);
    if (step.is_stale()) keys_.insert({index, static_cast<std::size_t>(step.latest)});
    if (keys_.contains(index) && step.action.reads() && step.source >= 0 &&
        (rivals_.empty() || step.is_stale()))
      keys_.insert(static_cast<std::size_t>(step.source));
  }
  std::size_t shown = 0;
  for (std::size_t index = 0; index < run_.size(); ++index) {
    const Action& action = run_[index].action;
    const Instruction& instruction = instruction_of(run_[index]);
    const bool is_private_work =
        instruction.where.in_library && instruction.op != Op::Free && action.is_access() &&
        !exchanged_cells_.contains(action.location) &&
        playback_.automaton().program().detail(instruction.where).inside.empty() &&
        (action.order == MemoryOrder::NonAtomic || is_of_library(playback_.automaton(), action));
    const bool ends_own_local =
        instruction.op == Op::Free && instruction.b.value != 0 && !exchanged_cells_.contains(action.location);
    const bool is_left_out = is_private_work || ends_own_local ||
                             is_one_of(instruction.op, Op::CheckAlive, Op::Announce) ||
                             (action.is_whim && !has_words_for(instruction, run_[index].read));
    numbers_.push_back(!is_left_out || keys_.contains(index) || index == last_of[run_[index].thread] ? ++shown
                                                                                                     : 0);
  }
}

ScheduleStep Narration::place(ThreadId thread, StateId state) {
  ScheduleStep step = place_of(playback_.automaton(), state);
  step.thread = playback_.automaton().display_name(thread);
  return step;
}

std::string Narration::step_named(std::int64_t index) const {
  return index < 0 ? "the initial value" : fmt::format("step {}", numbers_[static_cast<std::size_t>(index)]);
}

ScheduleStep Narration::tell(std::size_t index) {
  using Weight = ScheduleStep::Weight;
  const PlayedStep& played = run_[index];
  const Action& action = played.action;
  const Bytecode& program = playback_.automaton().program();
  const Instruction& instruction = instruction_of(played);
  ScheduleStep step = place(played.thread, played.state);
  const bool is_liberty = action.is_whim && has_words_for(instruction, played.read);
  step.event =
      is_liberty ? program.texts[played.read != 0 ? instruction.text
                                                  : static_cast<TextId>(instruction.arguments.front().value)]
                 : describe_event(playback_.automaton(), action, played.read);
  if (played.is_stale()) {
    step.event += " (stale)";
    step.remark = fmt::format("reads {}{}, not {}", played.source < 0 ? "" : "from ",
                              step_named(played.source), step_named(played.latest));
  }
  if (const auto rival = rivals_.find(index); rival != rivals_.end())
    step.remark +=
        fmt::format("{}races with step {}", step.remark.empty() ? "" : "; ", numbers_[rival->second]);
  const bool is_bookkeeping = is_one_of(instruction.op, Op::CheckAlive, Op::Announce);
  step.weight =
      keys_.contains(index) || (action.kind == ActionKind::Choose && (is_liberty || !action.is_whim))
          ? Weight::Key
      : is_bookkeeping || action.is_whim || action.kind == ActionKind::Fence ? Weight::Own
      : exchanges_[index] || !action.is_access()                             ? Weight::Exchange
      : exchanged_cells_.contains(action.location)                           ? Weight::Shared
                                                                             : Weight::Own;
  const Folding folding = program.detail(instruction.where).folding;
  step.is_inner_work = instruction.where.in_library && action.is_access() && step.weight != Weight::Key &&
                       (step.weight == Weight::Own || folding == Folding::All ||
                        (folding == Folding::Plain && action.order == MemoryOrder::NonAtomic));
  return step;
}

ScheduleStep& Narration::add(ThreadId thread, StateId state, std::string words) {
  ScheduleStep& step = schedule_.emplace_back(place(thread, state));
  step.event = std::move(words);
  return step;
}

// A step that is left out is stored with the next one that is not.
void Narration::store_steps() {
  const Automaton& automaton = playback_.automaton();
  std::map<Location, std::set<ThreadId>> users;
  for (const PlayedStep& step : run_) users[step.action.location].insert(step.thread);
  schedule_.front().stored = stored_model(automaton.executable()->model) +
                             (automaton.program().is_thorough ? std::string(kStoredThorough) + '\n' : "") +
                             to_lines(store_assumptions(automaton.program(), automaton.blocks()));
  std::size_t shown = 0;
  for (std::size_t index = 0; index < run_.size(); ++index) {
    const PlayedStep& played = run_[index];
    StoredStep step = outline_of(automaton, played.thread, played.action);
    step.number = shown + 1;
    step.source = played.action.reads() ? static_cast<std::size_t>(played.source + 1) : 0;
    step.rank = witness_[index].rank;
    step.option = played.action.kind == ActionKind::Choose ? raw(witness_[index].option) : 0;
    step.is_binding = played.action.is_access()
                          ? users[played.action.location].size() > 1 &&
                                !is_one_of(instruction_of(played).op, Op::CheckAlive, Op::Announce)
                          : played.action.kind != ActionKind::Fence;
    schedule_[shown].stored += to_line(step);
    if (numbers_[index] != 0) ++shown;
  }
}

Schedule Narration::finish() {
  if (!schedule_.empty()) store_steps();
  return std::move(schedule_);
}

} // namespace tracecount
