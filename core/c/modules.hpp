// Reading the files of a program into one module.
#pragma once

#include "core/load/c_request.hpp"

#include <llvm/IR/Module.h>

#include <span>

namespace tracecount::c {

/// `contents` has the IR of each file, as text or bitcode. Throws InputError if one is malformed, or if they
/// do not fit together.
std::unique_ptr<llvm::Module> link_files(std::span<const CFile> files, std::span<const std::string> contents,
                                         llvm::LLVMContext& context);

} // namespace tracecount::c
