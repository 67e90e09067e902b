#include "core/c/clang/linker_symbols.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/Demangle/Demangle.h>
#include <llvm/IR/Module.h>
#include <llvm/IRReader/IRReader.h>
#include <llvm/Object/ObjectFile.h>
#include <llvm/Support/SourceMgr.h>

#include <dlfcn.h>

namespace tracecount::c {

LinkerSymbols symbols_of_ir(const std::string& ir) {
  llvm::LLVMContext context;
  llvm::SMDiagnostic fault;
  LinkerSymbols symbols;
  const std::unique_ptr<llvm::Module> module =
      llvm::getLazyIRModule(llvm::MemoryBuffer::getMemBuffer(ir), fault, context, true);
  if (!module) return symbols;
  for (const llvm::GlobalValue& each : module->global_values()) {
    if (each.hasLocalLinkage() || each.hasExternalWeakLinkage() || each.hasAppendingLinkage()) continue;
    if (each.isDeclarationForLinker())
      symbols.undefined.insert(each.getName().str());
    else
      symbols.defined[each.getName().str()] = !each.isWeakForLinker();
  }
  return symbols;
}

std::set<std::string> symbols_defined_by_object(const std::string& path) {
  std::set<std::string> names;
  auto object = llvm::object::ObjectFile::createObjectFile(path);
  if (!object) return llvm::consumeError(object.takeError()), names;
  for (const llvm::object::SymbolRef& symbol : object->getBinary()->symbols()) {
    using Flags = llvm::object::SymbolRef;
    const auto flags = llvm::expectedToOptional(symbol.getFlags());
    const auto name = llvm::expectedToOptional(symbol.getName());
    if (flags && name && (*flags & (Flags::SF_Global | Flags::SF_Undefined)) == Flags::SF_Global)
      names.insert(name->str());
  }
  return names;
}

// A search in libstdc++ goes on in the libraries that it needs, which are those of C.
bool is_of_system(const std::string& symbol) {
  static void* const libraries = ::dlopen("libstdc++.so.6", RTLD_LAZY);
  for (const char* start :
       {"llvm.", "__tc_", "__VERIFIER_", "__atomic_", "__sync_", "__dso_handle", "__pthread_"})
    if (symbol.starts_with(start)) return true;
  return symbol == "atexit" || symbol == "pthread_atfork" || ::dlsym(libraries, symbol.c_str()) != nullptr;
}

std::string word_of_symbol(const std::string& symbol) {
  std::string name = llvm::demangle(symbol);
  name = name.substr(0, name.find("operator"));
  std::string word;
  int depth = 0;
  bool is_in_word = false;
  for (const char each : name) {
    if (each == '(' && depth == 0) break;
    depth += each == '<' || each == '[' ? 1 : each == '>' || each == ']' ? -1 : 0;
    const bool was_in_word = std::exchange(is_in_word, depth == 0 && (llvm::isAlnum(each) || each == '_'));
    if (is_in_word) word = (was_in_word ? word : "") + each;
  }
  return word.empty() ? "operator" : word;
}

} // namespace tracecount::c
