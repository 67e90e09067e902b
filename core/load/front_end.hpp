// A front end turns the text of a program into bytecode.
#pragma once

#include "core/machine/executable.hpp"
#include "core/support/table.hpp"
#include "core/support/text_input.hpp"

namespace tracecount {

struct Source {
  SourceText decoded;
  std::optional<std::string> path; ///< of its file, if it has one
  bool is_verbatim = false;        ///< the file holds exactly the decoded text

  /// `path` is `-` for standard input.
  static Source of_file(const std::string& path, const std::string& bytes);
};

struct FrontEnd {
  Required<std::string_view> name;
  /// Whether the source looks like this language. What no front end claims is taken as `.conc`.
  Required<bool (*)(const Source&)> claims;
  Required<Bytecode (*)(const Source&, const LoadOptions&)> compile;
};

/// The table of front ends, in load.cpp.
std::optional<FrontEnd> front_end(Language language);

Language language_of(const Source& source);
Program load_source(const Source& source, const LoadOptions& options);

} // namespace tracecount
