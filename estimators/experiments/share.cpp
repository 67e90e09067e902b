#include "tracecount/share.hpp"

#include "core/automaton/executable.hpp"
#include "estimators/trials/conclusion.hpp"

namespace tracecount {

BoundShare share_of_bound(const Program& program, const Count& executions, const EstimateOptions& options) {
  Bytecode unbounded = *program.executable()->source;
  unbounded.preemptions.reset();
  BoundShare result;
  try {
    Estimate& whole = result.whole.emplace(estimate(
        Program(prepare(std::make_shared<const Bytecode>(std::move(unbounded)), program.model())), options));
    hold_against(whole, executions);
    if (whole.value != 0 && !whole.contradicted)
      result.share = std::min<Real>(to_real(executions) / whole.value, 1);
  } catch (const ProgramBug& bug) {
    result.obstacle = std::string("without the bound there is a bug: ") + bug.what();
  } catch (const InputError& refusal) {
    result.obstacle = std::string("without the bound the program is refused: ") + refusal.what();
  } catch (const LimitReached& limit) {
    result.obstacle = limit.what();
  } catch (const std::bad_alloc&) {
    result.obstacle = "the memory limit came before any trial had ended";
  }
  return result;
}

} // namespace tracecount
