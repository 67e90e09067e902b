// Checks a reduction of your own on random cases. A failure is shrunk and printed.
#include <tracecount/checks.hpp>
#include <tracecount/generators.hpp>

namespace {

using namespace tracecount;

/// A reader races with one writer for each variable. P′ keeps every assignment, and P_φ only the non-models.
ProgramPair reduce_by_assumption(const Formula& formula) {
  std::string text = "shared x[" + std::to_string(formula.variables) + "];\n";
  text += "thread writer[" + std::to_string(formula.variables) + "] { x[id] = 1; }\nthread reader {\n";
  for (std::uint32_t i = 1; i <= formula.variables; ++i)
    text += "let r" + std::to_string(i) + " = x[" + std::to_string(i - 1) + "];\n";
  std::string satisfied = "true";
  for (const Clause& clause : formula.clauses) {
    satisfied += " && (false";
    for (const Literal literal : clause)
      satisfied += (literal.positive ? " || r" : " || !r") +
                   std::to_string(static_cast<std::uint32_t>(literal.variable));
    satisfied += ")";
  }
  return {text + "assume(!(" + satisfied + ")); }", text + "}"};
}

} // namespace

int main() {
  const bool reduction = rc::check("the reduction counts models", [] {
    const Formula formula = *formulas(5, 6);
    RC_ASSERT(check_identity(formula, reduce_by_assumption(formula)).holds());
  });
  return reduction ? 0 : 1;
}
