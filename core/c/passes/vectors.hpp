// Vector types. Their arithmetic is done lane by lane, so the lowering only has to move whole vectors, and to
// take them apart (core/c/lowering/vectors.cpp). The instructions of SSE that are no such arithmetic are in
// runtime/libc/sse.c.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Call it again after passes that may make new operations on vectors.
void split_vectors(llvm::Module& module);

} // namespace tracecount::c
