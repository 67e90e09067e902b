#include "tracecount/checks.hpp"

namespace tracecount {

IdentityCheck check_identity(const Formula& formula, const ProgramPair& programs) {
  return {count_executions(programs.p_phi), count_executions(programs.p_prime), count_models(formula)};
}

} // namespace tracecount
