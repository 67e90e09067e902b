#include "core/c/compile.hpp"

#include "core/c/clang/project.hpp"
#include "core/c/clang/warnings.hpp"
#include "core/c/lowering/lower.hpp"
#include "core/c/modules.hpp"
#include "core/c/passes/library/runtime.hpp"
#include "core/c/passes/library/svcomp.hpp"
#include "core/c/passes/library/variants.hpp"
#include "core/c/passes/simplify.hpp"
#include "core/c/passes/test_cases.hpp"
#include "core/lang/translated.hpp"
#include "core/program/analyses/handovers.hpp"
#include "core/support/bytes/bytes.hpp"
#include "core/support/files/text_input.hpp"

#include <llvm/Support/ErrorHandling.h>

#include <iostream>

namespace tracecount::c {
namespace {

std::vector<Header> headers_of(std::span<const Unit> units) {
  std::map<std::string_view, const Header*> by_path;
  for (const Unit& unit : units)
    for (const Header& header : unit.headers) by_path[header.path] = &header;
  std::vector<Header> headers;
  headers.reserve(by_path.size());
  for (const auto& [path, header] : by_path) headers.push_back(*header);
  return headers;
}

/// All that follows from the IR and the request.
CAnswer link_and_lower(std::span<const Unit> units, CRequest request, const Dialect& dialect) {
  const std::string name = printable(request.files.front().path);
  const llvm::ScopedFatalErrorHandler on_fatal_error(
      [](void* file, const char* cause, bool /*diagnose*/) {
        std::cerr << *static_cast<const std::string*>(file) << ": LLVM cannot go on with this: " << cause;
        std::_Exit(kBadInput);
      },
      const_cast<std::string*>(&name));
  llvm::LLVMContext context;
  const std::unique_ptr<llvm::Module> module = link_units(units, request.files.size(), context);
  auto [tests, gap] = choose_tests(*module, request);
  if (tests.size() > 1) return {.tests = std::move(tests)};
  const bool is_translated = module->getNamedGlobal(kMarkOfTranslation) != nullptr;
  if (is_translated) request.tolerated.push_back(Tolerable::Arithmetic);
  if (dialect.is_past_format_3) drop_dead_code(*module);
  const SourceNames names(*module);
  const bool detaches = detaches_threads(*module);
  simplify(*module, request, dialect);
  Bytecode program = lower(*module, names, request, dialect);
  if (gap) program.warnings.push_back(program.gaps.emplace_back(*gap));
  program.detaches = detaches;
  program.hands_over_weakly = !dialect.studies_orders || may_hand_over_weakly(program);
  for (Instruction& each : program.code) each.is_orderly &= dialect.studies_orders;
  if (!request.sv_comp && std::ranges::count(program.globals, kAtomicSectionMutex, &Global::name) != 0)
    program.warnings.push_back(
        name + ": atomic sections exclude only each other, as in GenMC; an access outside any "
               "can fall inside one, unless LoadOptions::sv_comp is given");
  return {.program = std::move(program),
          .default_model = is_translated || request.sv_comp ? Model::Sc : Model::Rc20,
          .tests = std::move(tests)};
}

CAnswer lower_once(std::span<const Unit> units, const CRequest& request, const Dialect& dialect,
                   const Cache& cache) {
  std::string inputs = "program" + encode(request);
  for (const Unit& unit : units) inputs += encode(unit.file.path) + unit.digest_of_ir;
  if (const std::optional<std::string> found = cache.find(inputs)) return decode<CAnswer>(*found);
  CAnswer answer = link_and_lower(units, request, dialect);
  if (cache.is_on()) cache.store(inputs, encode(answer));
  return answer;
}

} // namespace

Compilation compile(const CRequest& request, const Dialect& dialect, const Cache& cache) {
  auto [units, warnings] = compile_project(request, dialect, cache);
  CAnswer answer;
  if (!request.only_lists_headers) {
    answer = lower_once(units, request, dialect, cache);
    llvm::append_range(answer.program.warnings, warnings);
    add_warnings(answer.program, units, request, dialect);
  }
  answer.headers = headers_of(units);
  // A checkpoint is tied to what the build has brought in, as it is to headers.
  for (std::size_t index = 0; request.build_directory && index < units.size(); ++index) {
    const CFile& file = units[index].file;
    answer.headers.push_back({"the flags of " + file.path, digest_of(encode(file.flags))});
    if (index >= request.files.size()) answer.headers.push_back(Header::at(file.path));
  }
  return {std::move(answer), std::move(units)};
}

} // namespace tracecount::c
