// `memo` under any model. It begins with interleavings, since most programs turn out to be robust and states
// merge best there. At the first race that the model could exploit, it starts again on the model's own
// machine. Reads-from classes are counted in the same two steps.
#pragma once

#include "core/count/memo/status.hpp"
#include "core/count/memo/tally.hpp"
#include "core/search/machines.hpp"
#include "core/trees/findings.hpp"

namespace tracecount {

class ModelMemo {
public:
  /// `kind` is the machine to begin with.
  ModelMemo(ExecutablePtr executable, std::size_t memory_bytes, MachineKind kind = MachineKind::Interleavings,
            Endings* endings = nullptr, std::uint64_t steps_before_crew = kStepsBeforeCrew, Help help = {});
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
  void start(MachineKind kind);

  ExecutablePtr executable_;
  std::size_t memory_bytes_;
  Endings* endings_;
  std::uint64_t steps_before_crew_;
  Help help_;
  std::unique_ptr<Counter> counter_;
  Tally interleavings_; ///< these are executions under every model
};

} // namespace tracecount
