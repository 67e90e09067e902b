// The file that a picture goes to. Its ending gives the format.
#pragma once

#include "tracecount/draw.hpp"
#include "tracecount/files.hpp"
#include "tracecount/names.hpp"

#include <fmt/core.h>

#include <array>

namespace tracecount::cli {

class PictureFile {
public:
  /// `-` is no file; the caller prints the picture.
  explicit PictureFile(std::string path) : path_(std::move(path)) {
    constexpr std::array<Named<PictureFormat>, 5> kEndings{{{".dot", PictureFormat::Dot},
                                                            {".gv", PictureFormat::Dot},
                                                            {".svg", PictureFormat::Svg},
                                                            {".png", PictureFormat::Png},
                                                            {".pdf", PictureFormat::Pdf}}};
    if (path_ == "-") return;
    const std::optional<PictureFormat> format =
        value_in(kEndings, std::filesystem::path(path_).extension().string());
    if (!format)
      throw InputError(fmt::format("--out {}: the name must end in .dot, .svg, .png or .pdf", path_));
    format_ = *format;
  }

  void write(const std::string& dot, const Limits& limits) const {
    if (path_ != "-") write_file(path_, render(dot, format_, limits));
  }

private:
  std::string path_;
  PictureFormat format_ = PictureFormat::Dot;
};

} // namespace tracecount::cli
