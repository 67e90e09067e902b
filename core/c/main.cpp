// tracecount-c: compiles a C file with clang and lowers the IR to bytecode.
#include "core/c/lower.hpp"
#include "core/c/simplify.hpp"
#include "core/support/bytes.hpp"
#include "core/support/file_output.hpp"
#include "core/support/process.hpp"
#include "core/support/text_input.hpp"

#include <fmt/core.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/Config/llvm-config.h>

#include <iostream>

namespace tracecount::c {
namespace {

constexpr std::string_view kGenmcHeader =
#include "genmc_header.inc"
    ;

/// Nothing is optimised, so every access of the source is in the IR.
std::string compile_to_bitcode(const CRequest& request) {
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
    std::optional<ProcessResult> result = run_process(command, input);
    if (!result) continue;
    if (result->status == 0) return std::move(result->output);
    if (result->errors.ends_with('\n')) result->errors.pop_back();
    throw InputError(
        fmt::format("{}: clang cannot compile this:\n{}", printable(request.path), result->errors));
  }
  throw InputError(
      fmt::format("{}: reading C needs clang; install the package {}", printable(request.path), versioned));
}

Program translate(const CRequest& request) {
  const std::string bitcode = compile_to_bitcode(request);
  llvm::LLVMContext context;
  auto module = llvm::parseBitcodeFile(llvm::MemoryBufferRef(bitcode, request.path), context);
  if (!module)
    throw InputError(fmt::format("{}: LLVM {} cannot read what clang made ({}); install the package clang-{}",
                                 printable(request.path), LLVM_VERSION_MAJOR,
                                 llvm::toString(module.takeError()), LLVM_VERSION_MAJOR));
  simplify(**module);
  Program program = lower(**module, request);
  program.identity = program_identity(bitcode, {.unroll = request.unroll, .spin_waits = request.spin_waits});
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
