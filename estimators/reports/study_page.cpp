// No text of the user's goes to gnuplot: its scripts hold only numbers and the names of algorithms.
#include "tracecount/page.hpp"

#include "core/support/file_output.hpp"
#include "core/support/process.hpp"
#include "estimators/experiments/convergence.hpp"
#include "tracecount/algorithms.hpp"
#include "tracecount/text.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

constexpr std::string_view kStyle =
    R"(body { font: 16px/1.45 system-ui, sans-serif; color: #1b1f24; background: #fff;
  max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin-top: 2rem; }
div.table, pre { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .25rem .9rem .25rem 0; border-bottom: 1px solid #d5d9de; }
td { white-space: nowrap; }
pre { background: #f4f6f8; padding: 1rem; }
svg { width: 100%; height: auto; })";

std::string run_gnuplot(const std::string& script) {
  const std::optional<ProcessResult> result = run_process({"gnuplot", "--default-settings"}, script);
  if (!result) throw InputError("a page with plots needs gnuplot; install the package gnuplot-nox");
  if (result->status != 0) throw InputError("gnuplot failed:\n" + result->errors);
  return result->output;
}

class Plot {
public:
  explicit Plot(std::string settings) : script_(std::move(settings)) {}

  /// `points` has one line for each; `how` is gnuplot's using, with and title.
  void add(const std::string& points, const std::string& how) {
    if (points.empty()) return;
    script_ += fmt::format("\n$d{} << END\n{}END\n", curves_, points);
    command_ += fmt::format("{} $d{} {}", command_.empty() ? "plot" : ",", curves_, how);
    ++curves_;
  }

  [[nodiscard]] std::string svg() const {
    const std::string svg = run_gnuplot(
        "set terminal svg size 900,400 dynamic noenhanced font 'sans-serif,14'\n"
        "set key outside right top\nset grid linecolor '#cccccc'\n"
        "set linetype 1 lc '#0072b2'\nset linetype 2 lc '#e69f00'\nset linetype 3 lc '#009e73'\n"
        "set linetype 4 lc '#cc79a7'\nset linetype 5 lc '#56b4e9'\nset linetype 6 lc '#d55e00'\n" +
        script_ + command_ + '\n');
    return svg.substr(std::min(svg.find("<svg"), svg.size()));
  }

private:
  std::string script_;
  std::string command_;
  int curves_ = 0;
};

std::string curve_style(const StudyRow& row, std::size_t index) {
  return fmt::format("with lines linewidth 2 linetype {} title '{}'", index + 1, label_of(row.estimator));
}

std::size_t longest_series(const std::vector<StudyRow>& rows) {
  std::size_t longest = 2;
  for (const StudyRow& row : rows)
    for (const std::vector<double>& values : row.values) longest = std::max(longest, values.size());
  return longest;
}

constexpr std::size_t kMostPoints = 500;

std::string running_mean_plot(const std::vector<StudyRow>& rows, const std::string& reference) {
  const std::size_t trials = longest_series(rows);
  Plot plot(
      fmt::format("set xlabel 'trials'\nset ylabel 'running mean / {}'\nset xrange [1:{}]\nset yrange [0:2]",
                  reference, trials));
  plot.add(fmt::format("1 0.8 1.2\n{} 0.8 1.2\n", trials),
           "using 1:2:3 with filledcurves linecolor '#e4efe4' title 'within 20%'");
  plot.add(fmt::format("1 1\n{} 1\n", trials),
           fmt::format("with lines linecolor 'black' dashtype 2 title '{}'", reference));
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const std::vector<double> means = running_means(rows[index].values.front());
    std::string points;
    for (std::size_t trial = 0; trial < means.size(); trial += 1 + means.size() / kMostPoints)
      points += fmt::format("{} {}\n", trial + 1, means[trial]);
    plot.add(points, curve_style(rows[index], index));
  }
  return plot.svg();
}

