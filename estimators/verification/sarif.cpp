#include "tracecount/schedule.hpp"
#include "tracecount/text.hpp"
#include "tracecount/verdict_files.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <charconv>

namespace tracecount {
namespace {

using Sarif = nlohmann::ordered_json;

/// In a message, braces are placeholders and `[text](target)` is a link.
Sarif sarif_message(std::string_view words) {
  std::string text = printable(words, true);
  for (const auto& [special, plain] : {std::pair{"{", "{{"}, {"}", "}}"}, {"](", "] ("}})
    boost::replace_all(text, special, plain);
  return {{"text", text}};
}

std::string uri_of(std::string_view path) {
  std::string uri = path.starts_with('/') ? "file://" : "";
  for (const char each : path)
    uri += (each > 0 && std::isalnum(each) != 0) ||
                   std::string_view("/-._~").find(each) != std::string_view::npos
               ? std::string(1, each)
               : fmt::format("%{:02X}", static_cast<unsigned char>(each));
  return uri;
}

/// Without a place in a file if `where` has no line.
Sarif sarif_location(std::string_view where) {
  const std::size_t colon = where.rfind(':');
  unsigned line = 0;
  if (colon != std::string_view::npos)
    std::from_chars(where.data() + colon + 1, where.data() + where.size(), line);
  Sarif location = Sarif::object();
  if (line != 0)
    location["physicalLocation"] = {{"artifactLocation", {{"uri", uri_of(where.substr(0, colon))}}},
                                    {"region", {{"startLine", line}}}};
  return location;
}

Sarif sarif_flow(const Schedule& schedule) {
  std::map<std::string, Sarif> steps_of;
  for (const auto& [number, step] : abridge(schedule)) {
    Sarif location = sarif_location(step.where);
    location["message"] = sarif_message(step.event + (step.remark.empty() ? "" : "; " + step.remark));
    steps_of[printable(step.thread)].push_back({{"executionOrder", number}, {"location", location}});
  }
  Sarif threads = Sarif::array();
  for (const auto& [thread, steps] : steps_of) threads.push_back({{"id", thread}, {"locations", steps}});
  return {{"threadFlows", threads}};
}

Sarif sarif_result(const TestVerdict& verdict) {
  const std::optional<ProgramBug>& bug = verdict.verification.bug;
  const bool has_steps = bug && !bug->schedule().empty();
  Sarif location = sarif_location(has_steps ? bug->schedule().back().where : "");
  if (location.empty()) location = sarif_location(verdict.test.where);
  location["logicalLocations"] = Sarif::array({{{"name", printable(verdict.test.name)}}});
  const std::string cause =
      bug ? bug->what() : fmt::format("{}", fmt::join(verdict.verification.reasons, "\n"));
  Sarif result{{"ruleId", bug ? "bug" : "incomplete"},
               {"level", bug ? "error" : "warning"},
               {"message", sarif_message(fmt::format("{}: {}", verdict.test.name, cause))},
               {"locations", Sarif::array({location})}};
  if (has_steps) result["codeFlows"] = Sarif::array({sarif_flow(bug->schedule())});
  return result;
}

} // namespace

std::string verdicts_as_sarif(std::span<const TestVerdict> verdicts) {
  Sarif rules = Sarif::array();
  for (const auto& [id, words] : {std::pair{"bug", "The program fails on some schedule."},
                                  {"incomplete", "The search has not covered every run."}})
    rules.push_back({{"id", id}, {"shortDescription", sarif_message(words)}});
  Sarif results = Sarif::array();
  for (const TestVerdict& each : verdicts)
    if (each.verification.verdict != Verification::Verdict::Verified) results.push_back(sarif_result(each));
  const Sarif run{{"tool", {{"driver", {{"name", "tracecount"}, {"rules", rules}}}}}, {"results", results}};
  return Sarif{{"version", "2.1.0"}, {"runs", Sarif::array({run})}}.dump(2) + '\n';
}

} // namespace tracecount
