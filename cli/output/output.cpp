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

Exit print(const Result& result, const Common& common) {
  if (!common.json)
    print(result.text);
  else if (!result.json.empty())
    print_json(result.json);
  return result.exit;
}

Result result_of_bug(const ProgramBug& bug, const Common& common, Json json) {
  store_schedule(bug.schedule(), common);
  const std::string message = with_flags(bug.what());
  if (!common.json)
    return {.exit = Exit::Bug,
            .text = fmt::format("bug: {}\n\n{}", printable(message),
                                schedule_as_text(bug.schedule(), common.full_trace))};
  print_aside("bug", message);
  json.update({{"bug", message}, {"schedule", schedule_as_json(bug.schedule())}});
  return {Exit::Bug, std::move(json)};
}

Result result_of_error(std::string_view message, Exit exit) {
  print_error(message);
  return {exit, {{"error", printable(with_flags(std::string(message)), true)}, {"exact", false}}};
}

Result result_or_failure(const std::function<Result()>& work, const Common& common,
                         const std::function<Result(const std::string&)>& on_limit) {
  try {
    return work();
  } catch (const ProgramBug& bug) {
    return result_of_bug(bug, common);
  } catch (const LimitReached& limit) {
    return on_limit(limit.what());
  } catch (const std::bad_alloc&) {
    return on_limit(
        has_met_memory_ceiling()
            ? "the memory limit is too small for one run of this program; raise Limits::memory_mib"
            : "the machine is out of memory");
  }
}

std::string_view label_of_count(const Program& program) { return short_units_of(program.equivalence()); }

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

void Report::describe_search(const Program& program, const Findings& findings, bool is_empty) {
  json["model"] = name_of(program.model());
  line("model", name_of(program.model()));
  json["equivalence"] = name_of(program.equivalence());
  line("equivalence", name_of(program.equivalence()));
  json["preemptions"] = json_or_null(program.preemptions(), std::identity());
  if (program.preemptions()) line("preemptions", fmt::format("at most {}", *program.preemptions()));
  const std::optional<Likeness> likeness = program.symmetry();
  json["symmetry"] = likeness.has_value();
  if (likeness) {
    json["alike"] = likeness->groups;
    json["not_alike"] = likeness->objections;
    if (likeness->groups.empty()) line("symmetry", "no threads are alike");
    for (const std::vector<std::string>& group : likeness->groups)
      line("symmetry", printable(fmt::format("{} are alike", fmt::join(group, ", "))));
    for (const std::string& objection : likeness->objections) line("note", printable(objection));
  }
  json["cut_by_unroll"] = findings.cut;
  is_all_cut_ = findings.cut && is_empty;
  if (findings.cut)
    line("note", is_all_cut_ ? "the loop bound (--unroll) has left no run that completes; raise it"
                             : "some runs were cut by the loop bound (--unroll) and are not counted");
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

Result Report::result(const Common& common, Exit exit) const {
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
  return {findings_.deadlock ? Exit::Bug : is_all_cut_ ? Exit::Limit : exit, json, std::move(text)};
}

Table remarks_with_flags(Table table) {
  for (auto& row : table) row.back() = with_flags(row.back());
  return table;
}

} // namespace tracecount::cli
