#include "core/c/clang/build_commands.hpp"

#include "core/support/files/text_input.hpp"

#include <clang/Driver/Options.h>
#include <clang/Tooling/JSONCompilationDatabase.h>
#include <fmt/core.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/Option/ArgList.h>
#include <llvm/Support/VirtualFileSystem.h>
#include <nlohmann/json.hpp>

#include <filesystem>

namespace tracecount::c {
namespace {

namespace flag = clang::driver::options;

/// clang's reader takes any YAML, and does not say where that goes wrong.
std::string checked_json(const SourceText& source) {
  constexpr int kDeepest = 100;
  constexpr std::size_t kLongestCause = 200;
  int depth = 0;
  std::size_t line = 1;
  bool is_in_string = false;
  for (const char* at = source.text.c_str(); *at != 0; ++at) {
    if (*at == '\\' && at[1] != 0)
      ++at;
    else if (*at == '"')
      is_in_string = !is_in_string;
    else if (!is_in_string)
      depth += is_one_of(*at, '[', '{') ? 1 : is_one_of(*at, ']', '}') ? -1 : 0;
    line += *at == '\n' ? 1 : 0;
    if (depth > kDeepest)
      throw InputError(
          fmt::format("{}:{}: this nests deeper than the limit of {}", source.name, line, kDeepest));
  }
  std::string ascii = source.text; // a path need not be UTF-8
  std::ranges::replace_if(
      ascii, [](unsigned char each) { return each > '\x7F'; }, '?');
  try {
    std::ignore = nlohmann::json::parse(ascii);
  } catch (const nlohmann::json::parse_error& fault) {
    ascii.resize(std::min(ascii.size(), fault.byte - 1));
    const std::string_view words = fault.what();
    throw InputError(fmt::format("{}:{}: this is not JSON{}", source.name,
                                 std::ranges::count(ascii, '\n') + 1,
                                 printable(words.substr(words.find(':'), kLongestCause))));
  } catch (const nlohmann::json::out_of_range&) { // a huge number, which clang's reader refuses
  }
  return source.text;
}

/// The others make other files, steer warnings, instrument or tune the code, or run a plugin.
bool shapes_code(const llvm::opt::Arg& argument, const std::string& text) {
  const auto is = [&](auto... kinds) { return (argument.getOption().matches(kinds) || ...); };
  // clang-format off
  constexpr auto kLeftOut = std::to_array<std::string_view>({
      "-fprofile", "-fauto-profile", "-fcs-profile", "-fcoverage", "-ftest-coverage", "-fsanitize", "-fno-sanitize",
      "-flto", "-fplugin", "-fpass-plugin", "-finstrument", "-fxray", "-ftime", "-fsave-", "-fdiagnostics", "-fmodule",
      "-fpch", "-fdebug", "-ffile-", "-fmacro-prefix", "-fstack", "-fsplit-", "-fcf-protection", "-fembed", "-ftrapv",
      "-ftrivial-auto", "-fzero-call", "-fuse-ld", "-fopenmp", "-fproc-stat", "-fcrash", "-fsyntax-only", "-fexec-charset",
      "-foptimization-record", "-mtune", "-mfpmath", "-mllvm", "-mstack-protector", "-mfentry", "-mrecord-mcount",
      "-mnop-mcount", "-mtls-dialect", "-mfunction-return", "-m32", "-include-pch", "-Wp,-M"});
  // clang-format on
  if (is(flag::OPT_M_Group) || argument.getOption().hasFlag(flag::Unsupported) ||
      llvm::any_of(kLeftOut, [&](std::string_view start) { return text.starts_with(start); }))
    return false;
  return is(flag::OPT_Preprocessor_Group, flag::OPT_f_Group, flag::OPT_m_Group, flag::OPT_std_EQ,
            flag::OPT_ansi, flag::OPT_pthread, flag::OPT__sysroot_EQ);
}

/// GCC names the drafts of a standard sooner than clang does.
std::string known_standard(std::string name) {
  for (const auto& [final, draft] :
       {std::pair{"++23", "++2b"}, {"++26", "++2b"}, {"++2c", "++2b"}, {"23", "2x"}})
    if (name.ends_with(final))
      return name.replace(name.size() - std::strlen(final), std::string::npos, draft);
  return name;
}

std::string path_from(const std::string& folder, const std::string& path) {
  return (std::filesystem::path(folder) / path).string();
}

BuiltFile with_command(CFile file, const clang::tooling::CompileCommand& command) {
  std::vector<const char*> words;
  for (const std::string& word : command.CommandLine) words.push_back(word.c_str());
  unsigned missing_at = 0;
  unsigned missing = 0;
  const llvm::opt::InputArgList arguments = clang::driver::getDriverOptTable().ParseArgs(
      llvm::ArrayRef<const char*>(words).drop_front(words.empty() ? 0 : 1), missing_at, missing,
#if LLVM_VERSION_MAJOR >= 18
      llvm::opt::Visibility(flag::ClangOption));
#else
      0, flag::NoDriverOption | flag::CLOption | flag::FlangOnlyOption);
#endif
  if (arguments.getLastArgValue(flag::OPT_x) == "c++") file.kind = CFile::Kind::Cpp;
  if (file.kind == CFile::Kind::Cpp) file.flags.emplace_back("-std=gnu++17"); // as GCC has it without a flag
  for (const llvm::opt::Arg* argument : arguments) {
    const std::string text = argument->getAsString(arguments);
    if (!shapes_code(*argument, text)) continue;
    const auto is = [&](auto... kinds) { return (argument->getOption().matches(kinds) || ...); };
    if (is(flag::OPT_std_EQ)) {
      file.flags.push_back(known_standard(text));
    } else if (is(flag::OPT_include, flag::OPT_imacros)) {
      // The driver would take GCC's precompiled header in its place.
      const std::string beside = path_from(command.Directory, argument->getValue());
      file.flags.insert(file.flags.end(),
                        {"-Xclang", is(flag::OPT_include) ? "-include" : "-imacros", "-Xclang",
                         std::filesystem::exists(beside) ? beside : argument->getValue()});
    } else if (is(flag::OPT_I, flag::OPT_isystem, flag::OPT_iquote, flag::OPT_idirafter,
                  flag::OPT__sysroot_EQ)) {
      file.flags.push_back(std::string(argument->getOption().getUnaliasedOption().getPrefixedName()) +
                           path_from(command.Directory, argument->getValue()));
    } else if (is(flag::OPT_D, flag::OPT_U)) {
      file.flags.push_back((is(flag::OPT_D) ? "-D" : "-U") + std::string(argument->getValue()));
    } else {
      llvm::opt::ArgStringList rendered;
      argument->render(arguments, rendered);
      llvm::append_range(file.flags, rendered);
    }
  }
  const std::string object =
      command.Output.empty() ? arguments.getLastArgValue(flag::OPT_o).str() : command.Output;
  return {std::move(file), object.empty() ? "" : path_from(command.Directory, object)};
}

} // namespace

