// The self-check of `memo` must be able to fail.
#include "tests/testing.hpp"

#include "core/count/memo/audit.hpp"
#include "core/search/merging/learned_merging.hpp"

namespace tracecount::testing {
namespace {

/// What the audit says if a cache gives this count for the root.
bool is_confirmed(const std::string& program, const Count& executions) {
  using Auditor = Audit<ScMachine, LearnedMerging<ScMachine>>;
  ScMachine machine(load(program));
  LearnedMerging<ScMachine> merging(machine, {});
  Auditor::Search search(machine, merging.facts());
  Auditor::Node root = search.root();
  bool confirms = true;
  do {
    merging.begin_pass();
    confirms = Auditor(machine, merging, search).confirms(root, executions);
  } while (confirms && !merging.holds());
  return confirms;
}

TEST_CASE("a recount notices a wrong count, a hidden bug and a hidden deadlock") {
  const std::string adders = "shared x; thread t[2] { x = x + 1; }";
  CHECK(is_confirmed(adders, 4));
  CHECK_FALSE(is_confirmed(adders, 3));
  CHECK_FALSE(is_confirmed(adders, 5));
  CHECK_FALSE(is_confirmed(adders + "final { assert(x == 2); }", 4));
  CHECK_FALSE(is_confirmed("mutex m; thread t[2] { lock(m); }", 0));
}

} // namespace
} // namespace tracecount::testing
