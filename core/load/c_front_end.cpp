// C is compiled by the helper program in core/c, so that LLVM costs other programs neither time nor memory.
#include "core/load/c_request.hpp"
#include "core/load/front_end.hpp"
#include "core/support/bytes.hpp"
#include "core/support/process.hpp"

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
                     ": this tracecount was built without C support; install llvm-14-dev and clang-14, "
                     "and configure with -DTRACECOUNT_WITH_LLVM=ON");
  const std::vector<std::string> paths = helper_paths();
  for (const std::string& helper : paths)
    if (std::optional<ProcessResult> result = run_process({helper}, encode(request), Deadline(limits)))
      return std::move(*result);
  throw InputError(
      fmt::format("{}: reading C needs the helper {}, which is missing; set TRACECOUNT_C_HELPER to its path",
                  name, fmt::join(paths, " or ")));
}

Bytecode compile_c(const Source& source, const LoadOptions& options) {
  const std::string& name = source.decoded.name;
  CRequest request{source.path.value_or(name), std::nullopt,  {}, options.include_directories, options.unroll,
                   options.spin_waits,         options.strict};
  // clang hands a file's bare name on to its second stage, which would take @r.c for a list of arguments.
  if (!source.is_verbatim || fs::path(request.path).filename().string().starts_with('@'))
    request.text = source.decoded.text;
  for (const auto& [macro, value] : options.defines)
    request.defines.push_back(fmt::format("{}={}", macro, value));
  const ProcessResult result = run_helper(request, name, options.limits);
  if (result.status != 0)
    throw InputError(result.status == 2 ? result.errors
                                        : fmt::format("{}: the C front end failed with status {}\n{}", name,
                                                      result.status, result.errors));
  auto program = decode<Bytecode>(result.output);
  std::istringstream warnings(result.errors);
  for (std::string line; std::getline(warnings, line);)
    program.warnings.push_back(fmt::format("{}: {}", name, line));
  return program;
}

bool is_c(const Source& source) {
  if (!source.path) return ('\n' + source.decoded.text).find("\n#include") != std::string::npos;
  return std::ranges::any_of(std::array{".c", ".i", ".c.gz", ".c.xz"},
                             [&](const char* ending) { return source.path->ends_with(ending); });
}

} // namespace

FrontEnd c_front_end() { return {.name = "c", .claims = is_c, .compile = compile_c}; }

} // namespace tracecount
