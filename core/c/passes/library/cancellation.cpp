#include "core/c/passes/library/cancellation.hpp"

#include "core/c/passes/library/reach.hpp"

namespace tracecount::c {

std::vector<std::string> cancellation_points(const llvm::Module& module) {
  if (!uses_any(module, {"pthread_cancel"})) return {};
  return {"pthread_testcancel",
          "pthread_setcanceltype",
          "pthread_cond_wait",
          "pthread_cond_timedwait",
          "pthread_join",
          "sem_wait",
          "sem_timedwait",
          "sleep",
          "usleep",
          "nanosleep",
          "clock_nanosleep",
          "poll",
          "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE"};
}

void wrap_cancellation_points(llvm::Module& module) {
  for (const std::string& name : cancellation_points(module))
    if (uses_any(module, {name.c_str()})) module.getFunction(name)->setName("__tc_cancellable_" + name);
}

} // namespace tracecount::c
