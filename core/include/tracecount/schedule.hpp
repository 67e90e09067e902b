// The schedule of a bug or a deadlock: showing it briefly, storing it, and running it again.
#pragma once

#include "tracecount/program.hpp"

namespace tracecount {

struct NumberedStep {
  std::size_t number = 0; ///< in the whole schedule, from 1, to which the remarks refer
  ScheduleStep step;
};

/// The steps that matter most, about twenty if that can be done. A library's inner work is one step for each
/// call.
std::vector<NumberedStep> abridge(const Schedule& schedule);

/// The contents of a file, which every later release can replay. Throws InputError for a schedule that comes
/// from the checkpoint of an earlier release. `test` is the program's, if it has one.
std::string save_schedule(const Schedule& schedule, const std::optional<TestCase>& test = {});

struct StoredRun;

class SavedSchedule {
public:
  /// Throws InputError, naming `name` and the line, for a damaged file.
  static SavedSchedule load(const std::string& bytes, const std::string& name);

  /// Under which it was found.
  [[nodiscard]] Model model() const { return model_; }
  /// It comes from `verify`, and fits a program that is loaded with `LoadOptions::thorough`.
  [[nodiscard]] bool is_thorough() const;
  /// The name of its test case.
  [[nodiscard]] std::optional<std::string> test() const;

  // Internal.
  [[nodiscard]] const StoredRun& run() const { return *run_; }

private:
  SavedSchedule(Model model, std::shared_ptr<const StoredRun> run) : model_(model), run_(std::move(run)) {}

  Model model_;
  std::shared_ptr<const StoredRun> run_;
};

struct Replay {
  struct Misfit {
    std::size_t step = 0; ///< as it was numbered when the schedule was saved
    std::string cause;
  };

  std::optional<Misfit> misfit{}; ///< empty if all the steps could be made
  bool is_complete = false;       ///< the run that they begin is an execution
  Findings findings{};
};

/// Makes the saved steps, and then lets the threads run to their ends. The program may have been edited:
/// steps that no other thread can notice may come and go, and so may values, lines and memory orders. Throws
/// ProgramBug if the run fails, and otherwise as `count` does.
Replay replay(const Program& program, const SavedSchedule& schedule, const Limits& limits = {});

} // namespace tracecount
