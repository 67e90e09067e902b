#pragma once

#include "core/support/text_input.hpp"
#include "tracecount/errors.hpp"

#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/Instruction.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {

struct Origin {
  std::string file;
  unsigned line;
};

/// The instruction's own line, or else that of its function.
inline Origin origin_of(const llvm::Instruction& instruction) {
  if (const llvm::DILocation* place = instruction.getDebugLoc().get();
      place != nullptr && place->getLine() != 0)
    return {printable(place->getFilename().str()), place->getLine()};
  if (const llvm::DISubprogram* function = instruction.getFunction()->getSubprogram())
    return {printable(function->getFilename().str()), function->getLine()};
  return {printable(instruction.getModule()->getModuleIdentifier()), 1};
}

[[noreturn]] inline void refuse(const llvm::Instruction& instruction, const std::string& what) {
  const Origin origin = origin_of(instruction);
  throw InputError(origin.file + ':' + std::to_string(origin.line) + ": unsupported: " + what);
}

} // namespace tracecount::c
