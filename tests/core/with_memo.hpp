// Running `memo` by itself, on a machine of the test's choice.
#pragma once

#include "tests/testing.hpp"

#include "core/count/memo/model_memo.hpp"

namespace tracecount::testing {

/// Calls `use(memo)`. If `first` is interleavings and they turn out not to serve, it is called again on the
/// program's own machine.
template <class Use>
auto with_memo(const ExecutablePtr& executable, MachineKind first, Use use,
               const MergingOptions& options = {}, Help help = {}) {
  return settle(executable, [&](const ExecutablePtr& settled) {
    ModelMemo memo(settled, settled->program.assumptions.is_robust ? first : machine_for(*settled), options,
                   help);
    return use(memo);
  });
}

inline Mechanisms all_short_cuts() {
  return {Mechanism::DeadEnds, Mechanism::Crew, Mechanism::Horizon, Mechanism::Lookalikes};
}

/// With this short cut alone, whether or not it pays.
inline MergingOptions only(Mechanism short_cut, std::uint64_t after_steps = 0) {
  MergingOptions options{.without = all_short_cuts(), .eager_after = after_steps};
  options.without.erase(short_cut);
  return options;
}

struct MemoRun {
  std::string verdict; ///< the count and the findings, or "a bug"
  MemoEffort effort{};

  [[nodiscard]] bool used(Mechanism mechanism) const { return effort.mechanisms.contains(mechanism); }
};

/// By default on the machine that the code alone allows. It discards a case that takes more steps.
inline MemoRun run_memo(const ExecutablePtr& executable, const MergingOptions& options,
                        std::uint64_t most_steps, Help help = {}, std::optional<MachineKind> first = {}) {
  const auto run = [&](ModelMemo& memo) -> MemoRun {
    RC_PRE(memo.run({}, most_steps) == MemoStatus::Done);
    const Findings findings = memo.findings();
    return {memo.counted().str() + (findings.deadlock ? " and a deadlock" : "") +
                (findings.hang ? " and a hang" : ""),
            memo.effort()};
  };
  try {
    return with_memo(executable, first.value_or(machine_for(*executable)), run, options, help);
  } catch (const ProgramBug&) {
    return {"a bug"};
  }
}

} // namespace tracecount::testing
