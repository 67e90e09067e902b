// The interpreter's use of native code.
//
// Native code either ends where the interpreter would have come to, with the same live registers and the same
// work done, or it gives up. The thread then goes back to before it, and the rest of the step is interpreted.
// So every bug, refusal and limit comes from the interpreter alone.
#include "core/automaton/interpreter/interpreter.hpp"

namespace tracecount {

bool Interpreter::run_natively(std::uint64_t last) {
  constexpr std::ptrdiff_t kMostStackBytes = 512 << 10;
  const NativeEntry entry = native_entry(pc());
  if (entry == nullptr) return false;
  Frame& frame = thread_.frames.back();
  if (executable_.has_arrays && !native_.has_restart) {
    native_.has_restart = true;
    native_.frames = thread_.frames;
    native_.registers.assign(thread_.registers.data(), thread_.registers.data() + frame.base +
                                                           program_.functions[frame.function].registers);
    native_.work = work_;
  }
  const NativeRoom room{thread_.registers.data(), std::ssize(thread_.registers), kMostLocalValues,
                        static_cast<const char*>(__builtin_frame_address(0)) - kMostStackBytes};
  const auto fuel = static_cast<std::int64_t>(last - work_);
  const NativeExit exit = entry(&room, static_cast<std::int64_t>(frame.base),
                                std::int64_t{kMostCallDepth} - std::ssize(thread_.frames), fuel);
  if (exit.fuel >= 0) {
    work_ += static_cast<std::uint64_t>(fuel - exit.fuel);
    native_.done += static_cast<std::uint64_t>(fuel - exit.fuel);
    frame.pc = static_cast<Pc>(exit.place / 2);
    if (exit.place % 2 != 0) { // what a return does besides
      just_read_.reset();
      arguments_.clear();
    }
    return true;
  }
  native_.in_use = nullptr;
  native_.has_given_up = true;
  if (native_.has_restart) {
    thread_.frames = native_.frames;
    std::ranges::copy(native_.registers, thread_.registers.begin());
    work_ = native_.work;
  }
  return true;
}

void Interpreter::note_hot_spot(std::uint64_t work_of_step) {
  constexpr std::uint64_t kLongStep = 1U << 22U;
  if (native_.has_given_up || tally_ != nullptr) return;
  native_.code = executable_.hot_spots->sample(thread_.frames, work_of_step >= kLongStep);
  native_.in_use = native_.code.get();
}

} // namespace tracecount
