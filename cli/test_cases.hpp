// A search and a result for each case in a file of tests.
#pragma once

#include "cli/flags/program_input.hpp"
#include "cli/output/output.hpp"

namespace tracecount::cli {

struct Search {
  /// The watch has run since before the program was loaded.
  std::function<Result(const Program&, const Common&, const Stopwatch&)> run;
  /// For a case that has been refused, or that a limit has left without a result.
  std::function<Result(const std::string& message, Exit, const Common&)> stopped =
      [](const std::string& message, Exit exit, const Common& /*common*/) {
        return result_of_error(message, exit);
      };
};

/// Runs it on the program, or on each of its cases. Their texts are printed at once, and the result is the
/// worst of theirs. What is no file of tests throws as the search does.
Result search_each_case(ProgramInput& input, const Common& common, const Search& search);

} // namespace tracecount::cli
