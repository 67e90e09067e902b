// `memo` on any machine, without its templates.
#pragma once

#include "core/checkpoints/checkpoint.hpp"
#include "core/count/memo/status.hpp"
#include "core/count/memo/tally.hpp"
#include "core/count/memo/trip.hpp"
#include "core/search/machines.hpp"
#include "core/trees/findings.hpp"

namespace tracecount {

class ModelMemo {
public:
  ModelMemo(ExecutablePtr executable, MachineKind kind, const MergingOptions& options = {}, Help help = {});
  ModelMemo(const ModelMemo&) = delete;
  ModelMemo& operator=(const ModelMemo&) = delete;
  ~ModelMemo();

  /// As `Team::run`.
  MemoStatus run(const Deadline& deadline,
                 std::uint64_t most_steps = std::numeric_limits<std::uint64_t>::max());
  /// Before the first `run` of a search without endings. Warns if the saved work must be done again.
  void resume(Checkpoint& checkpoint);
  /// Adds what is new since that, or since the last time. It commits nothing.
  void save(Checkpoint& checkpoint);
  /// Whether its saves have nothing that the resumed one had not.
  [[nodiscard]] bool has_stood_still() const { return !first_way_.empty() && !has_moved_; }

  [[nodiscard]] Count counted() const { return tally().total; }
  [[nodiscard]] Tally tally() const;
  /// As a `Tour`, for one execution or for all. Its states and its witness are those of `automaton()`.
  std::optional<Trip> tour(const std::optional<Count>& number);
  std::optional<Witness> execution(const Count& number);
  Automaton& automaton();
  [[nodiscard]] Findings findings() const;
  [[nodiscard]] MemoEffort effort() const;

private:
  struct Counter;
  template <class M> struct CounterOn;

  std::unique_ptr<Counter> counter_;
  std::optional<std::size_t> saved_steps_; ///< empty until it has resumed
  std::string first_way_;                  ///< encoded, if it has resumed a pass
  bool has_moved_ = false;
  bool is_broken_off_ = false; ///< by an exception, so that only its steps are of use
};

} // namespace tracecount