BuildCommands::BuildCommands(const std::string& place) {
  const std::string path =
      std::filesystem::is_directory(place) ? path_from(place, "compile_commands.json") : place;
  if (!std::filesystem::exists(path))
    throw InputError(printable(path) +
                     ": there is no such file; CMake writes one with CMAKE_EXPORT_COMPILE_COMMANDS=ON");
  std::string fault;
  commands_ = clang::tooling::JSONCompilationDatabase::loadFromBuffer(
      checked_json(read_text(path)), fault, clang::tooling::JSONCommandLineSyntax::Gnu);
  if (!commands_)
    throw InputError(fmt::format("{}:1: this is no list of commands: {}", printable(path), printable(fault)));
  if (commands_->getAllFiles().empty()) throw InputError(printable(path) + ":1: this has no command");
  commands_ = clang::tooling::inferMissingCompileCommands(clang::tooling::expandResponseFiles(
      std::move(commands_), llvm::vfs::createPhysicalFileSystem().release()));
}

BuildCommands::~BuildCommands() = default;

BuiltFile BuildCommands::as_built(CFile file) const {
  if (file.kind == CFile::Kind::Ir) return {std::move(file), ""};
  const std::vector<clang::tooling::CompileCommand> found =
      commands_->getCompileCommands(std::filesystem::absolute(file.path).lexically_normal().string());
  if (found.empty()) return {std::move(file), ""};
  BuiltFile first = with_command(file, found.front());
  for (const clang::tooling::CompileCommand& other : llvm::drop_begin(found))
    first.has_other_flags |= with_command(file, other).file.flags != first.file.flags;
  return first;
}

std::vector<BuiltFile> BuildCommands::all_files() const {
  std::vector<std::string> paths = commands_->getAllFiles();
  std::ranges::sort(paths);
  std::vector<BuiltFile> files;
  for (const std::string& path : paths) {
    const std::string ending = std::filesystem::path(path).extension();
    const bool is_cpp = is_one_of(ending, ".cpp", ".cc", ".cxx", ".c++", ".C");
    if (std::error_code ignored;
        (is_cpp || ending == ".c") && std::filesystem::is_regular_file(path, ignored))
      files.push_back(as_built({.path = path, .kind = is_cpp ? CFile::Kind::Cpp : CFile::Kind::C}));
  }
  return files;
}

} // namespace tracecount::c
