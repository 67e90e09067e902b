// Parses the command line, runs the command, and turns exceptions into messages and exit codes.
#include "cli/app.hpp"

#include "cli/cluster.hpp"
#include "cli/command.hpp"
#include "cli/flags/option_names.hpp"
#include "cli/output/output.hpp"

#include <CLI/CLI.hpp>
#include <sched.h>

#include <atomic>
#include <csignal>

namespace tracecount::cli {
namespace {

std::stop_source interrupt; // no callback is registered, so a signal handler may request the stop

CLI::Option* add_option(CLI::App& app, const Flags::Spec& spec, const Flags::Setter& set) {
  const auto take_all = [set, names = spec.names](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) set(value);
    } catch (const InputError& error) {
      throw CLI::ValidationError(names, error.what());
    }
    return true;
  };
  return app.add_option(spec.names, take_all, spec.help)->type_name(spec.value)->required(spec.required);
}

std::size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? static_cast<std::size_t>(CPU_COUNT(&cores)) : 1;
}

bool takes_program(const CLI::App& command) { return command.get_option_no_throw("-I") != nullptr; }

void declare_command(CLI::App& app, Command& command, Common& common) {
  const Command::Help help = command.help();
  app.footer("Example:\n  " + help.example);
  app.set_version_flag("--version", "tracecount " TRACECOUNT_VERSION);
  Flags flags(app);
  command.declare(flags);
  if (takes_program(app)) {
    flags.flag("--full-trace", "Show every step of a bug's schedule", common.full_trace);
    flags.text({"--save-schedule", "FILE", "Store the failing execution, for tracecount replay"},
               common.schedule_file);
  }
  if (help.time.empty()) return;
  flags.number({"--time", "SECONDS", help.time}, common.limits.seconds, 0.001, 1e9);
  flags.number({"--memory", "MIB",
                fmt::format("Bound on the search's memory (default {} for its caches)", kDefaultMemoryMib)},
               common.limits.memory_mib, std::size_t{1}, std::size_t{1} << 30U);
  flags.number({"--jobs", "J", "Threads to use (default: all cores)"}, common.limits.jobs, std::size_t{1},
               std::size_t{4096});
  flags.number({"--seed", "S", "Seed of all random choices (default 1)"}, common.seed, std::uint64_t{0},
               ~std::uint64_t{0});
  flags.flag("--json", "Print one JSON object", common.json);
  flags.flag("--quiet", "Show no progress", common.quiet);
}

/// The first signal asks for a clean stop. A second SIGINT, at least a second later, ends the process: tools
/// such as `timeout` send one signal twice.
void handle_signals() {
  static std::atomic<std::time_t> first_at = 0;
  const auto on_signal = [](int signal) {
    const std::time_t now = std::time(nullptr);
    if (interrupt.request_stop())
      first_at = now;
    else if (signal == SIGINT && now > first_at + 1)
      std::_Exit(static_cast<int>(Exit::Limit));
  };
  struct sigaction action {};
  action.sa_handler = on_signal; // without SA_RESTART, so that a wait for input ends too
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  action.sa_handler = SIG_IGN; // these then show as errors of the write
  sigaction(SIGPIPE, &action, nullptr);
  sigaction(SIGXFSZ, &action, nullptr);
}

Exit run_command(Command& command, const Common& common) {
  const auto stopped = [](const std::string& message) { return result_of_error(message, Exit::Limit); };
  return print(result_or_failure([&] { return Result{command.run(common)}; }, common, stopped), common);
}

/// Even of a line that cannot be parsed.
bool asks_for_json(int argc, char** argv) {
  char** const dashes = std::find(argv, argv + argc, std::string_view("--"));
  return std::find(argv, dashes, std::string_view("--json")) != dashes;
}

