#include "core/machine/thread_state.hpp"

#include "core/support/bytes.hpp"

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

} // namespace

void ThreadState::pack(const Executable& executable, std::string& out) const {
  out.clear();
  put(out, status);
  put(out, name);
  put(out, held);
  if (!running()) {
    put(out, executable.program.threads_have_names ? result : 0);
    put(out, failure);
    if (status == ActionKind::Failed) put(out, frames.back().pc);
    return;
  }
  put(out, joined_all);
  if (executable.program.threads_have_names) {
    put(out, children);
    put(out, memory_used);
    put(out, published);
    put(out, joined);
  }
  for (const Frame& frame : frames) {
    put(out, frame.function);
    put(out, frame.pc);
    for_each_live(executable, frame, [&](std::size_t index) { put(out, registers[index]); });
  }
}

void ThreadState::unpack(const Executable& executable, std::string_view in) {
  frames.clear();
  failure.clear();
  take(in, status);
  take(in, name);
  take(in, held);
  if (!running()) {
    take(in, result);
    take(in, failure);
    if (status == ActionKind::Failed) take(in, frames.emplace_back().pc);
    return;
  }
  take(in, joined_all);
  if (executable.program.threads_have_names) {
    take(in, children);
    take(in, memory_used);
    take(in, published);
    take(in, joined);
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
