// The plots of a study on one self-contained page: no script, and nothing to fetch. gnuplot draws the plots.
#pragma once

#include "tracecount/study.hpp"

namespace tracecount {

struct Page {
  std::string title;
  std::string summary;
  std::string source;                          ///< empty if the program is not at hand
  std::vector<std::vector<std::string>> table; ///< the first row is the header
  bool is_relative_to_count = true;            ///< else the series are relative to the default estimate
};

/// Throws InputError now, and not after the run, if gnuplot is missing or the file cannot be written.
void require_html_report(const std::string& path);

void write_html_report(const std::string& path, const Page& page, const std::vector<StudyRow>& series);

} // namespace tracecount
