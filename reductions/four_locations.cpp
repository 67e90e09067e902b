// Appendix A.1, second theorem: C(P′) − C(P_φ) = s.
// T1 and T2 offer both values of each variable in d, T3 copies one to e, each C_j votes on its clause in f,
// and T4 collects the votes. Only T4 differs: in P_φ it skips its read of g if its flag is still set.
// As printed, the flag also survives executions in which T1 or T2 left its last round early; in the repair
// T1 writes END after its last round, and T4 clears its flag unless it sees that.
#include "core/support/ids.hpp"
#include "reductions/constructions.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

std::string clause_thread(const Clause& clause, std::size_t number) {
  std::string test;
  for (const Literal literal : clause)
    test += fmt::format("{}seen == {}{}", test.empty() ? "" : " || ", literal.positive ? "" : "-",
                        raw(literal.variable));
  return fmt::format(R"(
thread C{0} {{
  let flag = false;
  for i in 1 .. VARIABLES + 1 {{
    let seen = e;
    if (seen != i && seen != -i) {{ g; return; }}
    if ({1}) {{ flag = true; }}
  }}
  if (flag) {{ f = VARIABLES + {0}; }} else {{ f = -(VARIABLES + {0}); }}
}}
)",
                     number, clause.empty() ? "false" : test);
}

} // namespace

ProgramPair four_locations(const Formula& formula, Edition edition) {
  const bool repaired = edition == Edition::Repaired;
  // With no clause thread, nothing would tell T4 that T3 has finished.
  const std::vector<Clause> tautology{{{Variable{1}, true}, {Variable{1}, false}}};
  const std::vector<Clause>& clauses =
      repaired && formula.clauses.empty() && formula.variables > 0 ? tautology : formula.clauses;
  std::string clause_threads;
  for (std::size_t index = 0; index < clauses.size(); ++index)
    clause_threads += clause_thread(clauses[index], index + 1);
  const auto program = [&](const char* name, const char* last_step) {
    return fmt::format(
        R"(// {name} of the four-location reduction ({edition}). T_i is the value i, F_i is -i, and $ is 0.
param VARIABLES = {n}, CLAUSES = {m};
{end}shared d, e, f, g;

thread T1 {{
  for i in 1 .. VARIABLES + 1 {{
    d = i;
    if (d != -i) {{ g; return; }}
  }}
{write_end}}}

thread T2 {{
  for i in 1 .. VARIABLES + 1 {{
    if (d != i) {{ g; return; }}
    d = -i;
  }}
}}

thread T3 {{
  for i in 1 .. VARIABLES + 1 {{
    let seen = d;
    if (seen != i && seen != -i) {{ g; return; }}
    e = seen;
  }}
  g = 1;
}}

thread T4 {{
  let flag = true;
  for j in 1 .. CLAUSES + 1 {{
    if (f != VARIABLES + j) {{ flag = false; }}
  }}
{read_end}  {last_step}
}}
{clause_threads})",
        fmt::arg("name", name), fmt::arg("edition", repaired ? "repaired" : "as printed"),
        fmt::arg("n", formula.variables), fmt::arg("m", clauses.size()),
        fmt::arg("end", repaired ? "param END = VARIABLES + CLAUSES + 1;\n" : ""),
        fmt::arg("write_end", repaired ? "  d = END;\n" : ""),
        fmt::arg("read_end", repaired ? "  if (d != END) { flag = false; }\n" : ""),
        fmt::arg("last_step", last_step), fmt::arg("clause_threads", clause_threads));
  };
  return {program("P_phi", "if (!flag) { g; }"), program("P'", "g;")};
}

} // namespace tracecount
