#include "core/c/source/places.hpp"

#include "core/c/dialect.hpp"
#include "core/c/marks.hpp"
#include "core/support/files/text_input.hpp"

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

bool is_standard_file(std::string_view path) {
  return is_cpp_library_file(path) || path.starts_with(kOwnHeaders);
}

std::string_view function_at(const llvm::DILocation& place) {
  return place.getScope()->getSubprogram()->getName().split('<').first;
}

std::string text_of(const llvm::DILocation& place) {
  return fmt::format("{}:{}", printable(place.getFilename().str()), line_of(place));
}

bool is_in_compiled_file(const llvm::DILocation& place) {
  const llvm::DICompileUnit* unit = place.getScope()->getSubprogram()->getUnit();
  const auto bare = [](llvm::StringRef path) { return path.substr(path.rfind('/') + 1); };
  return unit == nullptr || unit->getFilename() == "<stdin>" ||
         bare(unit->getFilename()) == bare(place.getFilename());
}

/// With its class, and without the arguments of templates: `map::operator[]`.
std::string short_name_of(const llvm::DISubprogram& function) {
  const auto bare = [](llvm::StringRef name) {
    return (name.find("operator") == 0 ? name : name.split('<').first).str();
  };
  const auto* owner = llvm::dyn_cast_or_null<llvm::DICompositeType>(function.getScope());
  std::string scope = owner == nullptr ? "" : bare(owner->getName());
  if (scope == "basic_string") scope = "string";
  return printable((scope.empty() || scope.front() == '_' ? "" : scope + "::") + bare(function.getName()));
}

/// In a library other than the standard one. Atomics mostly come wrapped from a header of their own, and then
/// the line that uses them says more.
std::string line_inside(const std::vector<const llvm::DILocation*>& calls, bool is_atomic) {
  std::vector<const llvm::DILocation*> places;
  for (const llvm::DILocation* place : calls)
    if (is_system_file(place->getFilename()) && !is_standard_file(place->getFilename()))
      places.push_back(place);
  for (const llvm::DILocation* place : places)
    if (!is_atomic || place->getFilename() != places.front()->getFilename() ||
        place->getFilename() == places.back()->getFilename())
      return text_of(*place);
  return "";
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

PlaceDetail detail_of(const llvm::Instruction& instruction, const std::string& callee) {
  std::vector<const llvm::DILocation*> calls; // in libraries, from the innermost
  const llvm::DILocation* own = instruction.getDebugLoc().get();
  for (; own != nullptr && !is_own_place(*own); own = own->getInlinedAt()) calls.push_back(own);
  PlaceDetail detail{.inside = line_inside(calls, instruction.isAtomic()),
                     .call =
                         calls.empty() ? callee : short_name_of(*calls.back()->getScope()->getSubprogram()),
                     .is_in_header = own != nullptr && !is_in_compiled_file(*own)};
  for (; detail.is_in_header && own != nullptr && detail.caller.empty(); own = own->getInlinedAt())
    if (is_in_compiled_file(*own)) detail.caller = text_of(*own);
  if (has_mark(instruction, Mark::Runtime) || is_from_cpp_library(instruction))
    detail.folding = Folding::Plain;
  // These keep queues under locks of their own.
  for (const char* part : {"cond", "cnd_", "barrier", "atexit", "syscall"})
    if (has_mark(instruction, Mark::Runtime) && callee.find(part) != std::string::npos)
      detail.folding = Folding::All;
  return detail;
}

bool is_from_cpp_library(const llvm::Instruction& instruction) {
  const llvm::DILocation* place = instruction.getDebugLoc().get();
  return place != nullptr && is_standard_file(place->getFilename());
}

bool is_inlined_from(const llvm::Instruction& instruction,
                     std::initializer_list<std::string_view> functions) {
  for (const llvm::DILocation* place = instruction.getDebugLoc().get(); place != nullptr;
       place = place->getInlinedAt())
    if (std::ranges::count(functions, function_at(*place)) != 0) return true;
  return false;
}

bool is_foreign_within(const llvm::Instruction& instruction, std::string_view function) {
  bool is_foreign = false;
  for (const llvm::DILocation* place = instruction.getDebugLoc().get(); place != nullptr;
       place = place->getInlinedAt()) {
    if (function_at(*place) == function) return is_foreign;
    is_foreign |= !is_standard_file(place->getFilename());
  }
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
  if (symbol.consume_front("llvm.x86.")) {
    std::string name = symbol.contains('.') ? symbol.split('.').second.str() : symbol.str();
    std::erase(name, '.');
    return "__builtin_ia32_" + printable(name);
  }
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
