// tracecount-c: compiles the files of a program with clang, links them, and lowers the IR to bytecode.
#include "core/c/clang.hpp"
#include "core/c/lowering/lower.hpp"
#include "core/c/modules.hpp"
#include "core/c/passes/library/svcomp.hpp"
#include "core/c/passes/simplify.hpp"
#include "core/c/releases.hpp"
#include "core/support/bytes/bytes.hpp"
#include "core/support/files/text_input.hpp"

#include <llvm/Support/ErrorHandling.h>

#include <csignal>
#include <iostream>

namespace tracecount::c {
namespace {

constexpr int kBadInput = 2;

std::stop_source interrupt; // no callback is registered, so a signal handler may request the stop

std::string answer(const CRequest& request) {
  // While clang runs, a signal ends it too and leaves no scratch files behind.
  for (const int signal : {SIGINT, SIGTERM})
    std::signal(signal, [](int /*signal*/) { interrupt.request_stop(); });
  Clang clang(request, Deadline({}, interrupt.get_token()));
  std::vector<std::string> contents;
  for (const CFile& file : request.files)
    contents.push_back(file.kind == CFile::Kind::Ir ? file.text.value() : clang.bitcode_of(file));
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_DFL);

  const std::string name = printable(request.files.front().path);
  const llvm::ScopedFatalErrorHandler on_fatal_error(
      [](void* file, const char* cause, bool /*diagnose*/) {
        std::cerr << *static_cast<const std::string*>(file) << ": LLVM cannot go on with this: " << cause;
        std::_Exit(kBadInput);
      },
      const_cast<std::string*>(&name));
  llvm::LLVMContext context;
  const std::unique_ptr<llvm::Module> module = link_files(request.files, contents, context);
  const SourceNames names(*module);
  simplify(*module, request);
  if (request.former_format)
    return encode(FormerProgram{identity_of(request, contents), has_former_tree(*module, request)});
  Bytecode program = lower(*module, names, request);
  program.identity = identity_of(request, contents);
  std::ranges::copy(clang.warnings(), std::back_inserter(program.warnings));
  if (!request.sv_comp && std::ranges::count(program.globals, kAtomicSectionMutex, &Global::name) != 0)
    program.warnings.push_back(
        name + ": atomic sections exclude only each other, as in GenMC; an access outside any "
               "can fall inside one, unless LoadOptions::sv_comp is given");
  return encode(program);
}

} // namespace
} // namespace tracecount::c

int main() {
  using namespace tracecount;
  try {
    std::cout << c::answer(decode<CRequest>(read_bytes("-"))) << std::flush;
    return std::cout ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what();
    return c::kBadInput;
  }
}
