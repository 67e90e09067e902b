// Running `memo` by itself, on a machine of the test's choice.
#pragma once

#include "tests/testing.hpp"

#include "core/count/memo/model_memo.hpp"

namespace tracecount::testing {

/// Calls `use(memo)`. If `first` is interleavings and they turn out not to serve, it is called again on the
/// program's own machine.
template <class Use>
auto with_memo(const ExecutablePtr& executable, MachineKind first, Use use, Help help = {}) {
  return settle(executable, [&](const ExecutablePtr& settled) {
    ModelMemo memo(settled, std::size_t{1} << 30U,
                   settled->program.assumptions.is_robust ? first : machine_for(*settled), nullptr,
                   kStepsBeforeCrew, help);
    return use(memo);
  });
}

} // namespace tracecount::testing
