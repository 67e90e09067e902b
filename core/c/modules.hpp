// Reading the files of a program into one module.
#pragma once

#include "core/c/clang/units.hpp"

#include <llvm/IR/Module.h>

#include <span>

namespace tracecount::c {

/// Their IR is text or bitcode. Only the first `named` ones keep their test cases. Throws InputError if one
/// is malformed, or if they do not fit together.
std::unique_ptr<llvm::Module> link_units(std::span<const Unit> units, std::size_t named,
                                         llvm::LLVMContext& context);

} // namespace tracecount::c
