// One sitting of a count: its deadline, and what it takes from a checkpoint and leaves there.
#pragma once

#include "core/count/memo/model_memo.hpp"
#include "core/count/trust.hpp"

namespace tracecount {

class Sitting {
public:
  /// Without a checkpoint it only keeps the deadline. It opens a backstop for that.
  Sitting(const Limits& limits, Checkpoint* checkpoint);

  /// The reference shows when it is put off.
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }
  /// With the earlier sittings.
  [[nodiscard]] double seconds() const { return earlier_seconds_ + watch_.seconds(); }

  /// The best that `memo` has reached. It is exact only if that has finished.
  [[nodiscard]] std::optional<CountResult> result_of_memo() const;
  /// Empty if none has been saved.
  std::optional<SavedCount> resume_trust(const ExecutablePtr& executable);
  void resume(ModelMemo& memo);

  struct Engines {
    const CountResult& of_memo;
    ModelMemo* memo = nullptr; ///< if it is to go on
    const TrustCounter* trust = nullptr;
  };
  void save_if_due(const Engines& engines);
  void save_at_end(const Engines& engines);

private:
  /// Loading has no time limit, and leaves at least half of the time to the search. So every sitting gets on.
  void load(const std::function<void()>& loading);
  void write(const Engines& engines);

  Checkpoint* checkpoint_;
  Limits limits_;
  Deadline deadline_;
  std::optional<Backstop> backstop_;
  Stopwatch watch_;
  double earlier_seconds_ = 0;
  double seconds_of_loading_ = 0;
};

} // namespace tracecount
