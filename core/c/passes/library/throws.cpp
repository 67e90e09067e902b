#include "core/c/passes/library/throws.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/library/reach.hpp"
#include "core/c/source/places.hpp"
#include "tracecount/names.hpp"

#include <fmt/core.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>

namespace tracecount::c {
namespace {

constexpr std::string_view kOwnThrower = "__tc_throw_";

std::ptrdiff_t calls_in(const llvm::Function& function, std::string_view callee) {
  return llvm::count_if(llvm::instructions(function), [&](const llvm::Instruction& each) {
    const auto* call = llvm::dyn_cast<llvm::CallBase>(&each);
    return call != nullptr && std::string_view(call->getCalledOperand()->getName()) == callee;
  });
}

/// As in `out_of_range_fmt`.
std::string thrower_name(llvm::StringRef symbol) {
  std::size_t length = 0;
  if (symbol.consume_front(kOwnThrower)) return symbol.str();
  if (symbol == "__cxa_bad_cast" || symbol == "__cxa_bad_typeid") return symbol.drop_front(6).str();
  if (symbol == "__cxa_throw_bad_array_new_length") return symbol.drop_front(12).str();
  if (!symbol.consume_front("_ZSt") || symbol.consumeInteger(10, length)) return "";
  symbol = symbol.take_front(length);
  return symbol.consume_front("__throw_") ? symbol.str() : "";
}

bool can_be_caught(const llvm::Module& module, const std::string& name, const Dialect& dialect) {
  if (is_one_of(name, "regex_error", "bad_exception")) return false;
  if (dialect.is_past_format_3 ||
      !is_one_of(name, "ios_failure", "bad_alloc", "bad_array_new_length", "length_error"))
    return true;
  const std::string type = name == "length_error" ? name : "bad_alloc";
  return name != "ios_failure" &&
         module.getNamedGlobal(fmt::format("_ZTISt{}{}", type.size(), type)) != nullptr;
}

} // namespace

bool is_of_another_buffer(const llvm::Function& function) {
  const llvm::DISubprogram* source = function.getSubprogram();
  return source != nullptr && function.getName().find("_ZNSt") != 0 &&
         is_one_of(std::string_view(source->getName()), "overflow", "underflow", "uflow", "xsputn", "xsgetn",
                   "sync", "pbackfail", "showmanyc", "seekoff", "seekpos");
}

bool has_handlers(const llvm::Module& module) {
  if (!uses_any(module, {"__cxa_begin_catch"})) return false;
  const bool has_another_buffer = llvm::any_of(module, is_of_another_buffer);
  return llvm::any_of(module, [&](const llvm::Function& function) {
    if (!function.hasPersonalityFn()) return false;
    if (has_mark(function, Mark::Runtime)) return has_another_buffer;
    const llvm::DISubprogram* source = function.getSubprogram();
    const bool is_of_library = source != nullptr && is_system_file(source->getFilename());
    return calls_in(function, "__cxa_begin_catch") >
           (is_of_library ? calls_in(function, "__cxa_rethrow") : 0);
  });
}

std::string type_thrown_by(llvm::StringRef symbol) {
  const std::string name = thrower_name(symbol);
  return name.empty() ? "" : "std::" + name.substr(0, name.find("_fmt"));
}

std::vector<std::string> throwing_functions(llvm::Module& module, bool redirects, const Dialect& dialect) {
  std::vector<std::string> names{"__cxa_throw", "__cxa_rethrow",
                                 "_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE"};
  for (llvm::Function& function : module) {
    const std::string name = function.isDeclaration() ? thrower_name(function.getName()) : "";
    if (name.empty() || !can_be_caught(module, name, dialect)) continue;
    if (const std::string own = std::string(kOwnThrower) + name; redirects && function.getName() != own) {
      if (llvm::Function* earlier = module.getFunction(own))
        function.replaceAllUsesWith(llvm::ConstantExpr::getPointerCast(earlier, function.getType()));
      else
        function.setName(own);
    }
    names.push_back(function.getName().str());
  }
  return names;
}

void describe_throws(llvm::Module& module) {
  constexpr std::string_view kRecord = "typeinfo for ";
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction);
      const std::string_view callee =
          call == nullptr ? "" : std::string_view(call->getCalledOperand()->getName());
      std::string type = callee.starts_with(kOwnThrower) ? type_thrown_by(callee) : "";
      if (is_one_of(callee, "__cxa_throw", "__cxa_init_primary_exception")) {
        const std::string record = source_name(call->getArgOperand(1)->stripPointerCasts()->getName());
        type = record.starts_with(kRecord) ? record.substr(kRecord.size()) : "exception";
      }
      if (type.empty()) continue;
      const Origin origin = origin_of(instruction);
      llvm::IRBuilder<> out(call);
      llvm::Value* text = out.CreateGlobalStringPtr(
          origin.line == 0 ? fmt::format("a {} from a library", type)
                           : fmt::format("the {} thrown at {}:{}", type, origin.file, origin.line));
      out.CreateCall(module.getOrInsertFunction("__tc_describe_throw", out.getVoidTy(), text->getType()),
                     text);
    }
}

} // namespace tracecount::c
