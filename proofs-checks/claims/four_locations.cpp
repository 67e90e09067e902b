// The four-location reduction, with the steps of its proof.
#include "proofs-checks/lockstep.hpp"

#include "core/count/listing.hpp"

namespace tracecount::checks {
namespace {

enum : std::size_t { kT1, kT2, kT3, kT4, kC1 };

/// A thread leaves early through a read of g, and T4 makes that read if its flag is clear.
bool reads_g(const Execution::Thread& thread) {
  return !thread.events.empty() && thread.events.back().reads && thread.events.back().location == "g";
}

/// As printed, T4's flag also survives executions in which T1 or T2 has left.
std::uint64_t kept_flags_after_leaving(const std::string& p_phi) {
  std::uint64_t executions = 0;
  visit_executions(load(p_phi), {}, [&](const Execution& each) {
    if (!reads_g(each.threads[kT4]) && (reads_g(each.threads[kT1]) || reads_g(each.threads[kT2])))
      ++executions;
    return true;
  });
  return executions;
}

/// In lockstep, T4 reads each vote from its own C_j and then T1's last write, and no other thread leaves
/// early.
std::optional<std::uint64_t> four_locations_assignment(const Execution& execution, std::uint32_t variables) {
  const std::size_t votes = execution.threads.size() - kC1;
  const std::vector<Execution::Event>& collected = execution.threads[kT4].events;
  for (std::size_t thread = 0; thread < execution.threads.size(); ++thread)
    if (thread != kT4 && reads_g(execution.threads[thread])) return std::nullopt;
  for (std::size_t vote = 0; vote < votes; ++vote)
    if (!collected[vote].source || collected[vote].source->thread != kC1 + vote) return std::nullopt;
  if (collected.size() <= votes ||
      collected[votes].source != Execution::Place{kT1, 2 * std::size_t{variables}})
    return std::nullopt;
  std::uint64_t assignment = 0;
  for (std::size_t i = 0; i < variables; ++i)
    assignment |= std::uint64_t{execution.threads[kT3].events[2 * i].source.value().thread == kT1} << i;
  return assignment;
}

template <Edition kEdition> void check_four_locations(Checker& checker) {
  const std::string command = std::string("reduce --cnf - --construction four-locations") +
                              (kEdition == Edition::Repaired ? "" : " --as-printed");
  checker.for_formulas({2, 2}, {3, 3}, [&](const Formula& formula) {
    // The paper may be read as leaving out formulas without a clause or a variable.
    if (kEdition == Edition::AsPrinted && (formula.clauses.empty() || formula.clauses.front().empty()))
      Checker::skip();
    const ProgramPair programs = checker.subjects().four_locations(formula, kEdition);
    expect_identity(checker, formula, programs, command, [&] {
      return kEdition == Edition::AsPrinted ? kept_flags_after_leaving(programs.p_phi) : 0;
    });
    if (kEdition == Edition::Repaired && formula.variables + formula.clauses.size() <= 3)
      expect_lockstep(
          checker, formula, programs,
          [&](const Execution& each) { return four_locations_assignment(each, formula.variables); }, command);
  });
}

} // namespace

std::vector<Claim> four_locations_claims() {
  return {{"four-locations-as-printed", "A.1, second theorem", "C(P') - C(P_phi) = #phi",
           check_four_locations<Edition::AsPrinted>, "four_locations_counterexample"},
          {"four-locations", "A.1, second theorem",
           "with END written by T1 and read by T4, C(P') - C(P_phi) = #phi, by lockstep and garbage",
           check_four_locations<Edition::Repaired>, "four_locations"}};
}

} // namespace tracecount::checks
