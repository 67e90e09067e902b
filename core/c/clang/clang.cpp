#include "core/c/clang/clang.hpp"

#include "core/support/files/file_output.hpp"
#include "core/support/files/text_input.hpp"

#include <fmt/core.h>
#include <llvm/Config/llvm-config.h>

#include <fstream>
#include <iomanip>
#include <regex>
#include <sstream>

namespace tracecount::c {
namespace {

/// Old C, which clang 14 accepts and newer ones reject.
constexpr std::array kOldHabits{"implicit-function-declaration", "implicit-int", "int-conversion",
                                "incompatible-function-pointer-types"};

/// What glibc's headers leave in a file that GCC has preprocessed, and clang does not know.
constexpr std::string_view kWordsOfGcc = "#define __malloc__(...) __malloc__\n"
                                         "#define _Float32 float\n#define _Float64 double\n"
                                         "#define _Float32x double\n#define _Float64x long double\n"
                                         "#define _Float128 long double\n";

std::string_view macro_of(std::string_view define) { return define.substr(0, define.find_first_of("=(")); }

std::string as_path(const std::string& path) {
  return path.starts_with('-') || path.starts_with('@') ? "./" + path : path;
}

/// One set of flags serves both languages, so each gets only its own standard. We read some of the warnings.
bool applies(const std::string& flag, bool is_cpp) {
  return flag != "-m32" && flag != "-w" &&
         (!flag.starts_with("-std=") || (flag.find("++") != std::string::npos) == is_cpp);
}

bool is_preprocessed(const CFile& file) { return file.path.ends_with(".i") || file.path.ends_with(".ii"); }

/// Verifiers bring headers of their own that declare little, so a harness may use a name of the C library for
/// something else. The prelude then reads the system's header with that name out of the way.
std::string prelude_for_clash(const std::string& errors) {
  static const std::regex clash(
      "error: conflicting types for '(\\w+)'\n(?:.*\n){0,4}?/usr/include/(\\w+\\.h):.*previous declaration");
  std::smatch found;
  const std::string start = errors.substr(std::min(errors.find("error: "), errors.size()), 2000);
  if (!std::regex_search(start, found, clash)) return "";
  return fmt::format("#define {0} __unused_{0}\n#include <{1}>\n#undef {0}\n", found.str(1), found.str(2));
}

struct Warning {
  std::string place;
  std::string words;
};

std::optional<Warning> first_warning(const std::string& errors, std::string_view kind) {
  constexpr std::string_view kLabel = " warning:";
  std::istringstream lines(errors);
  for (std::string line; std::getline(lines, line);)
    if (const std::size_t label = line.find(kLabel);
        label != std::string::npos && line.ends_with(fmt::format("[-W{}]", kind)))
      return Warning{printable(line.substr(0, label)), printable(line.substr(label + kLabel.size()))};
  return std::nullopt;
}

bool defines_ndebug(std::string_view word) {
  if (word.starts_with("-Wp,")) return word.find(",-DNDEBUG") != std::string_view::npos;
  return macro_of(word.substr(word.starts_with("-D") ? 2 : 0)) == "NDEBUG";
}

} // namespace

// Of two flags that disagree, clang takes the later.
std::vector<std::string> Clang::command_for(const CFile& file, bool is_cpp) const {
  std::vector<std::string> command{"", "-x", is_cpp ? "c++" : "c", "-D__TRACECOUNT__=1",
                                   "-Wno-unknown-warning-option"};
  if (is_cpp) command.emplace_back("-std=c++20");
  if (!is_cpp) std::ranges::copy(dialect_.flags_for_c, std::back_inserter(command));
  for (const std::string& define : request_.defines) command.push_back("-D" + define);
  for (const std::string& directory : request_.include_directories)
    command.push_back("-I" + as_path(directory));
  if (file.text)
    command.push_back("-iquote" + (std::filesystem::path(file.path).parent_path() / ".").string());
  for (const std::string& flag : request_.compiler_flags)
    if (applies(flag, is_cpp)) command.push_back(flag);
  for (const char* habit : kOldHabits) command.push_back(fmt::format("-Wno-error={}", habit));
  command.insert(command.end(), {"-Wno-error=return-type", "-Wno-error=return-mismatch",
                                 "-Wno-unused-command-line-argument", "-c", "-emit-llvm", "-o", "-", "-O0",
                                 "-Xclang", "-disable-O0-optnone", "-fdebug-compilation-dir=.",
                                 "-fno-stack-protector", "-fno-sanitize=all", "-fno-color-diagnostics"});
  std::ranges::copy(dialect_.last_flags, std::back_inserter(command));
  return command;
}

ProcessResult Clang::run(const CFile& file, bool is_cpp, const std::string& prelude, Goal goal) {
  std::vector<std::string> command = command_for(file, is_cpp);
  if (goal == Goal::BitcodeWithCleanups) command.emplace_back("-fexceptions");
  if (goal == Goal::UsesOfMacros) command.insert(command.end(), {"-E", "-Wsystem-headers", "-Wno-error"});
  if (goal == Goal::Headers) command.emplace_back("-E");
  const ScratchDirectory headers;
  for (const auto& [name, text] : dialect_.headers) {
    if (!is_cpp && name != "genmc.h") continue;
    std::filesystem::create_directories((headers.path() / name).parent_path());
    write_file(headers.path() / name, text);
  }
  command.push_back("-isystem" + headers.path().string());
  command.push_back(fmt::format("-fdebug-prefix-map={}={}", headers.path().string(), kOwnHeaders));
  if (!prelude.empty()) {
    write_file(headers.path() / "prelude.h", prelude);
    command.insert(command.end(), {"-include", headers.path() / "prelude.h"});
  }
  const std::filesystem::path included = headers.path() / "included.txt";
  command.insert(command.end(),
                 {"-Xclang", "-sys-header-deps", "-Xclang", "-header-include-file", "-Xclang", included});
  std::string input;
  if (file.text) {
    input = "#line 1 \"";
    for (const char byte : file.path) input += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
    input += "\"\n" + *file.text;
  }
  command.push_back(file.text ? "-" : as_path(file.path));

  const std::string versioned = fmt::format("clang-{}", LLVM_VERSION_MAJOR);
  for (const std::string& clang :
       {std::string(TRACECOUNT_LLVM_BIN "/clang"), versioned, std::string("clang")}) {
    command.front() = clang;
    std::optional<ProcessResult> result = run_process(command, input, deadline_);
    if (!result) continue;
    if (result->status == 0 && is_one_of(goal, Goal::Bitcode, Goal::Headers)) note_headers(included);
    return std::move(*result);
  }
  throw InputError(
      fmt::format("{}: reading C needs clang; install the package {}", printable(file.path), versioned));
}

std::string Clang::bitcode_of(const CFile& file) {
  // A macro marked as deprecated makes clang report its uses, which shows each `-D` that has no effect.
  std::string marks;
  for (const std::string& define : request_.defines)
    if (macro_of(define) != "NDEBUG")
      marks += fmt::format("#pragma clang deprecated({})\n", macro_of(define));
  struct Attempt {
    bool is_cpp;
    std::string prelude;
  };
  const bool is_cpp = file.kind == CFile::Kind::Cpp;
  std::vector<Attempt> attempts{{is_cpp, marks}};
  if (!marks.empty()) attempts.push_back({is_cpp, ""});
  if (is_preprocessed(file)) attempts.push_back({is_cpp, std::string(kWordsOfGcc)});
  if (file.kind == CFile::Kind::COrElseCpp) attempts.push_back({true, ""});

  std::string errors;
  for (std::size_t next = 0; next < attempts.size(); ++next) {
    const Attempt attempt = attempts[next];
    ProcessResult result = run(file, attempt.is_cpp, attempt.prelude);
    if (result.status == 0) {
      note_warnings(file, result.errors, attempt.prelude == marks);
      // clang keeps quiet about system headers, and is slower and stricter if it is told not to.
      if (!unused_macros().empty())
        note_used_macros(run(file, attempt.is_cpp, marks, Goal::UsesOfMacros).errors);
      // Without this flag, glibc builds `pthread_cleanup_push` from `setjmp`.
      if (dialect_.unwinds_on_cancel && result.output.find("__pthread_register_cancel") != std::string::npos)
        return run(file, attempt.is_cpp, attempt.prelude, Goal::BitcodeWithCleanups).output;
      return std::move(result.output);
    }
    if (const std::string prelude = prelude_for_clash(result.errors);
        attempt.prelude.empty() && !prelude.empty())
      attempts.push_back({attempt.is_cpp, prelude});
    // A C compiler misses the headers of C++, and then has nothing useful to say.
    const bool is_other_language = attempt.is_cpp != is_cpp;
    if (attempt.prelude.empty() && (!is_other_language || errors.find("file not found") != std::string::npos))
      errors = std::move(result.errors);
  }
  if (errors.ends_with('\n')) errors.pop_back();
  throw InputError(fmt::format("{}: clang cannot compile this:\n{}", printable(file.path), errors));
}

void Clang::look_through(const CFile& file) {
  ProcessResult result = run(file, file.kind == CFile::Kind::Cpp, "", Goal::Headers);
  if (result.status != 0 && file.kind == CFile::Kind::COrElseCpp) result = run(file, true, "", Goal::Headers);
  if (result.status != 0)
    throw InputError(fmt::format("{}: clang cannot read this:\n{}", printable(file.path), result.errors));
}

// Each line is a path, with its quotes and backslashes escaped. Our own headers lie beside the list.
void Clang::note_headers(const std::filesystem::path& list) {
  std::ifstream lines(list);
  for (std::string path; std::getline(lines, path);) {
    std::istringstream('"' + path + '"') >> std::quoted(path);
    if (!path.starts_with(list.parent_path().string())) headers_.insert(path);
  }
}

void Clang::note_used_macros(const std::string& errors) {
  for (const std::string_view macro : unused_macros())
    if (errors.find(fmt::format("'{}' has been marked as deprecated", macro)) != std::string::npos)
      used_macros_.insert(macro);
}

std::vector<std::string_view> Clang::unused_macros() const {
  std::vector<std::string_view> unused;
  for (const std::string& define : request_.defines) {
    const std::string_view macro = macro_of(define);
    const bool is_a_habit = macro.starts_with('_') || macro == "NDEBUG";
    if (!used_macros_.contains(macro) && !is_a_habit) unused.push_back(macro);
  }
  return unused;
}

void Clang::note_warnings(const CFile& file, const std::string& errors, bool macros_were_marked) {
  const std::string name = printable(file.path);
  for (const std::string& define : request_.defines) {
    const std::string_view macro = macro_of(define);
    const auto reports = [&](std::string_view what) {
      return errors.find(fmt::format("'{}' {}", macro, what)) != std::string::npos;
    };
    if (reports("macro redefined"))
      warnings_.push_back(
          fmt::format("{0}: -D {1} is overridden by the program's own #define; put that inside #ifndef {1}",
                      name, macro));
    if (!macros_were_marked || reports("macro redefined")) used_macros_.insert(macro);
  }
  note_used_macros(errors);
  for (const char* habit : kOldHabits)
    if (const std::optional<Warning> found = first_warning(errors, habit))
      warnings_.push_back(found->place + found->words);
  if (const std::optional<Warning> found = first_warning(errors, "source-uses-openmp"))
    gaps_.push_back(found->place + " #pragma omp is left out, as in a build without -fopenmp, so its threads "
                                   "never run; OpenMP is not supported");
  for (const char* kind : {"integer-overflow", "shift-count-overflow", "shift-count-negative"})
    if (const std::optional<Warning> found = first_warning(errors, kind);
        found && request_.finds(Tolerable::Arithmetic))
      gaps_.push_back(found->place + " clang folds this, so no run can check it:" + found->words);
  if (is_preprocessed(file) &&
      (file.text ? *file.text : read_bytes(file.path)).find("typedef unsigned int size_t;") !=
          std::string::npos)
    warnings_.push_back(name + ": this was preprocessed for 32 bits, but long and pointers have 64 here");
}

std::vector<std::string> Clang::warnings() const {
  std::vector<std::string> all = warnings_;
  const std::string name = printable(request_.files.front().path);
  for (const std::string_view macro : unused_macros())
    all.push_back(fmt::format("{}: -D {} has no effect: the program does not use this macro", name, macro));
  if (std::ranges::count(request_.compiler_flags, "-m32") != 0)
    all.push_back(name + ": -m32 has no effect: long and pointers have 64 bits");
  if (std::ranges::count(dialect_.last_flags, "-UNDEBUG") != 0 &&
      (std::ranges::any_of(request_.defines, defines_ndebug) ||
       std::ranges::any_of(request_.compiler_flags, defines_ndebug)))
    all.push_back(name + ": -DNDEBUG is left out, so that the assertions are checked");
  all.insert(all.end(), gaps_.begin(), gaps_.end());
  return all;
}

} // namespace tracecount::c
