// Where a program throws exceptions, and whether it can catch one.
#pragma once

#include "core/c/dialect.hpp"

#include <llvm/IR/Module.h>

#include <string>
#include <vector>

namespace tracecount::c {

/// Whether it is a virtual method of a stream buffer that is not the library's. Only those can throw into a
/// stream.
bool is_of_another_buffer(const llvm::Function& function);

/// Whether some handler does more than clean up and throw again, as those in the library's containers do.
/// Those of its streams count only if a buffer is not the library's.
bool has_handlers(const llvm::Module& module);

/// As in `std::out_of_range`, if the symbol is one of the functions through which the library throws; else
/// empty.
std::string type_thrown_by(llvm::StringRef symbol);

/// The functions that may come back with an exception. With `redirects`, the library's own become those of
/// the runtime.
std::vector<std::string> throwing_functions(llvm::Module& module, bool redirects, const Dialect& dialect);

/// Lets each exception carry its type and its line, for the message if nothing catches it.
void describe_throws(llvm::Module& module);

} // namespace tracecount::c
