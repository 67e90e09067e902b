// A witness as a schedule: put into a calm order, and with each step in words, with its lines and its weight.
#pragma once

#include "core/automaton/telling/playback.hpp"

#include <set>

namespace tracecount {

class Narration {
public:
  /// What the run is about. Steps that do not lead to it are left out.
  struct Focus {
    std::vector<std::size_t> steps{}; ///< of the witness; none for a run that matters as a whole
    bool is_race = false;             ///< between the two steps
  };

  /// `played` is the witness as a Playback gives it.
  Narration(const Automaton& original, const Witness& witness, const std::vector<PlayedStep>& played,
            const Focus& focus);

  /// At the end of the run.
  Playback& playback() { return playback_; }
  [[nodiscard]] const std::vector<PlayedStep>& run() const { return run_; }

  /// Appends a step that is no event, such as a failure, at the place of the thread in that state.
  ScheduleStep& add(ThreadId thread, StateId state, std::string words);
  Schedule finish();

private:
  /// Leaves out what only the libraries care about, except where it is a thread's last step.
  void choose_steps();
  ScheduleStep tell(std::size_t index);
  ScheduleStep place(ThreadId thread, StateId state);
  const Instruction& instruction_of(const PlayedStep& step);
  [[nodiscard]] std::string step_named(std::int64_t index) const;
  void store_steps();

  Playback playback_;
  Witness witness_;
  std::vector<PlayedStep> run_;
  std::vector<bool> exchanges_;
  std::set<Location> exchanged_cells_;
  std::set<std::size_t> keys_;
  std::map<std::size_t, std::size_t> rivals_; ///< of the two steps of a race
  std::vector<std::size_t> numbers_;          ///< of each step in the schedule, from 1; 0 if it is left out
  Schedule schedule_;
};

} // namespace tracecount
