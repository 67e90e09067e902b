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

/// Where an instruction can be blamed, this becomes an error only when a run reaches it.
class Unsupported : public InputError {
public:
  Unsupported(const Origin& origin, std::string thing)
      : InputError(origin.file + ':' + std::to_string(origin.line) + ": unsupported: " + thing),
        thing_(std::move(thing)) {}
  [[nodiscard]] const std::string& thing() const { return thing_; }

private:
  std::string thing_;
};

[[noreturn]] inline void refuse(const llvm::Instruction& instruction, const std::string& what) {
  throw Unsupported(origin_of(instruction), what);
}

} // namespace tracecount::c
