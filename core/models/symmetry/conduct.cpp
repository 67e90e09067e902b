#include "core/models/symmetry/conduct.hpp"

#include <fmt/core.h>

namespace tracecount {

bool Conduct::catch_up(Automaton& automaton) {
  const Automaton::Size size = automaton.size();
  const bool is_behind = seen_.steps != size.steps;
  for (; seen_.states < size.states; ++seen_.states) {
    note_state(automaton, make_id<StateId>(seen_.states));
    gifts_.note_state(automaton, make_id<StateId>(seen_.states));
  }
  for (; seen_.steps < size.steps; ++seen_.steps) {
    const Automaton::Step step = automaton.steps()[seen_.steps];
    gifts_.note_step(automaton, step);
    const Action& next = automaton.action(step.to);
    if (step.to != automaton.action(step.from).child && !next.is_event() && next.kind != ActionKind::Failed)
      note_end(automaton, step.from);
  }
  return is_behind;
}

void Conduct::note_state(Automaton& automaton, StateId state) {
  const Action action = automaton.action(state);
  const ThreadState& thread = automaton.inspect(state);
  const ThreadName name = thread.name;
  if (action.kind == ActionKind::Ended && action.operand != 0) with_results_.insert(name);
  if (!action.is_event()) return;
  const Stage stage{name, thread.kin.children, thread.kin.joined};
  if (stage.children != 0) {
    const bool is_plain = action.is_access() && action.order == MemoryOrder::NonAtomic;
    const auto [deed, is_new] =
        deeds_[stage].try_emplace({action.kind, is_plain ? action.location : Location::None});
    if (is_new) deed->second = automaton.where(state);
  }
  if (action.is_access()) {
    Cell& cell = cells_.grow_to(action.location);
    if (cell.users.size() < 2) cell.users.insert(name);
    if (cell.writers.size() < 2 && action.may_write()) cell.writers.insert(name);
  }
  if (action.other == ThreadId::None) return;
  with_kin_.insert(name);
  const ThreadName other = automaton.name(action.other);
  if (action.kind == ActionKind::Join) {
    joiners_[other].insert(name);
    return;
  }
  const Start start{name, automaton.request(state).function, action.operand};
  Child& child =
      children_.try_emplace(other, Child{start, stage.children, false, automaton.display_name(action.other)})
          .first->second;
  child.varies |= child.start != start;
}

// A thread that has stopped has forgotten its kin.
void Conduct::note_end(Automaton& automaton, StateId last) {
  const Action action = automaton.action(last);
  const ThreadState& thread = automaton.inspect(last);
  Stage stage{thread.name, thread.kin.children + (action.kind == ActionKind::Spawn ? 1 : 0),
              thread.kin.joined};
  if (action.kind == ActionKind::Join) stage.joined.push_back(automaton.name(action.other));
  if (stage.children != 0) deeds_[stage].try_emplace({ActionKind::Ended}, automaton.where(last));
}

bool Conduct::is_lone(ThreadName parent, Deed deed) const {
  if (deed.plain_cell == Location::None) return false;
  const Cell& cell = cells_[deed.plain_cell];
  return std::ranges::all_of(deed.kind == ActionKind::Read ? cell.writers : cell.users,
                             [&](ThreadName each) { return each == parent; });
}

std::string Conduct::objection_at(const Stage& stage, const AlikeGroup& group) const {
  const auto holds_of_some = [&](auto test) {
    return std::ranges::any_of(group.names, test) && !std::ranges::all_of(group.names, test);
  };
  const bool is_starting =
      holds_of_some([&](ThreadName each) { return children_.at(each).number < stage.children; });
  const bool is_joining =
      holds_of_some([&](ThreadName each) { return std::ranges::count(stage.joined, each) != 0; });
  if (!is_starting && !is_joining) return {};
  const ActionKind more_of_it = is_starting ? ActionKind::Spawn : ActionKind::Join;
  for (const auto& [deed, where] : deeds_.at(stage))
    if (deed.kind != more_of_it && (is_joining || deed.kind != ActionKind::Choose) &&
        !is_lone(stage.parent, deed) &&
        (deed.plain_cell == Location::None || !gifts_.is_gift(group, deed.plain_cell)))
      return fmt::format("their parent {} at {} when it has {} only some of them",
                         deed.kind == ActionKind::Ended ? "stops" : "acts", where,
                         is_starting ? "started" : "joined");
  return {};
}

std::string Conduct::objection_to(const AlikeGroup& group, bool uses_results) const {
  const Start& start = children_.at(group.names.front()).start;
  const auto has_that_argument = [&](ThreadName each) {
    return children_.at(each).start.argument == start.argument;
  };
  if (group.gifts.empty() ? !std::ranges::all_of(group.names, has_that_argument) : !gifts_.start_alike(group))
    return "their arguments differ";
  for (const ThreadName each : group.names) {
    if (children_.at(each).varies || children_.at(each).start.function != start.function)
      return "they are not started alike in every run";
    if (with_kin_.contains(each)) return "they start or join threads";
    if (uses_results && with_results_.contains(each)) return "their results may be used";
    if (joiners_.contains(each) && joiners_.at(each) != std::set{start.parent})
      return "another thread than their parent joins one";
  }
  for (auto stage = deeds_.lower_bound({start.parent});
       stage != deeds_.end() && stage->first.parent == start.parent; ++stage)
    if (std::string objection = objection_at(stage->first, group); !objection.empty()) return objection;
  return {};
}

} // namespace tracecount
