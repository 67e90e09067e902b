#include "core/automaton/executable.hpp"
#include "core/litmus/reader.hpp"
#include "tests/fuzz/targets.hpp"
#include "tracecount/outcomes.hpp"

namespace tracecount::fuzz {

void litmus(const std::string& bytes) {
  const ExecutablePtr test =
      prepare(tracecount::litmus::read(decode_text("f", bytes), 2).program, Model::Rc11);
  const Outcomes result = outcomes(test, {.limits = {.seconds = 0.1}});
  require(result.litmus.value().positive + result.litmus->negative + result.failing == result.executions,
          "executions are lost");
}

} // namespace tracecount::fuzz
