// A file from which a long run resumes.
#pragma once

#include "core/support/assumptions/assumptions.hpp"
#include "core/support/bytes/bytes.hpp"
#include "core/support/files/sealed_file.hpp"
#include "tracecount/deadline.hpp"

#include <functional>
#include <optional>
#include <string>
#include <utility>

namespace tracecount {

/// What a program was to the release that wrote checkpoints of an earlier format.
struct FormerProgram {
  std::string identity;
  bool has_same_tree = true; ///< the paths and totals that it saved mean the same today
};
/// Given the format's version. It is empty for a language whose programs have never changed their meaning.
using FormerProgramLookup = std::function<FormerProgram(unsigned version)>;

class Checkpoint {
public:
  static constexpr FileFormat kFormat{"checkpoint", 3};

  /// `question` names every option that shapes the result, and `identity` the program. Reads the file if
  /// there is one; a damaged or foreign one is an InputError. A file whose work must be done again adds a
  /// warning.
  Checkpoint(const CheckpointFile& file, const std::string& question, const std::string& identity,
             const FormerProgramLookup& former, std::vector<std::string>& warnings);

  /// A saved state is dropped with the assumptions that have given its steps.
  [[nodiscard]] const Assumptions& assumptions() const { return assumptions_; }
  void change_assumptions(const Assumptions& assumptions) {
    if (!std::exchange(assumptions_, assumptions).has_steps_of(assumptions)) state_.reset();
  }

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
  Assumptions assumptions_;
  std::optional<std::string> state_;
};

} // namespace tracecount
