// The file has what both the schema of Ant and that of Jenkins ask for, and nothing that either forbids.
#include "tracecount/schedule.hpp"
#include "tracecount/text.hpp"
#include "tracecount/verdict_files.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

namespace tracecount {
namespace {

std::string junit_attribute(std::string_view text) { return escape_markup(printable(text)); }

std::string junit_outcome(const Verification& verification) {
  if (const std::optional<ProgramBug>& bug = verification.bug) {
    std::string steps;
    for (const auto& [number, step] : abridge(bug->schedule()))
      steps += fmt::format("{:>4}  {}  {}  {}{}\n", number, step.thread, step.event, step.where,
                           step.remark.empty() ? "" : "  ^ " + step.remark);
    return fmt::format(R"(<failure type="bug" message="{}">{}</failure>)", junit_attribute(bug->what()),
                       escape_markup(fmt::format("{}\n\n{}", bug->what(), steps)));
  }
  if (verification.verdict == Verification::Verdict::Verified) return "";
  const std::string reasons = fmt::format("{}", fmt::join(verification.reasons, "\n"));
  return fmt::format(R"(<error type="incomplete" message="{}">{}</error>)",
                     junit_attribute(reasons.substr(0, reasons.find('\n'))), escape_markup(reasons));
}

} // namespace

std::string verdicts_as_junit(std::string_view suite, std::span<const TestVerdict> verdicts) {
  std::string cases;
  double seconds = 0;
  for (const TestVerdict& each : verdicts) {
    cases += fmt::format("    <testcase name=\"{}\" classname=\"{}\" time=\"{:.3f}\">{}</testcase>\n",
                         junit_attribute(each.test.name), junit_attribute(suite), each.seconds,
                         junit_outcome(each.verification));
    seconds += each.seconds;
  }
  const auto number_of = [&](Verification::Verdict verdict) {
    return std::ranges::count(verdicts, verdict,
                              [](const TestVerdict& each) { return each.verification.verdict; });
  };
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="{}" package="tracecount" id="0" hostname="localhost" timestamp="{:%Y-%m-%dT%H:%M:%S}" tests="{}" failures="{}" errors="{}" time="{:.3f}">
    <properties/>
{}    <system-out/>
    <system-err/>
  </testsuite>
</testsuites>
)",
                     junit_attribute(suite), fmt::gmtime(std::time(nullptr)), verdicts.size(),
                     number_of(Verification::Verdict::Bug), number_of(Verification::Verdict::Incomplete),
                     seconds, cases);
}

} // namespace tracecount
