// A file from which a long run resumes.
#pragma once

#include "core/support/bytes.hpp"
#include "core/support/deadline.hpp"
#include "core/support/memory_layout.hpp"
#include "core/support/sealed_file.hpp"

#include <functional>
#include <optional>
#include <string>
#include <utility>

namespace tracecount {

class Checkpoint {
public:
  static constexpr FileFormat kFormat{"checkpoint", 2};

  /// `run` names the program and every option that shapes the result.
  /// Reads the file if there is one; a damaged or foreign one is an InputError.
  /// `run_in_format_1` gives that name where format 1 had another.
  Checkpoint(const CheckpointFile& file, std::string run,
             const std::function<std::string()>& run_in_format_1 = {});

  /// Of the file as it was found, or 0.
  [[nodiscard]] unsigned found_version() const { return found_version_; }
  /// A saved state belongs to one memory layout, and is dropped with it.
  [[nodiscard]] const MemoryLayout& layout() const { return layout_; }
  void change_layout(const MemoryLayout& layout) {
    if (std::exchange(layout_, layout) != layout) forget();
  }
  void forget() { state_.reset(); }

  /// The state that was found, if any.
  template <class State> [[nodiscard]] std::optional<State> load() const {
    try {
      return state_ ? std::optional(decode<State>(*state_)) : std::nullopt;
    } catch (const MalformedBytes&) {
      refuse();
    }
  }

  template <class State> void save(const State& state) { save_bytes(encode(state)); }
  /// The last save of a sitting. Its result matters more than the file, so a failure is only a warning.
  template <class State> void save_at_end(const State& state, std::vector<std::string>& warnings) {
    try {
      save(state);
    } catch (const InputError& error) {
      warnings.push_back(std::string(error.what()) + "; the checkpoint is not up to date");
    }
  }

  [[nodiscard]] bool due() const { return since_save_.seconds() >= interval_; }

  /// Throws the InputError for a file whose checksum is right but whose contents make no sense.
  [[noreturn]] void refuse() const;

private:
  void save_bytes(const std::string& state);

  std::string path_;
  std::string run_;
  double interval_;
  Stopwatch since_save_;
  unsigned found_version_ = 0;
  MemoryLayout layout_;
  std::optional<std::string> state_;
};

} // namespace tracecount
