#include "core/c/clang/units.hpp"

#include "core/c/clang/cached_units.hpp"
#include "core/c/clang/forks.hpp"
#include "core/c/clang/invocation.hpp"
#include "core/c/clang/warnings.hpp"
#include "core/support/bytes/bytes.hpp"
#include "tracecount/text.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <llvm/ADT/StringExtras.h>
#include <regex>

namespace tracecount::c {
namespace {

/// What glibc's headers leave in a file that GCC has preprocessed, and clang does not know.
constexpr std::string_view kWordsOfGcc = "#define __malloc__(...) __malloc__\n"
                                         "#define _Float32 float\n#define _Float64 double\n"
                                         "#define _Float32x double\n#define _Float64x long double\n"
                                         "#define _Float128 long double\n";

std::string as_path(const std::string& path) {
  return path.starts_with('-') || path.starts_with('@') ? "./" + path : path;
}

/// One set of flags serves both languages, so each gets only its own standard. We read some of the warnings.
bool applies(const std::string& flag, bool is_cpp) {
  return flag != "-m32" && flag != "-w" &&
         (!flag.starts_with("-std=") || (flag.find("++") != std::string::npos) == is_cpp);
}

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

constexpr std::array kMacrosOfTime{"__DATE__", "__TIME__", "__TIMESTAMP__"};

class UnitCompiler {
public:
  UnitCompiler(const CFile& file, const CRequest& request, const Dialect& dialect)
      : file_(file), request_(request), dialect_(dialect) {}

  /// Empty if the driver objects.
  [[nodiscard]] std::optional<CachedUnit> place_in(const Cache& cache) const {
    Words without_values;
    for (const std::string& define : request_.defines)
      without_values.push_back(define.substr(0, define.find('=')));
    std::string inputs = encode(file_);
    try {
      for (const bool is_cpp : {false, true})
        if (file_.kind != (is_cpp ? CFile::Kind::C : CFile::Kind::Cpp))
          inputs += encode(compiler_arguments(flags_for({is_cpp}, without_values)));
    } catch (const InputError&) {
      return std::nullopt;
    }
    return CachedUnit(cache, std::move(inputs), request_.defines);
  }

  Unit compile(const std::optional<CachedUnit>& place) {
    try {
      Unit unit = try_all();
      if (place &&
          llvm::none_of(kMacrosOfTime, [&](const char* each) { return used_macros_.contains(each); }))
        place->store(unit, *files_);
      return unit;
    } catch (const InputError& error) {
      return {.file = file_, .messages = error.what()};
    }
  }

private:
  struct Attempt {
    bool is_cpp = false;
    std::string prelude{};
    bool has_cleanups = false;
  };

  Unit try_all() {
    const bool is_cpp = file_.kind == CFile::Kind::Cpp;
    std::vector<Attempt> attempts{{is_cpp}};
    if (is_preprocessed(file_)) attempts.push_back({is_cpp, std::string(kWordsOfGcc)});
    if (file_.kind == CFile::Kind::COrElseCpp) attempts.push_back({true});
    Unit unit{file_};
    for (std::size_t next = 0; next < attempts.size() && !unit.ir; ++next) {
      const Attempt attempt = attempts[next];
      ClangRun result = run(attempt);
      // Without exceptions, glibc builds `pthread_cleanup_push` from `setjmp`.
      if (dialect_.unwinds_on_cancel && result.bitcode.find("__pthread_register_cancel") != std::string::npos)
        result = run({attempt.is_cpp, attempt.prelude, true});
      if (result.has_succeeded) unit.ir = std::move(result.bitcode);
      if (const std::string prelude = prelude_for_clash(result.messages);
          attempt.prelude.empty() && !prelude.empty())
        attempts.push_back({attempt.is_cpp, prelude});
      // A C compiler misses the headers of C++, and then has nothing useful to say.
      const bool says_more =
          attempt.is_cpp == is_cpp || unit.messages.find("file not found") != std::string::npos;
      if (unit.ir || (attempt.prelude.empty() && says_more)) unit.messages = std::move(result.messages);
    }
    unit.digest_of_ir = sha256_of(unit.ir.value_or(""));
    unit.used_macros.assign(used_macros_.begin(), used_macros_.end());
    unit.headers = files_->headers();
    std::erase_if(unit.headers, [&](const Header& each) { return each.path == as_path(file_.path); });
    return unit;
  }

