// What the source says of an access, and later passes would hide. The report of a race needs it.
#pragma once

#include <llvm/IR/Function.h>

namespace tracecount::c {

/// Gives Mark::Volatile, and notes the bit-fields. It must see the IR as clang made it.
void note_accesses(llvm::Function& function);

/// The lowest of the bits that it is for, if it is to a bit-field. For any other access this means nothing.
std::uint8_t first_bit_of(const llvm::Instruction& access);

} // namespace tracecount::c
