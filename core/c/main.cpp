// tracecount-c: compiles a C file with clang and lowers the IR to bytecode. On success, each line of its
// standard error is a warning.
#include "core/c/lower.hpp"
#include "core/c/simplify.hpp"
#include "core/c/symbols.hpp"
#include "core/support/bytes.hpp"
#include "core/support/file_output.hpp"
#include "core/support/process.hpp"
#include "core/support/text_input.hpp"

#include <fmt/core.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/Config/llvm-config.h>

#include <csignal>
#include <iostream>

namespace tracecount::c {
namespace {

constexpr std::string_view kGenmcHeader =
#include "genmc_header.inc"
    ;

std::stop_source interrupt; // no callback is registered, so a signal handler may request the stop

std::string_view macro_of(std::string_view define) { return define.substr(0, define.find_first_of("=(")); }

/// Nothing is optimised, so every access of the source is in the IR. The prelude comes before the source.
ProcessResult run_clang(const CRequest& request, const std::string& prelude) {
  const ScratchDirectory headers;
  write_file(headers.path() / "genmc.h", kGenmcHeader);
  std::vector<std::string> command{"",
                                   "-x",
                                   "c",
                                   "-c",
                                   "-emit-llvm",
                                   "-o",
                                   "-",
                                   "-O0",
                                   "-Xclang",
                                   "-disable-O0-optnone",
                                   "-gline-tables-only",
                                   "-fdebug-compilation-dir=.",
                                   "-fwrapv",
                                   "-fno-stack-protector",
                                   "-fno-color-diagnostics",
                                   "-D__TRACECOUNT__=1"};
  for (const std::string& define : request.defines) command.push_back("-D" + define);
  const auto as_path = [](const std::string& path) {
    return path.starts_with('-') || path.starts_with('@') ? "./" + path : path;
  };
  for (const std::string& directory : request.include_directories)
    command.push_back("-I" + as_path(directory));
  command.push_back("-isystem" + headers.path().string());
  if (!prelude.empty()) {
    write_file(headers.path() / "prelude.h", prelude);
    command.insert(command.end(), {"-include", headers.path() / "prelude.h"});
  }
  std::string input;
  if (request.text) {
    input = "#line 1 \"";
    for (const char byte : request.path) input += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
    input += "\"\n" + *request.text;
    command.push_back("-iquote" + (std::filesystem::path(request.path).parent_path() / ".").string());
  }
  command.push_back(request.text ? "-" : as_path(request.path));

  const std::string versioned = fmt::format("clang-{}", LLVM_VERSION_MAJOR);
  for (const std::string& clang :
       {std::string(TRACECOUNT_LLVM_BIN "/clang"), versioned, std::string("clang")}) {
    command.front() = clang;
    if (std::optional<ProcessResult> result =
            run_process(command, input, Deadline({}, interrupt.get_token())))
      return std::move(*result);
  }
  throw InputError(
      fmt::format("{}: reading C needs clang; install the package {}", printable(request.path), versioned));
}

/// Also warns of each `-D` that has no effect: a macro marked as deprecated makes clang report its uses.
std::string compile_to_bitcode(const CRequest& request) {
  std::string marks;
  for (const std::string& define : request.defines)
    marks += fmt::format("#pragma clang deprecated({})\n", macro_of(define));
  ProcessResult result = run_clang(request, marks);
  if (result.status != 0) {
    if (!marks.empty()) result = run_clang(request, "");
    if (result.status == 0) return std::move(result.output);
    if (result.errors.ends_with('\n')) result.errors.pop_back();
    throw InputError(
        fmt::format("{}: clang cannot compile this:\n{}", printable(request.path), result.errors));
  }
  for (const std::string& define : request.defines) {
    const std::string_view macro = macro_of(define);
    const auto reports = [&](std::string_view what) {
      return result.errors.find(fmt::format("'{}' {}", macro, what)) != std::string::npos;
    };
    const bool for_system_headers = macro.starts_with('_') || macro == "NDEBUG";
    if (reports("macro redefined"))
      std::cerr << fmt::format(
          "-D {0} is overridden by the program's own #define; put that inside #ifndef {0}\n", macro);
    else if (!reports("has been marked as deprecated") && !for_system_headers)
      std::cerr << fmt::format("-D {} has no effect: the program does not use this macro\n", macro);
  }
  return std::move(result.output);
}

Bytecode translate(const CRequest& request) {
  // While clang runs, a signal ends it too and leaves no scratch files behind.
  for (const int signal : {SIGINT, SIGTERM})
    std::signal(signal, [](int /*signal*/) { interrupt.request_stop(); });
  const std::string bitcode = compile_to_bitcode(request);
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_DFL);
  llvm::LLVMContext context;
  auto module = llvm::parseBitcodeFile(llvm::MemoryBufferRef(bitcode, request.path), context);
  if (!module)
    throw InputError(fmt::format("{}: LLVM {} cannot read what clang made ({}); install the package clang-{}",
                                 printable(request.path), LLVM_VERSION_MAJOR,
                                 llvm::toString(module.takeError()), LLVM_VERSION_MAJOR));
  const Simplified simplified = simplify(**module, request.strict);
  Bytecode program = lower(**module, request);
  program.has_tree_of_format_1 &= !simplified.copies_shared_memory;
  if (std::ranges::count(program.globals, kAtomicSectionMutex, &Global::name) != 0)
    std::cerr << "atomic sections exclude only each other, as in GenMC; an access outside any can fall "
                 "inside one\n";
  program.identity = program_identity(bitcode, {.unroll = request.unroll, .spin_waits = request.spin_waits});
  if (request.strict) program.identity += "+strict";
  return program;
}

} // namespace
} // namespace tracecount::c

int main() {
  using namespace tracecount;
  try {
    std::cout << encode(c::translate(decode<CRequest>(read_bytes("-")))) << std::flush;
    return std::cout ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what();
    return 2;
  }
}
