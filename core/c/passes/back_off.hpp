// Back-off: a waiter counts its failed rounds, but only to choose how long to do nothing. The counter keeps
// each round from being idle. Since doing nothing is no event, all of that is dead code, and removing it
// changes no run.
#pragma once

#include <llvm/IR/Function.h>

namespace tracecount::c {

/// Removes the yields and the sleeps that no one times from loops, so that their arguments can die.
void remove_idle_calls_in_loops(llvm::Function& function);

/// The languages let a compiler assume that a loop ends. A loop that is removed must really do so.
void forget_promises_of_progress(llvm::Function& function);

/// Removes one such counter, with all that it steers. False if there is none. The loops must be in simplified
/// form.
bool remove_back_off_counter(llvm::Function& function);

} // namespace tracecount::c
