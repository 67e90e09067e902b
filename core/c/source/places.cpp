#include "core/c/source/places.hpp"

#include "core/c/clang.hpp"
#include "core/c/marks.hpp"
#include "core/support/text_input.hpp"

#include <fmt/core.h>
#include <llvm/Demangle/Demangle.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {
namespace {

bool is_cpp_library_file(std::string_view path) {
  return path.find("/c++/") != std::string_view::npos && path.find("/include/") != std::string_view::npos &&
         path.starts_with('/');
}

bool is_own_place(const llvm::DILocation& place) {
  const std::string_view function = place.getScope()->getSubprogram()->getName();
  return !is_system_file(place.getFilename()) &&
         !is_one_of(function, "reach_error", "__VERIFIER_error", "__VERIFIER_assert");
}

/// The instruction's own place, or else the start of its function.
const llvm::DILocation* place_of(const llvm::Instruction& instruction) {
  if (const llvm::DILocation* place = instruction.getDebugLoc().get()) return place;
  llvm::DISubprogram* function = instruction.getFunction()->getSubprogram();
  return function == nullptr ? nullptr : llvm::DILocation::get(function->getContext(), 0, 0, function);
}

unsigned line_of(const llvm::DILocation& place) {
  return place.getLine() != 0 ? place.getLine() : place.getScope()->getSubprogram()->getLine();
}

} // namespace

bool is_system_file(llvm::StringRef path) {
  const std::string_view name = path;
  return name.starts_with("/usr/include/") || name.starts_with("/usr/lib/") ||
         name.starts_with(kOwnHeaders) || is_cpp_library_file(name);
}

Origin origin_of(const llvm::DILocation& place) {
  for (const llvm::DILocation* outer = &place; outer != nullptr; outer = outer->getInlinedAt())
    if (is_own_place(*outer) && line_of(*outer) != 0)
      return {printable(outer->getFilename().str()), line_of(*outer), !is_own_place(place)};
  return {printable(place.getFilename().str()), 0, true};
}

Origin origin_of(const llvm::Instruction& instruction) {
  const bool in_runtime = has_mark(*instruction.getFunction(), Mark::Runtime);
  const llvm::DILocation* place = in_runtime ? nullptr : place_of(instruction);
  Origin origin = place != nullptr ? origin_of(*place)
                                   : Origin{printable(instruction.getModule()->getModuleIdentifier()),
                                            in_runtime ? 0U : 1U};
  origin.in_library |= in_runtime || has_mark(instruction, Mark::Runtime);
  return origin;
}

bool is_from_cpp_library(const llvm::Instruction& instruction) {
  const llvm::DILocation* place = instruction.getDebugLoc().get();
  return place != nullptr && (is_cpp_library_file(place->getFilename()) ||
                              std::string_view(place->getFilename()).starts_with(kOwnHeaders));
}

bool is_inlined_from(const llvm::Instruction& instruction,
                     std::initializer_list<std::string_view> functions) {
  for (const llvm::DILocation* place = instruction.getDebugLoc().get(); place != nullptr;
       place = place->getInlinedAt())
    if (std::ranges::count(
            functions, std::string_view(place->getScope()->getSubprogram()->getName().split('<').first)) != 0)
      return true;
  return false;
}

std::string callers_of(const llvm::Instruction& instruction) {
  std::string lines;
  for (const llvm::DILocation* place = place_of(instruction); place != nullptr; place = place->getInlinedAt())
    if (is_own_place(*place) && line_of(*place) != 0)
      lines +=
          fmt::format("\n  in {} at {}:{}", printable(place->getScope()->getSubprogram()->getName().str()),
                      printable(place->getFilename().str()), line_of(*place));
  return lines;
}

std::string source_name(llvm::StringRef symbol) {
  symbol = llvm::GlobalValue::dropLLVMManglingEscape(symbol);
  if (symbol.consume_front("llvm.x86."))
    return "__builtin_ia32_" +
           printable(symbol.rsplit('.').second.empty() ? symbol.str() : symbol.split('.').second.str());
  if (symbol.consume_front("llvm.")) return "__builtin_" + printable(symbol.split('.').first.str());
  for (const char* prefix : {"__isoc99_", "__isoc23_"}) symbol.consume_front(prefix);
  return printable(std::string_view(symbol).starts_with("_Z") ? llvm::demangle(symbol.str()) : symbol.str());
}

std::string name_if_own(const llvm::Function& function) {
  const llvm::DISubprogram* source = function.getSubprogram();
  if (source == nullptr) return has_mark(function, Mark::Runtime) ? "" : source_name(function.getName());
  if (is_system_file(source->getFilename())) return "";
  return source->getName() == "__invoke" ? "lambda" : printable(source->getName().str());
}

} // namespace tracecount::c
