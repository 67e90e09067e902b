// A front end turns the text of a program into bytecode.
#pragma once

#include "core/automaton/executable.hpp"
#include "core/load/header.hpp"
#include "core/load/stored_options.hpp"
#include "core/support/files/text_input.hpp"
#include "core/support/table.hpp"
#include "tracecount/source.hpp"

#include <span>

namespace tracecount {

struct Source {
  SourceText decoded;
  std::optional<std::string> path; ///< of its file, if it has one
  bool is_verbatim = false;        ///< the file holds exactly the decoded text

  /// Whether the file's name has one of these endings, in any case of letters and perhaps before that of
  /// a packer, such as `.gz`.
  [[nodiscard]] bool ends_in(std::initializer_list<std::string_view> endings) const;
  [[nodiscard]] bool is_bitcode() const { return decoded.text.starts_with("BC\xC0\xDE"); }

  /// `path` is `-` for standard input.
  static Source of_file(const std::string& path, const std::string& bytes);
};

struct Compiled {
  Bytecode program;
  std::vector<Header> headers{};
  Model default_model = Model::Sc;
  std::optional<TestCase> test{};
};

/// What a Program was made from. A checkpoint is tied to that.
struct Origin {
  std::vector<Source> sources;
  LoadOptions named;     ///< as the caller has given them
  StoredOptions settled; ///< those that the program has, with its model and its equivalence
  std::optional<std::vector<Header>> headers{}; ///< empty while nothing has been compiled
  std::optional<TestCase> test{};
};

struct FrontEnd {
  Required<std::string_view> name;
  /// Whether the source looks like this language. What no front end claims is taken as `.conc`.
  Required<bool (*)(const Source&)> claims;
  /// Whether it goes through clang or LLVM. Only such files can be linked, and take the options for C.
  Required<bool> is_linked;
  Required<Compiled (*)(std::span<const Source>, const LoadOptions&)> compile;
};

/// The table of front ends, in load.cpp.
std::optional<FrontEnd> front_end(Language language);

Language language_of(const Source& source);
std::vector<Source> sources_of(std::span<const SourceFile> files);
/// Gives what a front end has compiled its model, and the other options that are not the front end's.
Program finish_loading(Compiled compiled, std::span<const Source> sources, const LoadOptions& options);
Program load_sources(std::span<const Source> sources, const LoadOptions& options);
Program load_source(const Source& source, const LoadOptions& options);

} // namespace tracecount
