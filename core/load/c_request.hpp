// The exchange with the helper program `tracecount-c`: an encoded CRequest on its standard input; on its
// standard output an encoded CAnswer, or exit code 2 and a message on standard error.
#pragma once

#include "core/load/header.hpp"
#include "core/program/builder.hpp"
#include "tracecount/program.hpp"

namespace tracecount {

struct CFile {
  enum class Kind : std::uint8_t { C, Cpp, COrElseCpp, Ir };

  std::string path;
  std::optional<std::string> text; ///< of IR, and if clang cannot read the file as it is
  Kind kind = Kind::C;
  std::vector<std::string> flags{}; ///< of its build; the helper finds them
};

struct CRequest {
  std::vector<CFile> files;
  std::vector<std::string> defines; ///< NAME=VALUE
  std::vector<std::string> include_directories;
  std::vector<std::string> compiler_flags;
  std::vector<std::string> arguments;
  std::optional<std::uint32_t> unroll;
  std::optional<ValueRange> nondet;
  bool spin_waits = true;
  bool strict = false;
  bool sv_comp = false;
  bool spurious = false;
  bool reuse_addresses = false;
  bool leaks = false;
  bool volatile_relaxed = false;
  std::vector<Tolerable> tolerated;
  bool thorough = false;
  std::optional<std::string> build_directory;
  std::vector<std::string> tests;
  bool only_lists_headers = false;
  std::optional<unsigned> former_format; ///< of a checkpoint; core/migrations then gives its own answer

  [[nodiscard]] bool finds(Tolerable kind) const {
    return !sv_comp && std::ranges::count(tolerated, kind) == 0;
  }
};

struct CAnswer {
  Bytecode program;
  std::vector<Header> headers{};
  Model default_model = Model::Rc20;
  std::vector<TestCase> tests{}; ///< those that are asked for; with several, there is no program
};

} // namespace tracecount
