// One self-contained page: no script, and nothing to fetch. gnuplot draws the plots.
#pragma once

#include "cli/output/output.hpp"
#include "estimators/study.hpp"

namespace tracecount::cli {

struct Page {
  std::string title;
  std::string summary;
  std::string source; ///< empty if the program is not at hand
  Table table;
  std::string reference; ///< what the series are relative to, as in "exact count"
};

/// Fails now, and not after the run, if gnuplot is missing or the file cannot be written.
void require_html_report(const std::string& path);

void write_html_report(const std::string& path, const Page& page, const std::vector<StudyRow>& series);

} // namespace tracecount::cli
