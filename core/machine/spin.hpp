// Follows whether the current round of each open spin loop has had an effect. A round has none if it
// leaves shared memory and the thread's mutexes as it found them. It may write to blocks that no other
// thread can reach, if it allocated them itself, or if the loop's last round repeats the write and the
// round has not looked at such memory first.
#pragma once

#include "core/machine/thread_state.hpp"

namespace tracecount::spin {

/// The value of a spin register at the start of a round.
Value fresh_round(const ThreadState& thread);
bool was_idle(const ThreadState& thread, Value round);

void note_read(const Bytecode& program, ThreadState& thread, Address address);
/// `repeated_in` is the spin register of the loop whose last round repeats this write, if any.
void note_write(const Bytecode& program, ThreadState& thread, Address address, Value value,
                Register repeated_in);
/// As in GenMC, a round that locks twice is a retry and no wait.
void note_lock(const Bytecode& program, ThreadState& thread);
/// The thread releases `held[index]`.
void note_unlock(const Bytecode& program, ThreadState& thread, std::size_t index);
void note_effect(const Bytecode& program, ThreadState& thread);
/// Another thread may come to see `value`.
void note_escape(ThreadState& thread, Value value);

} // namespace tracecount::spin
