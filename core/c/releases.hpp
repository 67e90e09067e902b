// What earlier releases made of a program, so that their checkpoints resume. All that the front end knows of
// them is here.
//
// A checkpoint names its program by a digest of clang's output, so clang is run again as that release ran it.
// And it names the unfinished work by paths in D(P), which are good only if the program has the same tree
// today.
#pragma once

#include "core/load/c_request.hpp"
#include "core/support/files/checkpoint.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// The flag for debugging information, in today's format or in the one that the request asks about.
const char* debug_flag(const CRequest& request);

/// Likewise. `contents` has the IR of each file.
std::string identity_of(const CRequest& request, const std::vector<std::string>& contents);

/// Call it when the runtime has been linked and unused functions are gone, before anything is inlined.
void note_new_meanings(llvm::Module& module);

/// Of a simplified module. It may say no when the tree is the same, which only costs time.
bool has_former_tree(llvm::Module& module, const CRequest& request);

} // namespace tracecount::c
