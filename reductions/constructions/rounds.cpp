#include "reductions/constructions/rounds.hpp"

#include <fmt/core.h>

namespace tracecount {

ProgramPair programs_of_rounds(const XorFormula& formula, const Evaluator& evaluator,
                               const RoundsText& text) {
  const auto program = [&](const char* name, const Evaluator& own, const std::string& last_step) {
    return fmt::format(
        R"(// {name} of {title}, for {n} variables and {m} clauses.
param VARIABLES = {n};
param F = 0, T = 1, DOLLAR = 2;
shared {shared};

thread t1 {{
  for round in 0 .. VARIABLES {{
    {cell} = T;
    {cell} = F;
    {cell} = DOLLAR;
  }}
  {last_cell} = T;
}}

thread t2 {{
  {locals}
  for round in 0 .. VARIABLES {{
    let value = {cell};
    if (value == DOLLAR) {{ {leaving} }}{take}
    if ({cell} != DOLLAR) {{ {leaving} }}
  }}
  {last_step}
}}
{definitions})",
        fmt::arg("name", name), fmt::arg("title", text.title), fmt::arg("n", formula.variables),
        fmt::arg("m", formula.clauses.size() + formula.xors.size()), fmt::arg("shared", text.shared),
        fmt::arg("cell", text.cell), fmt::arg("last_cell", text.last_cell), fmt::arg("leaving", text.leaving),
        fmt::arg("locals", own.locals), fmt::arg("take", own.take.empty() ? "" : "\n    " + own.take),
        fmt::arg("last_step", last_step),
        fmt::arg("definitions", own.definitions.empty() ? "" : '\n' + own.definitions));
  };
  return {
      program("P_phi", evaluator, fmt::format("if (!{}) {{ {}; }}", evaluator.satisfied, text.last_cell)),
      program("P'",
              {.locals = fmt::format("// {} whatever phi says, so phi is not evaluated.", text.last_read)},
              text.last_cell + ";")};
}

} // namespace tracecount
