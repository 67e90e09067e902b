// The exchange with the helper program `tracecount-c`: an encoded CRequest on its standard input; on its
// standard output the encoded Bytecode, or exit code 2 and a message on standard error.
#pragma once

#include "core/program/builder.hpp"

namespace tracecount {

struct CRequest {
  std::string path;
  std::optional<std::string> text;  ///< if clang cannot read the file as it is
  std::vector<std::string> defines; ///< NAME=VALUE
  std::vector<std::string> include_directories;
  std::optional<std::uint32_t> unroll;
  bool spin_waits = true;
  bool strict = false;
};

} // namespace tracecount
