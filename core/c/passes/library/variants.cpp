#include "core/c/passes/library/variants.hpp"

#include "core/c/passes/assembly/x86_semantics.hpp"
#include "core/c/passes/library/clock_use.hpp"
#include "core/c/passes/library/reach.hpp"
#include "core/c/passes/library/unwinding.hpp"

namespace tracecount::c {
namespace {

/// If only `main` joins, the interpreter sees all misuse by itself.
bool may_misjoin(const llvm::Module& module) {
  return uses_any(module, {"pthread_detach", "thrd_detach", "pthread_attr_setdetachstate"}) ||
         Reach(module, {"pthread_join", "thrd_join"}).is_through_pointers();
}

} // namespace

bool detaches_threads(const llvm::Module& module) {
  return uses_any(module,
                  {"pthread_detach", "thrd_detach", "pthread_attr_setdetachstate", "_ZNSt6thread6detachEv"});
}

Variants variants_for(const llvm::Module& module, const CRequest& request, const Dialect& dialect) {
  Variants variants;
  if (request.strict) variants.emplace_back("strict");
  if (request.spurious || request.sv_comp) variants.emplace_back("spurious");
  if (request.reuse_addresses) variants.emplace_back("reuse");
  if (may_misjoin(module)) variants.emplace_back("joins");
  if (uses_any(module, {"sem_destroy"})) variants.emplace_back("destroyed");
  if (uses_any(module, {"setenv", "putenv"}) || module.getNamedGlobal("environ") != nullptr)
    variants.emplace_back("environment");
  // Dartagnan promises that its small number of a thread is the `pthread_t`.
  if (dialect.is_past_format_3 && uses_any(module, {"pthread_self", "thrd_current", x86::kThreadBlock}) &&
      !uses_any(module, {"__VERIFIER_tid"}))
    variants.emplace_back("aligned");
  if (uses_any(module, {"pthread_cancel"})) variants.emplace_back("cancels");
  if (uses_any(module, {"pthread_condattr_setclock"})) variants.emplace_back("clocks");
  if (unwinds(module)) variants.emplace_back("unwinds");
  if (unwinds(module) && dialect.is_past_format_3) variants.emplace_back("searches");
  const bool measures = dialect.measures_time(module);
  if (measures && request.thorough)
    variants.emplace_back("slow"); // of two for one function, the first stands
  if (measures) variants.emplace_back("measured");
  if (measures || checks_sleeps(module)) variants.emplace_back("sleeps");
  return variants;
}

} // namespace tracecount::c
