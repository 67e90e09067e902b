// The conventions of SV-COMP, the competition on software verification.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// The name that runtime/threads/mutexes.c gives to the mutex of all atomic sections.
inline constexpr std::string_view kAtomicSectionMutex = "<atomic section>";

/// A function named `__VERIFIER_atomic_…` is an atomic section, and the helpers mean what their names say,
/// whatever bodies they were given. `reach_error` does so only under the competition's rules.
void apply_svcomp_names(llvm::Module& module, bool under_its_rules);

/// Makes each access that may conflict with one inside an atomic section a section of its own. Then nothing
/// that matters can fall inside a section: any other access can be moved out of it without changing the
/// execution.
void keep_others_out_of_sections(llvm::Module& module);

} // namespace tracecount::c
