// Appendix A.1, second theorem: C(P′) − C(P_φ) = s.
// T1 and T2 offer both values of each variable in d, T3 copies one to e, each C_j votes on its clause in f,
// and T4 collects the votes. Only T4 differs: in P_φ it skips its read of g if its flag is still set.
// As printed, the flag also survives executions in which T1 or T2 left its last round early; in the repair
// T1 writes END after its last round, and T4 clears its flag unless it sees that.
//
// The clause threads are copies of one thread, so those that have left are alike and a counter can merge
// them.
#include "reductions/constructions/constructions.hpp"
#include "reductions/formulas/xor_formula.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {

ProgramPair four_locations(const XorFormula& formula, Edition edition) {
  const bool repaired = edition == Edition::Repaired;
  require_variables_in_range(formula);
  std::vector<std::vector<std::int64_t>> clauses;
  for (const Clause& clause : expand_xors(formula).clauses)
    std::ranges::transform(clause, std::back_inserter(clauses.emplace_back()), to_integer);
  // With no clause thread, nothing would tell T4 that T3 has finished.
  if (repaired && clauses.empty() && formula.variables > 0) clauses.push_back({1, -1});
  const std::string tables = conc_rows("LITERALS", clauses);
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
    if (flag) {{ flag = f == VARIABLES + j; }} else {{ f; }}
  }}
{read_end}  {last_step}
}}

// C_j, with j = id + 1.
thread C[CLAUSES] {{
  let flag = false;
  for i in 1 .. VARIABLES + 1 {{
    let seen = e;
    if (seen != i && seen != -i) {{ g; return; }}
    for place in LITERALS_FROM[id] .. LITERALS_FROM[id + 1] {{
      if (seen == LITERALS[place]) {{ flag = true; }}
    }}
  }}
  if (flag) {{ f = VARIABLES + id + 1; }} else {{ f = -(VARIABLES + id + 1); }}
}}

// The literals of each clause.
{tables})",
        fmt::arg("name", name), fmt::arg("edition", repaired ? "repaired" : "as printed"),
        fmt::arg("n", formula.variables), fmt::arg("m", clauses.size()),
        fmt::arg("end", repaired ? "param END = VARIABLES + CLAUSES + 1;\n" : ""),
        fmt::arg("write_end", repaired ? "  d = END;\n" : ""),
        fmt::arg("read_end", repaired ? "  if (d != END) { flag = false; }\n" : ""),
        fmt::arg("last_step", last_step), fmt::arg("tables", tables));
  };
  return {program("P_phi", "if (!flag) { g; }"), program("P'", "g;")};
}

ConstructionKind four_locations_construction() {
  return {.name = "four-locations",
          .is_printed = true,
          .needs_preemptions = true,
          .default_padding = nullptr,
          .build =
              [](const XorFormula& formula, const ReductionOptions& options) {
                return both_programs(four_locations(formula, edition_of(options)));
              },
          .identity = difference_identity,
          .advice =
              [](const ReductionOptions&) {
                return std::string(
                    "ReductionOptions::construction = two-threads reaches far larger formulas");
              }};
}

} // namespace tracecount
