// memset, memcpy and memmove, as accesses that cover every byte. They take no notice of types: the automaton
// cuts an access into the pieces that the rest of the program uses
// (core/support/assumptions/memory_layout.hpp).
#pragma once

#include <llvm/IR/Function.h>

namespace tracecount::c {

enum class Which : std::uint8_t { Shared, All };

/// `Which::Shared` leaves those among locals to SROA.
void expand_block_operations(llvm::Function& function, Which which);

/// Marks the loads with which clang carries a small struct to or from a call, or keeps the neighbours of a
/// bit-field. It must see the IR as clang made it.
void mark_carried_bytes(llvm::Function& function);

} // namespace tracecount::c
