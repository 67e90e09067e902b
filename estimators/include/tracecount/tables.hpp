// Results as the commands show them: figures in words, and tables for a terminal, a page or a CSV file.
#pragma once

#include "tracecount/compare.hpp"
#include "tracecount/explain.hpp"
#include "tracecount/growth.hpp"
#include "tracecount/study.hpp"

namespace tracecount {

/// Every trial gave 0.
inline bool met_nothing(const Estimate& estimate) { return !estimate.exact && estimate.value == 0; }
/// With the digits that it deserves.
std::string value_text(const Estimate& estimate);
std::string interval_text(const std::optional<Interval>& interval);
/// As in `unbiased`.
const char* bias_text(const Estimate& estimate);
/// What the factors rest on, as in `exact`.
std::string basis_text(const Explanation& explanation);
/// As in `0.42 s`, `7 min` or `3.1 years`.
std::string duration_text(double seconds);
std::string duration_text(const Real& seconds);

/// The first row is the header.
using Table = std::vector<std::vector<std::string>>;

std::string table_as_text(const Table& table);
/// A cell that a spreadsheet would take for a formula gets a leading apostrophe.
std::string table_as_csv(const Table& table);

// For people.
Table table_of(const Comparison& comparison);
Table table_of(const std::vector<StudyRow>& rows);
Table table_of(const Growth& growth);
/// These three have a row for each of the largest factors, and one for the rest.
Table calls_of(const Explanation& explanation, std::size_t most_rows);
Table variables_of(const Explanation& explanation, std::size_t most_rows);
Table lines_of(const Explanation& explanation, std::size_t most_rows);

// For pandas, R and spreadsheets. What is unknown is empty. A figure that can outgrow a double also has a
// column with its logarithm. `program` is a title, and fills the first column.
Table data_of(const std::string& program, const Comparison& comparison);
Table data_of(const std::string& program, const std::vector<StudyRow>& rows);
Table data_of(const std::string& program, const Growth& growth);
/// A row for each trial.
Table data_of(const std::vector<Real>& trial_values);

} // namespace tracecount
