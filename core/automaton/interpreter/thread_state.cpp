#include "core/automaton/interpreter/thread_state.hpp"

#include "core/support/bytes/bytes.hpp"

namespace tracecount {
namespace {

/// Calls `visit` with the index of each register that the paused frame must keep.
template <class Visit> void for_each_live(const Executable& executable, const Frame& frame, Visit visit) {
  const std::vector<Register>& live = executable.live[frame.pc];
  for (const Register reg : live) visit(frame.base + raw(reg));
  for (const LocalArray& array : executable.program.functions[frame.function].arrays)
    if (std::ranges::binary_search(live, array.handle))
      for (std::size_t cell = 1; cell <= array.size; ++cell) visit(frame.base + raw(array.handle) + cell);
}

/// A round is open for as long as it can still reach its end, which uses the register that it began with.
bool is_open(const Executable& executable, const std::vector<Frame>& frames, const Round& round) {
  return round.depth <= frames.size() &&
         std::ranges::binary_search(executable.live[frames[round.depth - 1].pc],
                                    executable.program.code[round.begin].result);
}

} // namespace

Pc ThreadState::place(const Bytecode& program) const {
  for (auto frame = frames.rbegin(); frame != frames.rend(); ++frame)
    if (program.code[frame->pc].where.line != 0) return frame->pc;
  return frames.back().pc;
}

void ThreadState::pack(const Executable& executable, std::string& out) const {
  const bool has_names = executable.program.threads_have_names;
  out.clear();
  put(out, status);
  put(out, name);
  put(out, held);
  if (executable.has_notes) put(out, runtime.rehearses);
  if (executable.program.finds_leaks)
    put(out, status == ActionKind::Ended ? std::vector<Value>() : runtime.pinned);
  if (!running() && status != ActionKind::Spinning) {
    put(out, has_names ? stop.result : 0);
    put(out, has_names && stop.returned);
    put(out, stop.failure);
    // The calls that have led to a failure give its lines.
    if (!stop.failure.empty())
      for (const Frame& frame : frames) put(out, frame.pc);
    return;
  }
  put(out, kin.joined_all);
  if (!executable.program.read_only.empty()) put(out, only_reads);
  if (executable.has_mortals) put(out, living);
  if (executable.has_notes) put(out, runtime.notes);
  if (has_names) {
    put(out, kin.children);
    put(out, allocations);
    put(out, kin.joined);
    put(out, pieces.bytes_done);
    put(out, pieces.gathered);
  }
  if (executable.spin_loops) {
    put(out, idling.published);
    put(out, idling.stale);
    put(out, idling.stale.empty() && running() ? Pc{} : idling.spin_loop);
    const auto open = [&](const Round& round) { return is_open(executable, frames, round); };
    put_varint(out, static_cast<std::uint64_t>(std::ranges::count_if(idling.rounds, open)));
    for (const Round& round : idling.rounds)
      if (open(round)) put(out, round);
  }
  for (const Frame& frame : frames) {
    put(out, frame.function);
    put(out, frame.pc);
    for_each_live(executable, frame, [&](std::size_t index) { put(out, registers[index]); });
  }
}

void ThreadState::unpack(const Executable& executable, std::string_view in) {
  frames.clear();
  stop.failure.clear();
  take(in, status);
  take(in, name);
  take(in, held);
  if (executable.has_notes) take(in, runtime.rehearses);
  if (executable.program.finds_leaks) take(in, runtime.pinned);
  if (!running() && status != ActionKind::Spinning) {
    take(in, stop.result);
    take(in, stop.returned);
    take(in, stop.failure);
    while (!in.empty()) take(in, frames.emplace_back().pc);
    return;
  }
  stop.result = 0;
  stop.returned = false;
  take(in, kin.joined_all);
  if (!executable.program.read_only.empty()) take(in, only_reads);
  if (executable.has_mortals) take(in, living);
  if (executable.has_notes) take(in, runtime.notes);
  if (executable.program.threads_have_names) {
    take(in, kin.children);
    take(in, allocations);
    take(in, kin.joined);
    take(in, pieces.bytes_done);
    take(in, pieces.gathered);
  }
  if (executable.spin_loops) {
    take(in, idling.published);
    take(in, idling.stale);
    take(in, idling.spin_loop);
    take(in, idling.rounds);
  }
  for (std::size_t base = 0; !in.empty();) {
    Frame& frame = frames.emplace_back();
    take(in, frame.function);
    take(in, frame.pc);
    frame.base = base;
    base += executable.program.functions[frame.function].registers;
    if (registers.size() < base) registers.resize(base);
    for_each_live(executable, frame, [&](std::size_t index) { take(in, registers[index]); });
  }
}

} // namespace tracecount
