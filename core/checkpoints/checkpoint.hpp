// The sections of one search in a checkpoint's file: its program, what it has assumed, and how far it has
// got.
#pragma once

#include "core/automaton/settle.hpp"
#include "core/checkpoints/checkpoint_store.hpp"

namespace tracecount {

enum class Section : std::uint8_t { Program, Assumptions, Plan, Trust, Steps, Pass, Cache, Result };

class Checkpoint {
public:
  /// `name` tells the searches of one file apart. If the file has no program under it, it gets `fresh`.
  Checkpoint(CheckpointStore& store, std::string name, ExecutablePtr fresh);

  static bool is_in(CheckpointStore& store, const std::string& name);

  /// The stored one, with what has been assumed of it.
  [[nodiscard]] const ExecutablePtr& executable() const { return executable_; }
  /// What has been saved is dropped with the assumptions on which it rests.
  void change_assumptions(const ExecutablePtr& settled);

  [[nodiscard]] CheckpointStore& store() const { return store_; }
  [[nodiscard]] std::string name_of(Section section) const;
  template <class State> [[nodiscard]] std::optional<State> load(Section section) const {
    return store_.load<State>(name_of(section));
  }
  template <class State> void put(Section section, const State& state) {
    store_.put(name_of(section), state);
  }
  void clear(std::initializer_list<Section> sections);

private:
  CheckpointStore& store_;
  std::string name_;
  ExecutablePtr executable_;
};

/// Calls `search(executable)` as `settle` does. With a checkpoint, it is the program in that which is
/// searched.
template <class Search> auto settle(const ExecutablePtr& executable, Checkpoint* checkpoint, Search search) {
  return settle(checkpoint == nullptr ? executable : checkpoint->executable(),
                [&](const ExecutablePtr& settled) {
                  if (checkpoint != nullptr) checkpoint->change_assumptions(settled);
                  return search(settled);
                });
}

/// Calls `run(program, checkpoint)`, with the file's own program if there is a file. Adds its warnings to the
/// result's. `question` is stored, so its wording stays.
template <class Result, class Run>
Result with_checkpoint(const Program& program, const std::optional<CheckpointFile>& file,
                       const std::string& question, std::vector<std::string> Result::*warnings, Run run) {
  if (!file) return run(program, nullptr);
  TRACECOUNT_ASSERT(program.origin() != nullptr);
  CheckpointStore store(*file, question, *program.origin());
  Checkpoint checkpoint(store, "", program.executable());
  Result result = run(Program(checkpoint.executable()), &checkpoint);
  std::ranges::copy(store.warnings(), std::back_inserter(result.*warnings));
  return result;
}

} // namespace tracecount
