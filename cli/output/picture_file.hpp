// The file that a picture goes to. Its ending gives the format.
#pragma once

#include "core/support/file_output.hpp"
#include "core/support/names.hpp"
#include "core/support/process.hpp"

#include <fmt/core.h>

namespace tracecount::cli {

class PictureFile {
public:
  /// `-` is no file; the caller prints the picture.
  explicit PictureFile(std::string path)
      : path_(std::move(path)),
        ending_(path_ == "-" ? ".dot" : std::filesystem::path(path_).extension().string()) {
    if (!is_one_of(ending_, ".dot", ".gv", ".svg", ".png", ".pdf"))
      throw InputError(fmt::format("--out {}: the name must end in .dot, .svg, .png or .pdf", path_));
  }

  void write(const std::string& dot, const Deadline& deadline) const {
    if (path_ == "-") return;
    if (is_one_of(ending_, ".dot", ".gv")) return write_file(path_, dot);
    const std::optional<ProcessResult> result = run_process({"dot", "-T" + ending_.substr(1)}, dot, deadline);
    if (!result)
      throw InputError(fmt::format(
          "drawing {} needs Graphviz; install the package graphviz, or write a .dot file", ending_));
    if (result->status != 0) throw InputError("Graphviz failed:\n" + result->errors);
    write_file(path_, result->output);
  }

private:
  std::string path_;
  std::string ending_;
};

} // namespace tracecount::cli
