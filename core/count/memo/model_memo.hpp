// `memo` on any machine, without its templates.
#pragma once

#include "core/count/memo/status.hpp"
#include "core/count/memo/tally.hpp"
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
  [[nodiscard]] Count counted() const { return tally().total; }
  [[nodiscard]] Tally tally() const;
  /// As `Memo::execution`. The witness is one of `automaton()`.
  std::optional<Witness> execution(const Count& number);
  Automaton& automaton();
  [[nodiscard]] Findings findings() const;
  [[nodiscard]] MemoEffort effort() const;

private:
  struct Counter;
  template <class M> struct CounterOn;

  std::unique_ptr<Counter> counter_;
};

} // namespace tracecount
