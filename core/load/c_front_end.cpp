// C, C++ and LLVM IR are compiled by the helper program in core/c, so that LLVM costs other programs neither
// time nor memory.
#include "core/load/c_helper.hpp"
#include "core/support/bytes/bytes.hpp"
#include "core/support/workers/process.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>

/// Defined by tracecount/program.hpp in a program that uses the CMake package.
extern "C" [[gnu::weak]] const char* tracecount_c_helper;

namespace tracecount {
namespace {

namespace fs = std::filesystem;

/// Where the helper may be, best first.
std::vector<std::string> helper_paths() {
  if (const char* chosen = std::getenv("TRACECOUNT_C_HELPER")) return {chosen};
  std::vector<std::string> paths;
  const auto beside = [&](const fs::path& program) {
    std::error_code error;
    const fs::path real = fs::canonical(program, error);
    if (!error) paths.push_back(real.parent_path().parent_path() / "libexec/tracecount/tracecount-c");
  };
  if (&tracecount_c_helper != nullptr) paths.emplace_back(tracecount_c_helper);
  beside("/proc/self/exe");
  const char* search_path = std::getenv("PATH");
  std::istringstream directories(search_path == nullptr ? "" : search_path);
  for (std::string directory; std::getline(directories, directory, ':');)
    if (directory.starts_with('/')) beside(fs::path(directory) / "tracecount");
  return paths;
}

ProcessResult run_helper(const CRequest& request, const std::string& name, const Limits& limits) {
  if (TRACECOUNT_WITH_LLVM == 0)
    throw InputError(name +
                     ": this tracecount was built without C support; install the packages of clang and LLVM, "
                     "and configure with -DTRACECOUNT_WITH_LLVM=ON");
  const std::vector<std::string> paths = helper_paths();
  for (const std::string& helper : paths)
    if (std::optional<ProcessResult> result = run_process({helper}, encode(request), Deadline(limits)))
      return std::move(*result);
  throw InputError(
      fmt::format("{}: reading C needs the helper {}, which is missing; set TRACECOUNT_C_HELPER to its path",
                  name, fmt::join(paths, " or ")));
}

/// `.C` is C++ on Unix, and C where names have no case.
bool has_capital_ending(const fs::path& path) {
  return path.extension() == ".C" || path.stem().extension() == ".C";
}

CFile file_of(const Source& source, std::optional<Language> chosen) {
  CFile file{source.path.value_or(source.decoded.name)};
  const Language language = chosen.value_or(language_of(source));
  if (language == Language::LlvmIr) file.kind = CFile::Kind::Ir;
  if (language == Language::Cpp) file.kind = CFile::Kind::Cpp;
  if (language == Language::C && !chosen && (!source.path || has_capital_ending(*source.path)))
    file.kind = CFile::Kind::COrElseCpp;
  // clang hands a file's bare name on to its second stage, which would take @r.c for a list of arguments.
  if (!source.is_verbatim || file.kind == CFile::Kind::Ir ||
      fs::path(file.path).filename().string().starts_with('@'))
    file.text = source.decoded.text;
  return file;
}

Compiled compile_with_helper(std::span<const Source> sources, const LoadOptions& options) {
  auto answer = decode<CAnswer>(ask_helper(request_for(sources, options), options.limits));
  if (answer.tests.size() > 1) {
    std::string message =
        fmt::format("{}: there are {} test cases; choose one with LoadOptions::tests = NAME:",
                    sources.front().decoded.name, answer.tests.size());
    for (const TestCase& test : answer.tests) message += "\n  " + test.name;
    throw SeveralTests(message, std::move(answer.tests));
  }
  return {std::move(answer.program), std::move(answer.headers), answer.default_model,
          answer.tests.empty() ? std::nullopt : std::optional(answer.tests.front())};
}

bool is_c(const Source& source) {
  if (!source.path) return ('\n' + source.decoded.text).find("\n#include") != std::string::npos;
  return source.ends_in({".c", ".i"});
}

bool is_cpp(const Source& source) { return source.ends_in({".cpp", ".cc", ".cxx", ".c++", ".ii"}); }

bool is_ir(const Source& source) {
  return source.is_bitcode() || source.ends_in({".ll", ".bc"}) ||
         (!source.path && source.decoded.text.starts_with("; ModuleID"));
}

} // namespace

CRequest request_for(std::span<const Source> sources, const LoadOptions& options) {
  const std::string name = sources.front().decoded.name;
  if (options.nondet && options.nondet->low > options.nondet->high)
    throw InputError(name + ": the range of LoadOptions::nondet is empty");
  CRequest request{.include_directories = options.include_directories,
                   .compiler_flags = options.compiler_flags,
                   .arguments = options.arguments,
                   .unroll = options.unroll,
                   .nondet = options.nondet,
                   .spin_waits = options.spin_waits,
                   .strict = options.strict || options.thorough,
                   .sv_comp = options.sv_comp,
                   .spurious = options.spurious || options.thorough,
                   .reuse_addresses = options.reuse_addresses || options.thorough,
                   .leaks = (options.leaks || (options.thorough && !options.sv_comp)) &&
                            !options.tolerated.contains(Tolerable::Leaks),
                   .volatile_relaxed = options.volatile_relaxed,
                   .tolerated = {options.tolerated.begin(), options.tolerated.end()},
                   .thorough = options.thorough,
                   .build_directory = options.build_directory,
                   .tests = options.tests};
  for (const Source& source : sources) request.files.push_back(file_of(source, options.language));
  for (const auto& [macro, value] : options.defines)
    request.defines.push_back(fmt::format("{}={}", macro, value));
  return request;
}

std::string ask_helper(const CRequest& request, const Limits& limits) {
  const std::string name = printable(request.files.front().path);
  ProcessResult result = run_helper(request, name, limits);
  if (result.status == 0) return std::move(result.output);
  throw InputError(result.status == 2 ? result.errors
                                      : fmt::format("{}: the C front end failed with status {}\n{}", name,
                                                    result.status, result.errors));
}

FrontEnd c_front_end() { return {"c", is_c, true, compile_with_helper}; }
FrontEnd cpp_front_end() { return {"c++", is_cpp, true, compile_with_helper}; }
FrontEnd ir_front_end() { return {"llvm-ir", is_ir, true, compile_with_helper}; }

} // namespace tracecount
