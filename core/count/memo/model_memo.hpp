// `memo` on any machine, without its templates.
#pragma once

#include "core/count/memo/status.hpp"
#include "core/count/memo/tally.hpp"
#include "core/search/machines.hpp"
#include "core/trees/findings.hpp"

namespace tracecount {

class ModelMemo {
public:
  ModelMemo(ExecutablePtr executable, std::size_t memory_bytes, MachineKind kind, Endings* endings = nullptr,
            std::uint64_t steps_before_crew = kStepsBeforeCrew, Help help = {});
  ModelMemo(const ModelMemo&) = delete;
  ModelMemo& operator=(const ModelMemo&) = delete;
  ~ModelMemo();

  /// As `Memo::run`.
  MemoStatus run(const Deadline& deadline,
                 std::uint64_t most_steps = std::numeric_limits<std::uint64_t>::max());
  [[nodiscard]] Count counted() const { return tally().total; }
  [[nodiscard]] Tally tally() const;
  /// As `Memo::execution`. The witness is one of `automaton()`.
  Witness execution(const Count& number);
  Automaton& automaton();
  [[nodiscard]] Findings findings() const;
  /// How many nodes have been keyed as another order of their workers.
  std::uint64_t swaps();
  [[nodiscard]] std::uint64_t helpers_steps() const;

private:
  struct Counter;
  template <class M> struct CounterOn;

  std::unique_ptr<Counter> counter_;
};

} // namespace tracecount