  // Of two flags that disagree, clang takes the later.
  [[nodiscard]] Words flags_for(const Attempt& attempt, const Words& defines) const {
    Words flags{"-x", attempt.is_cpp ? "c++" : "c", "-D__TRACECOUNT__=1", "-Wno-unknown-warning-option"};
    llvm::append_range(flags, attempt.is_cpp ? Words{"-std=c++20"} : dialect_.flags_for_c);
    const auto is_redefined = [&](const std::string& flag) {
      return flag.starts_with("-D") && llvm::any_of(defines, [&](const std::string& each) {
               return macro_of(each) == macro_of(flag.substr(2));
             });
    };
    for (const std::string& define : defines) flags.push_back("-D" + define);
    for (const std::string& directory : request_.include_directories)
      flags.push_back("-I" + as_path(directory));
    for (const std::string& flag : file_.flags)
      if (applies(flag, attempt.is_cpp) && !is_redefined(flag)) flags.push_back(flag);
    if (file_.text)
      flags.push_back("-iquote" + (std::filesystem::path(file_.path).parent_path() / ".").string());
    for (const std::string& flag : request_.compiler_flags)
      if (applies(flag, attempt.is_cpp)) flags.push_back(flag);
    for (const char* habit : kOldHabits) flags.push_back(fmt::format("-Wno-error={}", habit));
    flags.insert(flags.end(),
                 {"-Wno-error=return-type", "-Wno-error=return-mismatch", "-c", "-emit-llvm", "-o", "-",
                  "-O0", "-Xclang", "-disable-O0-optnone", "-fdebug-compilation-dir=.",
                  "-fno-stack-protector", "-fno-sanitize=all", "-fno-color-diagnostics"});
    llvm::append_range(flags, dialect_.last_flags);
    if (attempt.has_cleanups) flags.emplace_back("-fexceptions");
    flags.push_back(fmt::format("-isystem{}", kOwnHeaders));
    if (!attempt.prelude.empty())
      flags.insert(flags.end(), {"-include", fmt::format("{}/{}", kOwnHeaders, name_of_prelude(attempt))});
    flags.push_back(file_.text ? "-" : as_path(file_.path));
    return flags;
  }

  static std::string name_of_prelude(const Attempt& attempt) {
    return fmt::format("prelude-{}.h", in_hex(digest_of(attempt.prelude)));
  }

  ClangRun run(const Attempt& attempt) {
    for (const auto& [name, text] : dialect_.headers)
      if (attempt.is_cpp || name == "genmc.h") files_->add_own(name, text);
    files_->add_own(name_of_prelude(attempt), attempt.prelude);
    std::string input;
    if (file_.text) {
      input = "#line 1 \"";
      for (const char byte : file_.path) input += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
      input += "\"\n" + *file_.text;
    }
    std::set<std::string> macros(kMacrosOfTime.begin(), kMacrosOfTime.end());
    for (const std::string& define : request_.defines) macros.insert(macro_of(define));
    ClangRun result =
        run_clang(compiler_arguments(flags_for(attempt, request_.defines)), input, files_, macros,
                  request_.only_lists_headers ? ClangGoal::Headers : ClangGoal::Bitcode);
    used_macros_.merge(result.used_macros);
    return result;
  }

  const CFile& file_;
  const CRequest& request_;
  const Dialect& dialect_;
  llvm::IntrusiveRefCntPtr<ClangFiles> files_{new ClangFiles()};
  std::set<std::string> used_macros_;
};

} // namespace

void Unit::require_compiled() const {
  if (!ir)
    throw InputError(fmt::format("{}: clang cannot compile this:\n{}", printable(file.path),
                                 llvm::StringRef(messages).rtrim().str()));
}

std::string macro_of(std::string_view define) {
  return llvm::StringRef(define)
      .ltrim()
      .take_while([](char each) { return llvm::isAlnum(each) || each == '_' || each == '$' || each < 0; })
      .str();
}

bool is_preprocessed(const CFile& file) { return file.path.ends_with(".i") || file.path.ends_with(".ii"); }

std::vector<Unit> compile_units(std::span<const CFile> files, const CRequest& request, const Dialect& dialect,
                                const Cache& cache) {
  ClangFiles now;
  std::vector<Unit> units;
  std::vector<std::size_t> open;
  std::vector<std::function<std::string()>> jobs;
  for (const CFile& file : files) {
    Unit& unit = units.emplace_back(Unit{file});
    if (file.kind == CFile::Kind::Ir) {
      unit.ir = file.text;
      unit.digest_of_ir = sha256_of(file.text.value());
      continue;
    }
    const std::optional<CachedUnit> place = cache.is_on() && !request.only_lists_headers
                                                ? UnitCompiler(file, request, dialect).place_in(cache)
                                                : std::nullopt;
    if (std::optional<Unit> found = place ? place->find(now) : std::nullopt) {
      unit = std::move(*found);
      continue;
    }
    open.push_back(units.size() - 1);
    jobs.emplace_back([&, place] { return encode(UnitCompiler(file, request, dialect).compile(place)); });
  }
  const std::vector<std::optional<std::string>> results = run_in_forks(jobs);
  for (std::size_t job = 0; job < jobs.size(); ++job)
    units[open[job]] = results[job] ? decode<Unit>(*results[job])
                                    : Unit{.file = units[open[job]].file,
                                           .messages = "it has crashed, or run out of memory"};
  return units;
}

} // namespace tracecount::c
