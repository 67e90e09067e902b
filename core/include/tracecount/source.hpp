// A program's file in memory, for a caller that looks at it before or after loading it.
#pragma once

#include "tracecount/program.hpp"

#include <span>

namespace tracecount {

struct SourceFile {
  std::string path;  ///< `-` for standard input
  std::string bytes; ///< as they were saved

  /// Throws InputError if the file cannot be read.
  static SourceFile read(const std::string& path);

  /// For messages.
  [[nodiscard]] std::string name() const;
  /// Unpacked and decoded; empty for LLVM's bitcode.
  [[nodiscard]] std::string text() const;
  /// Told from its name, or else from its text.
  [[nodiscard]] Language language() const;
};

/// The language that a file's ending stands for, in any case of letters.
Language language_of_path(const std::string& path);

/// As `load_program_files`.
Program load_source_files(std::span<const SourceFile> files, const LoadOptions& options = {});

/// The same for a run with this checkpoint. If the file exists, nothing is compiled: this gives the program
/// that it holds, with its model and options. Throws InputError if it is for other sources, or `options`
/// names others.
Program resume_source_files(std::span<const SourceFile> files, const LoadOptions& options,
                            const CheckpointFile& checkpoint);

} // namespace tracecount