/// What follows `--` goes to clang if the program has been named before it. Otherwise `--` only ends the
/// options, and the line is parsed again without `splits`.
Exit parse_and_run(const std::string& program, int argc, char** argv, const std::shared_ptr<Cluster>& cluster,
                   bool splits = true) {
  Common common;
  char** const end = argv + argc;
  char** const dashes = splits ? std::find(argv, end, std::string_view("--")) : end;
  if (dashes != end) common.compiler_flags.assign(dashes + 1, end);
  common.limits = {.stop = interrupt.get_token(), .jobs = usable_cores(), .workers = cluster};
  CLI::App app("Counts and estimates the executions of concurrent programs.", program);
  app.get_formatter()->column_width(28);
  std::vector<std::pair<CLI::App*, std::unique_ptr<Command>>> commands;
  for (const auto make : {reduce_command, count_command, verify_command, estimate_command, explain_command,
                          growth_command, outcomes_command, sample_command, replay_command, moments_command,
                          compare_command, study_command, draw_command, check_command, translate_command}) {
    std::unique_ptr<Command> command = make();
    const Command::Help help = command->help();
    if (program != "tracecount" && program != help.name) continue;
    CLI::App* own =
        program == help.name ? app.description(help.summary) : app.add_subcommand(help.name, help.summary);
    declare_command(*own, *command, common);
    commands.emplace_back(own, std::move(command));
  }
  if (commands.size() > 1) {
    app.set_version_flag("--version", "tracecount " TRACECOUNT_VERSION);
    app.require_subcommand(0, 1);
    app.footer("Example:\n  tracecount count examples/benchmarks/incn.conc -D N=7\n\nEach command has its "
               "own --help.");
  }
  try {
    app.parse(static_cast<int>(dashes - argv), argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    print(text.str());
    return Exit::Done;
  } catch (const CLI::ExtrasError&) {
    const std::string first = app.remaining(true).at(0);
    if (first == "help") {
      print(app.help());
      return Exit::Done;
    }
    const bool command = commands.size() > 1 && app.get_subcommands().empty();
    throw InputError(fmt::format("{} '{}'\nRun with --help for the options.",
                                 first.starts_with('-') ? "unknown option"
                                 : command              ? "unknown command"
                                                        : "unexpected argument",
                                 first));
  } catch (const CLI::ParseError& error) {
    if (dashes != end && error.get_name() == "RequiredError")
      return parse_and_run(program, argc, argv, cluster, false);
    throw InputError(fmt::format("{}\nRun with --help for the options.", error.what()));
  }
  for (const auto& [own, command] : commands)
    if (own->parsed() && (dashes == end || takes_program(*own))) {
      const CLI::Option* memory = own->get_option_no_throw("--memory");
      common.has_memory_flag = memory != nullptr && !memory->empty();
      return run_command(*command, common);
    }
  if (dashes != end) return parse_and_run(program, argc, argv, cluster, false);
  throw InputError("a command is needed\n\n" + app.help());
}

} // namespace

void Flags::option(const Spec& spec, const Setter& set) { add_option(app_, spec, set)->take_last(); }

void Flags::repeated(const Spec& spec, const Setter& add) {
  CLI::Option* option = add_option(app_, spec, add)->take_all();
  if (!spec.names.starts_with('-')) option->expected(spec.required ? 1 : 0, -1)->allow_extra_args();
}

void Flags::flag(const std::string& names, const std::string& help, bool& target) {
  app_.add_flag(names, target, help)->disable_flag_override();
}

int run_app(const std::string& program, int argc, char** argv) {
  try {
    const std::shared_ptr<Cluster> cluster = join_cluster(interrupt.get_token());
    handle_signals();
    if (cluster && cluster->serve_unless_first()) return 0;
    try {
      return static_cast<int>(parse_and_run(program, argc, argv, cluster));
    } catch (const InputError& error) { // printed before the other ranks are let go
      const Result refusal = result_of_error(error.what(), Exit::BadInput);
      if (asks_for_json(argc, argv) && std::ferror(stdout) == 0) print_json(refusal.json);
    }
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  return static_cast<int>(Exit::BadInput);
}

} // namespace tracecount::cli
