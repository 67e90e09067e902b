#include "core/c/compile.hpp"

#include "core/c/clang/clang.hpp"
#include "core/c/lowering/lower.hpp"
#include "core/c/modules.hpp"
#include "core/c/passes/library/svcomp.hpp"
#include "core/c/passes/library/variants.hpp"
#include "core/c/passes/simplify.hpp"
#include "core/lang/translated.hpp"
#include "core/program/analyses/handovers.hpp"
#include "core/support/files/text_input.hpp"

#include <llvm/Support/ErrorHandling.h>

#include <csignal>
#include <iostream>

namespace tracecount::c {
namespace {

std::stop_source interrupt; // no callback is registered, so a signal handler may request the stop

} // namespace

Compilation compile(CRequest request, const Dialect& dialect) {
  // While clang runs, a signal ends it too and leaves no scratch files behind.
  for (const int signal : {SIGINT, SIGTERM})
    std::signal(signal, [](int /*signal*/) { interrupt.request_stop(); });
  Clang clang(request, dialect, Deadline({}, interrupt.get_token()));
  std::vector<std::string> ir;
  for (const CFile& file : request.files) {
    if (file.kind == CFile::Kind::Ir)
      ir.push_back(file.text.value());
    else if (request.only_lists_headers)
      clang.look_through(file);
    else
      ir.push_back(clang.bitcode_of(file));
  }
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_DFL);
  std::vector<Header> headers;
  for (const std::string& path : clang.headers()) headers.push_back(Header::at(path));
  if (request.only_lists_headers) return {{{}, std::move(headers)}};

  const std::string name = printable(request.files.front().path);
  const llvm::ScopedFatalErrorHandler on_fatal_error(
      [](void* file, const char* cause, bool /*diagnose*/) {
        std::cerr << *static_cast<const std::string*>(file) << ": LLVM cannot go on with this: " << cause;
        std::_Exit(kBadInput);
      },
      const_cast<std::string*>(&name));
  llvm::LLVMContext context;
  const std::unique_ptr<llvm::Module> module = link_files(request.files, ir, context);
  const SourceNames names(*module);
  const bool detaches = detaches_threads(*module);
  const bool is_translated = module->getNamedGlobal(kMarkOfTranslation) != nullptr;
  if (is_translated) request.tolerated.push_back(Tolerable::Arithmetic);
  simplify(*module, request, dialect);
  Bytecode program = lower(*module, names, request, dialect);
  program.detaches = detaches;
  program.hands_over_weakly = !dialect.studies_orders || may_hand_over_weakly(program);
  for (Instruction& each : program.code) each.is_orderly &= dialect.studies_orders;
  std::ranges::copy(clang.warnings(), std::back_inserter(program.warnings));
  std::ranges::copy(clang.gaps(), std::back_inserter(program.gaps));
  if (!request.sv_comp && std::ranges::count(program.globals, kAtomicSectionMutex, &Global::name) != 0)
    program.warnings.push_back(
        name + ": atomic sections exclude only each other, as in GenMC; an access outside any "
               "can fall inside one, unless LoadOptions::sv_comp is given");
  const Model model = is_translated || request.sv_comp ? Model::Sc : Model::Rc20;
  return {{std::move(program), std::move(headers), model}, std::move(ir)};
}

} // namespace tracecount::c
