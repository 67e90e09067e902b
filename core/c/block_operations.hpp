#pragma once

#include <llvm/IR/Function.h>

namespace tracecount::c {

/// Metadata on the branch of a loop that the source does not have, so that `--unroll` leaves it alone.
inline constexpr const char* kGeneratedLoop = "tracecount.generated";

/// Replaces memset, memcpy, memmove and the passing of small structs by one access for each scalar field that
/// they cover, so that they meet the program's other accesses at the same sizes.
void expand_block_operations(llvm::Function& function);

} // namespace tracecount::c
