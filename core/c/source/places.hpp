// Where an instruction comes from, in the user's terms.
#pragma once

#include "core/program/bytecode.hpp"
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/Instruction.h>

namespace tracecount::c {

struct Origin {
  std::string file;
  unsigned line = 0;       ///< 0 if no line of the user's has it inlined
  bool in_library = false; ///< the line only calls it
};

bool is_system_file(llvm::StringRef path);

/// The innermost line that is the user's. That skips the system's headers, and helpers such as `reach_error`.
Origin origin_of(const llvm::Instruction& instruction);
Origin origin_of(const llvm::DILocation& place);

/// `callee` is the external function that the source calls at that place, if any.
PlaceDetail detail_of(const llvm::Instruction& instruction, const std::string& callee);

/// Whether it is part of the C++ library's headers.
bool is_from_cpp_library(const llvm::Instruction& instruction);

/// Whether it has been inlined from a function of one of these names, without their scopes and template
/// arguments.
bool is_inlined_from(const llvm::Instruction& instruction, std::initializer_list<std::string_view> functions);

/// Whether the function of this name, which is the C++ library's, has it inlined through code from elsewhere.
bool is_foreign_within(const llvm::Instruction& instruction, std::string_view function);

/// A line for each of the user's functions that it has been inlined into, innermost first.
std::string callers_of(const llvm::Instruction& instruction);

/// As the source would name it: `sscanf`, `__builtin_ctz`, `std::thread::join()`.
std::string source_name(llvm::StringRef symbol);

/// Empty for a function of a library.
std::string name_if_own(const llvm::Function& function);

} // namespace tracecount::c
