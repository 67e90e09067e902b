#include "proofs-checks/lockstep.hpp"

#include "core/count/listing.hpp"
#include "tracecount/checks.hpp"

namespace tracecount::checks {

std::optional<std::uint64_t> assignment_of_rounds(const Execution& execution, std::string_view cell,
                                                  std::size_t variables) {
  const std::vector<Execution::Event>& reads = execution.threads[1].events;
  const auto write_read = [&](std::size_t index) -> std::size_t {
    return index < reads.size() && reads[index].location == cell && reads[index].source
               ? reads[index].source->index + 1
               : 0;
  };
  std::uint64_t assignment = 0;
  for (std::size_t round = 1; round <= variables; ++round) {
    const std::size_t first = write_read(2 * round - 2);
    if ((first != 3 * round - 2 && first != 3 * round - 1) || write_read(2 * round - 1) != 3 * round)
      return std::nullopt;
    assignment |= std::uint64_t{first == 3 * round - 2} << (round - 1);
  }
  return assignment;
}

void expect_identity(const Checker& checker, const Formula& formula, const ProgramPair& programs,
                     const std::string& command, const Surplus& surplus) {
  const IdentityCheck identity = check_identity(formula, programs);
  const std::uint64_t models = reference::truth_table_count(formula);
  checker.expect(
      identity.models == models,
      fmt::format("the model counter finds {} models, a truth table {}", identity.models.str(), models),
      command);
  const Count difference = identity.count_prime - identity.count_phi;
  const std::string found =
      fmt::format("C(P') - C(P_phi) = {} - {} = {}, but #phi = {}", identity.count_prime.str(),
                  identity.count_phi.str(), difference.str(), models);
  checker.expect(identity.holds() || (surplus && difference == models + surplus()), found, command);
  checker.expect_as_printed(identity.holds(), found, command);
}

void expect_lockstep(const Checker& checker, const Formula& formula, const ProgramPair& programs,
                     const LockstepReader& read, const std::string& command) {
  const auto garbage_of = [&](const std::string& program, const char* name, std::size_t graphs_of_a_model) {
    std::vector<std::size_t> lockstep(std::size_t{1} << formula.variables);
    reference::Graphs garbage;
    visit_executions(load(program), {}, [&](const Execution& execution) {
      if (const std::optional<std::uint64_t> assignment = read(execution))
        ++lockstep[*assignment];
      else
        garbage.push_back(signature(execution));
      return true;
    });
    for (std::uint64_t assignment = 0; assignment < lockstep.size(); ++assignment) {
      const std::size_t wanted = reference::satisfies(formula, assignment) ? graphs_of_a_model : 2;
      checker.expect(lockstep[assignment] == wanted,
                     fmt::format("{} has {} lockstep graphs for the assignment {:#b}, not {}", name,
                                 lockstep[assignment], assignment, wanted),
                     command);
    }
    std::ranges::sort(garbage);
    return garbage;
  };
  checker.expect(garbage_of(programs.p_phi, "P_phi", 1) == garbage_of(programs.p_prime, "P'", 2),
                 "the two programs differ in their garbage", command);
}

} // namespace tracecount::checks
