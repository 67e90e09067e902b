#include "cli/output/output.hpp"

#include "cli/flags/option_names.hpp"
#include "cli/output/schedules.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>

namespace tracecount::cli {
namespace {

void print_aside(std::string_view kind, std::string_view message) {
  const std::string line = fmt::format("{}: {}\n", kind, printable(message, true));
  static_cast<void>(std::fwrite(line.data(), 1, line.size(), stderr)); // nowhere is left to report a failure
}

std::string spin_loop_lines(const Program& program) {
  constexpr std::size_t kMostShown = 3;
  std::vector<std::string> lines = program.spin_loops();
  if (lines.size() > kMostShown) {
    lines.resize(kMostShown);
    lines.emplace_back("...");
  }
  return fmt::format("{}", fmt::join(lines, ", "));
}

std::size_t columns_of(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; }));
}

} // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw InputError("cannot write to standard output: " + std::generic_category().message(errno));
}

void print_json(const Json& object) {
  print(object.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}
void print_error(std::string_view message) { print_aside("error", with_flags(std::string(message))); }
void print_warning(std::string_view message) { print_aside("warning", with_flags(std::string(message))); }

void print_bug(const ProgramBug& bug, const Common& common, Json json) {
  store_schedule(bug.schedule(), common);
  if (common.json) {
    print_aside("bug", bug.what());
    json.update({{"bug", bug.what()}, {"schedule", schedule_as_json(bug.schedule())}});
    print_json(json);
  } else {
    print(fmt::format("bug: {}\n\n{}", printable(bug.what()),
                      schedule_as_text(bug.schedule(), common.full_trace)));
  }
}

std::string_view label_of_count(const Program& program) {
  return program.equivalence() == Equivalence::ReadsFrom ? "classes" : "executions";
}

Json execution_as_json(const Execution& execution) {
  Json threads = Json::array();
  for (const Execution::Thread& thread : execution.threads) {
    Json events = Json::array();
    for (const Execution::Event& event : thread.events) {
      Json& entry = events.emplace_back(Json{{"event", event.label}});
      if (event.reads) entry["rf"] = source_label(execution, event);
      if (event.rank != 0) entry["mo"] = event.rank;
    }
    threads.push_back({{"thread", thread.name}, {"events", events}});
  }
  return threads;
}

void Report::line(std::string_view label, std::string_view value) {
  text_ += fmt::format("{:<15} {}\n", label, value);
}

void Report::describe_search(const Program& program, const Findings& findings) {
  json["model"] = name_of(program.model());
  line("model", name_of(program.model()));
  json["equivalence"] = name_in(kEquivalences, program.equivalence());
  line("equivalence", name_in(kEquivalences, program.equivalence()));
  json["cut_by_unroll"] = findings.cut;
  if (findings.cut) line("note", "some runs were cut by the loop bound (--unroll) and are not counted");
  json["spin_waits"] = program.has_spin_waits();
  if (const std::string loops = spin_loop_lines(program); !loops.empty())
    line(
        "note",
        fmt::format("a spin loop whose failed rounds have no effect counts as one wait; this may apply at {} "
                    "(--no-spin-wait turns it off)",
                    loops));
  json["hang"] = json_or_null(findings.hang, [](const Schedule& hang) {
    return Json{{"where", hang.back().where}, {"schedule", schedule_as_json(hang)}};
  });
  json["deadlock"] = json_or_null(findings.deadlock, schedule_as_json);
  findings_ = findings;
}

Exit Report::finish(const Common& common, Exit exit) const {
  std::string text = text_;
  if (findings_.deadlock) store_schedule(*findings_.deadlock, common);
  if (findings_.hang) {
    const std::string warning =
        findings_.hang->back().where + ": this loop can spin forever; such runs are not counted";
    if (common.json) print_warning(warning);
    text += fmt::format("\nhang: {}\n\n{}", printable(warning),
                        schedule_as_text(*findings_.hang, common.full_trace));
  }
  if (findings_.deadlock) {
    if (common.json) print_aside("deadlock", "some runs leave threads waiting forever");
    text += "\ndeadlock: some runs leave threads waiting forever, and are not counted\n\n" +
            schedule_as_text(*findings_.deadlock, common.full_trace);
  }
  if (common.json)
    print_json(json);
  else
    print(text);
  return findings_.deadlock ? Exit::Bug : exit;
}

std::string table_as_text(const Table& table) {
  std::vector<std::size_t> widths(table.front().size());
  for (const auto& row : table)
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], columns_of(printable(row[column])));
  std::string text;
  for (const auto& row : table) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string cell = printable(row[column]);
      text += cell + std::string(widths[column] - columns_of(cell) + 2, ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

std::string table_as_csv(const Table& table) {
  std::string csv;
  for (const auto& row : table) {
    for (const std::string& cell : row) {
      std::string text = printable(cell);
      if (const std::size_t first = text.find_first_not_of(' ');
          first != std::string::npos && text.find_first_of("=+-@") == first)
        text.insert(0, 1, '\'');
      if (text.find_first_of(",;\"") != std::string::npos) {
        for (std::size_t at = text.find('"'); at != std::string::npos; at = text.find('"', at + 2))
          text.insert(at, 1, '"');
        text = fmt::format("\"{}\"", text);
      }
      csv += text + ',';
    }
    csv.back() = '\n';
  }
  return csv;
}

std::string duration_text(double seconds) {
  constexpr std::array<Named<double>, 4> kUnits{
      {{"years", 365.25 * 86400}, {"days", 86400}, {"h", 3600}, {"min", 60}}};
  for (const auto& [name, length] : kUnits)
    if (seconds >= 2 * length) return fmt::format("{:.3g} {}", seconds / length, name);
  return fmt::format("{:.{}f} s", seconds, seconds < 1 ? 3 : 1);
}

} // namespace tracecount::cli
