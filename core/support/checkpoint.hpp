// A file from which a long run resumes.
#pragma once

#include "core/support/bytes.hpp"
#include "core/support/deadline.hpp"
#include "core/support/sealed_file.hpp"

#include <optional>
#include <string>

namespace tracecount {

class Checkpoint {
public:
  static constexpr FileFormat kFormat{"checkpoint", 1};

  /// `run` names the program and every option that shapes the result.
  Checkpoint(const CheckpointFile& file, std::string run);

  /// The saved state, or nothing if there is no file yet. A damaged or foreign file is an InputError.
  template <class State> [[nodiscard]] std::optional<State> load() const {
    const std::optional<std::string> bytes = load_bytes();
    try {
      return bytes ? std::optional(decode<State>(*bytes)) : std::nullopt;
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
  [[nodiscard]] std::optional<std::string> load_bytes() const;
  void save_bytes(const std::string& state);

  std::string path_;
  std::string run_;
  double interval_;
  Stopwatch since_save_;
};

} // namespace tracecount