std::string spread_plot(const std::vector<StudyRow>& rows, const std::string& reference) {
  constexpr double kLeast = 1e-3;
  constexpr double kMost = 1e3;
  Plot plot(
      fmt::format("set xlabel 'one trial / {}'\nset ylabel 'share of trials at or below'\nset logscale x\n"
                  "set xrange [{}:{}]\nset yrange [0:1]",
                  reference, kLeast, kMost));
  for (std::size_t index = 0; index < rows.size(); ++index) {
    std::vector<double> values;
    for (const std::vector<double>& of_seed : rows[index].values)
      values.insert(values.end(), of_seed.begin(), of_seed.end());
    std::ranges::sort(values);
    std::string points = fmt::format("{} 0\n", kLeast);
    const auto add_step = [&](double value) {
      const auto share = [&](auto end) {
        return static_cast<double>(end - values.begin()) / static_cast<double>(values.size());
      };
      points += fmt::format("{0} {1}\n{0} {2}\n", std::clamp(value, kLeast, kMost),
                            share(std::ranges::lower_bound(values, value)),
                            share(std::ranges::upper_bound(values, value)));
    };
    for (auto at = values.begin(); at != values.end();) {
      add_step(*at);
      at = std::max(
          std::ranges::upper_bound(values, *at),
          at + std::min<std::ptrdiff_t>(values.end() - at, std::ssize(values) / std::ptrdiff_t{kMostPoints}));
    }
    plot.add(points + fmt::format("{} 1\n", kMost), curve_style(rows[index], index));
  }
  return plot.svg();
}

std::string budget_plot(const std::vector<StudyRow>& rows) {
  const auto most = static_cast<double>(longest_series(rows));
  std::map<std::size_t, const StudyRow*> by_budget;
  for (const StudyRow& row : rows)
    if (row.estimator.algorithm == Algorithm::Se && !row.estimator.own)
      by_budget[budget_of(row.estimator).value()] = &row;
  if (by_budget.empty()) return "<p>No trial of Algorithm S ended in time.</p>";
  std::string converged;
  std::string failed;
  for (const auto& [budget, row] : by_budget) {
    const auto& [low, median, high] = row->quartiles;
    if (median && low)
      converged += fmt::format("{} {} {} {}\n", budget, *median, *low, high.value_or(most));
    else
      failed += fmt::format("{} {}\n", budget, most);
  }
  Plot plot(fmt::format("set xlabel 'budget of Algorithm S'\nset ylabel 'trials to converge'\nset logscale "
                        "xy\nset xrange [0.8:{}]\nset yrange [{}:{}]",
                        1.25 * static_cast<double>(by_budget.rbegin()->first), std::min(80.0, most / 2),
                        1.25 * most));
  plot.add(converged, "using 1:3:4 with filledcurves linecolor '#d5e6f2' title 'quartiles'");
  plot.add(converged, "using 1:2 with linespoints linewidth 2 linetype 1 pointtype 7 title 'median'");
  plot.add(failed,
           "with points linetype 6 pointtype 2 linewidth 2 title 'did not converge in the trials made'");
  return plot.svg();
}

std::string table_as_html(const std::vector<std::vector<std::string>>& table) {
  std::string html = "<div class=\"table\"><table>\n";
  for (const auto& row : table) {
    html += "<tr>";
    for (const std::string& cell : row)
      html += fmt::format("<{0}>{1}</{0}>", &row == &table.front() ? "th" : "td", escape_markup(cell));
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

} // namespace

void require_html_report(const std::string& path) {
  require_writable(path);
  run_gnuplot("");
}

void write_html_report(const std::string& path, const Page& page, const std::vector<StudyRow>& series) {
  std::string html =
      fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}</title>
<style>
{1}
</style>
</head>
<body>
<h1>{0}</h1>
<p>{2}</p>
{3})",
                  escape_markup(page.title), kStyle, escape_markup(page.summary), table_as_html(page.table));
  const std::string reference = page.is_relative_to_count ? "exact count" : "default estimate";
  if (series.empty()) {
    html += "<p>There are no plots: no trial ended in time, or none met a complete execution.</p>\n";
  } else {
    html += "<h2>Running mean</h2>\n<p>The first seed of each estimator.</p>\n" +
            running_mean_plot(series, reference);
    html += "<h2>Spread of the trials</h2>\n<p>All seeds. The steeper the curve at 1, the better.</p>\n" +
            spread_plot(series, reference);
    html += "<h2>Convergence against budget</h2>\n<p>Over the seeds: the first trial at which the running "
            "mean has been within 20% for "
            "50 trials, and has moved by less than 2% over 100.</p>\n" +
            budget_plot(series);
  }
  if (!page.source.empty())
    html += fmt::format("<h2>Program</h2>\n<pre>{}</pre>\n", escape_markup(page.source));
  write_file(path, html + "</body>\n</html>\n");
}

} // namespace tracecount
