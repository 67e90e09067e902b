// What a command is, and the options that all commands share.
#pragma once

#include "cli/flags/flags.hpp"
#include "cli/memory_ceiling.hpp"
#include "tracecount/deadline.hpp"
#include "tracecount/option_values.hpp"

#include <memory>

namespace tracecount::cli {

enum class Exit : std::uint8_t { Done = 0, ClaimFails = 1, BadInput = 2, Limit = 3, Bug = 42 };

struct Common {
  bool json = false;
  bool quiet = false;
  bool full_trace = false;
  std::optional<std::string> schedule_file;
  std::optional<TestCase> test; ///< that is being searched
  std::uint64_t seed = 1;
  Limits limits;
  bool has_memory_flag = false;
  std::vector<std::string> compiler_flags; ///< what follows `--`

  /// Call it once the input has been read. The memory that it has taken is not the search's.
  void begin_search() const {
    if (has_memory_flag) set_memory_ceiling(limits.memory_mib);
  }

  /// With the time limit replaced.
  [[nodiscard]] Limits within(std::optional<double> seconds) const {
    Limits changed = limits;
    changed.seconds = seconds;
    return changed;
  }
};

class Command {
public:
  struct Help {
    std::string name;
    std::string summary;
    std::string example;
    std::string time; ///< what `--time` limits
  };

  Command() = default;
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  virtual ~Command() = default;

  [[nodiscard]] virtual Help help() const = 0;
  virtual void declare(Flags& flags) = 0;
  virtual Exit run(const Common& common) = 0;
};

std::unique_ptr<Command> reduce_command();
std::unique_ptr<Command> count_command();
std::unique_ptr<Command> verify_command();
std::unique_ptr<Command> estimate_command();
std::unique_ptr<Command> explain_command();
std::unique_ptr<Command> growth_command();
std::unique_ptr<Command> outcomes_command();
std::unique_ptr<Command> sample_command();
std::unique_ptr<Command> replay_command();
std::unique_ptr<Command> moments_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> study_command();
std::unique_ptr<Command> draw_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> translate_command();

} // namespace tracecount::cli
