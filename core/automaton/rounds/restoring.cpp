// Rounds of a spin loop that write, but put every value back. One kind refreshes a copy that is up to date,
// and another marks itself busy for a moment:
//
//     while (seen == 0) seen = flag;          do { busy = 1; done = flag; busy = 0; } while (!done);
//
// Such a round is idle in the sense of spin_rounds.cpp if no other thread touches those cells during it.
// Memory is then the same after the round as before it, and no one else has seen a difference.
//
// The round knows the earlier value of a cell if it reads the cell first, or if the round before has written
// it. It cannot know about the other threads, so it *claims* the cell. The automaton holds each claim against
// all accesses that it meets (tenancy.hpp). An access during the round is part of the very run that the round
// ends, so the automaton does meet it. The cell is then *contested*, and the search starts again with every
// write to it as an effect.
//
// The count of a `shared_ptr` needs no claim. If a round takes a reference and gives it back, and that was
// not the last one, then someone else has held one all along. So each other release was not the last one
// either, with or without the round.
#include "core/automaton/interpreter/interpreter.hpp"

namespace tracecount {
namespace {

/// False if the round cannot follow the cell.
bool follow_cell(Round& round, const Footstep& access) {
  constexpr std::size_t kMostCells = 24; // they are part of the thread's state
  const auto known = std::ranges::find_if(
      round.footsteps, [&](const Footstep& each) { return each.range.overlaps(access.range); });
  if (known == round.footsteps.end()) {
    if (round.footsteps.size() >= (access.is_written ? 2 * kMostCells : kMostCells)) return false;
    round.footsteps.push_back(access);
    return true;
  }
  if (known->range != access.range || known->is_reference_count != access.is_reference_count) return false;
  if (!known->is_written && access.before) known->before = access.before;
  known->now = access.is_reference_count ? known->now + access.now : access.now;
  known->is_written |= access.is_written;
  return true;
}

} // namespace

bool Interpreter::note_footstep(const Instruction& instruction, const Request& done, Value read,
                                const Effect& effect) {
  const Action& action = done.action;
  Footstep access{{done.address + action.shift / 8U, (action.bits + 7U) / 8U},
                  {},
                  effect.writes() ? effect.written : read,
                  effect.writes()};
  if (instruction.counts_references) {
    access = {access.range, 0, action.operand, true, true};
  } else {
    // An atomic load is mostly of what others write, and to remember it would only keep states apart.
    const bool is_atomic_load = !effect.writes() && action.order != MemoryOrder::NonAtomic;
    const Extent cell = blocks_.extent(access.range.start, access.range.bytes);
    if (is_atomic_load || action.is_partial() ||
        std::ranges::binary_search(program_.assumptions.restoring.contested, cell))
      return false;
    if (action.reads()) access.before = read;
  }
  std::erase_if(thread_.idling.rounds,
                [&](Round& round) { return !follow_cell(round, access) && access.is_written; });
  return true;
}

// What a round has not put back in private memory is left to the rule for stale memory.
bool Interpreter::has_restored(Round& round) {
  bool all = true;
  for (const Footstep& step : round.footsteps) {
    if (!step.is_written) continue;
    if (!step.is_reference_count) left_by_round_.push_back({step.range, step.now, step.now});
    if (step.before == step.now)
      std::erase(round.scribbled, step.range);
    else
      all &= is_private(step.range.start);
  }
  return all;
}

} // namespace tracecount
