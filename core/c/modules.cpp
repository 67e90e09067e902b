#include "core/c/modules.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/test_cases.hpp"
#include "core/support/files/text_input.hpp"

#include <fmt/core.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/DiagnosticPrinter.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/InstrTypes.h>
#include <llvm/IR/Verifier.h>
#include <llvm/IRReader/IRReader.h>
#include <llvm/Linker/Linker.h>
#include <llvm/Support/SourceMgr.h>

namespace tracecount::c {
namespace {

/// Without a handler, LLVM prints its warnings and ends the process at an error.
struct KeepErrors final : llvm::DiagnosticHandler {
  std::string errors;

  bool handleDiagnostics(const llvm::DiagnosticInfo& diagnostic) override {
    llvm::raw_string_ostream text(errors);
    llvm::DiagnosticPrinterRawOStream printer(text);
    if (diagnostic.getSeverity() == llvm::DS_Error) diagnostic.print(printer);
    return true;
  }
};

/// Makes IR from elsewhere look like ours: passes may change it, and it assumes nothing of its arithmetic.
/// Only in code that no optimiser has seen does a signed overflow mean that the source has one.
void adopt(llvm::Module& module, const std::string& name) {
  std::string faults;
  llvm::raw_string_ostream text(faults);
  if (llvm::verifyModule(module, &text))
    throw InputError(
        fmt::format("{}: this IR is malformed: {}", name, printable(faults.substr(0, faults.find('\n')))));
  for (llvm::Function& function : module) {
    const bool is_as_written = function.hasOptNone();
    function.removeFnAttr(llvm::Attribute::OptimizeNone);
    if (is_as_written) continue;
    mark(function, Mark::Optimised);
    for (llvm::Instruction& instruction : llvm::instructions(function))
      if (llvm::isa<llvm::BinaryOperator>(instruction)) instruction.dropPoisonGeneratingFlags();
  }
}

std::unique_ptr<llvm::Module> parse(const Unit& unit, llvm::LLVMContext& context) {
  const CFile& file = unit.file;
  const std::string name = printable(file.path);
  llvm::SMDiagnostic fault;
  std::unique_ptr<llvm::Module> module =
      llvm::parseIR(llvm::MemoryBufferRef(unit.ir.value(), file.path), fault, context);
  if (!module)
    throw InputError(
        fmt::format("{0}:{1}: LLVM {2} cannot read this IR: {3}\nIt must come from clang {2} or older.", name,
                    std::max(fault.getLineNo(), 1), LLVM_VERSION_MAJOR, printable(fault.getMessage().str())));
  if (module->getDataLayout().getPointerSize() != 8 || module->getDataLayout().isBigEndian())
    throw InputError(name + ":1: unsupported: a target that is not little-endian with pointers of 64 bits");
#if LLVM_VERSION_MAJOR >= 19
  module->setIsNewDbgInfoFormat(false); // declarations of variables stay instructions, as in LLVM 14
#endif
  if (file.kind == CFile::Kind::Ir) adopt(*module, name);
  return module;
}

} // namespace

std::unique_ptr<llvm::Module> link_units(std::span<const Unit> units, std::size_t named,
                                         llvm::LLVMContext& context) {
  auto handler = std::make_unique<KeepErrors>();
  const std::string& errors = handler->errors;
  context.setDiagnosticHandler(std::move(handler));
  std::unique_ptr<llvm::Module> program = parse(units.front(), context);
  llvm::Linker linker(*program);
  for (std::size_t index = 1; index < units.size(); ++index) {
    std::unique_ptr<llvm::Module> next = parse(units[index], context);
    if (index >= named) drop_tests(*next);
    if (linker.linkInModule(std::move(next)))
      throw InputError(fmt::format("{}: this cannot be linked with the files before it: {}",
                                   printable(units[index].file.path), printable(errors)));
  }
  return program;
}

} // namespace tracecount::c
