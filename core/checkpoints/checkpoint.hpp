// The sections of one search in a checkpoint's file: its program, what it has assumed, and how far it has
// got.
#pragma once

#include "core/automaton/settle.hpp"
#include "core/checkpoints/checkpoint_store.hpp"

namespace tracecount {

class Checkpoint {
public:
  enum class Part : std::uint8_t { Program, Assumptions, Trust, Plan };

  /// `name` tells the searches of one file apart. If the file has no program under it, it gets `fresh`.
  Checkpoint(CheckpointStore& store, std::string name, ExecutablePtr fresh);

  /// The stored one, with what has been assumed of it.
  [[nodiscard]] const ExecutablePtr& executable() const { return executable_; }
  /// What has been saved is dropped with the assumptions on which it rests.
  void change_assumptions(const ExecutablePtr& settled);

  [[nodiscard]] CheckpointStore& store() const { return store_; }
  [[nodiscard]] std::string section(Part part) const;
  template <class State> [[nodiscard]] std::optional<State> load(Part part) const {
    return store_.load<State>(section(part));
  }
  template <class State> void put(Part part, const State& state) { store_.put(section(part), state); }
  void clear(std::initializer_list<Part> parts);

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
