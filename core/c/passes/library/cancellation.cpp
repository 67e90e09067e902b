#include "core/c/passes/library/cancellation.hpp"

#include "core/c/passes/library/reach.hpp"
#include "tracecount/names.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/Transforms/Utils/Local.h>

namespace tracecount::c {

namespace {

constexpr const char* kOutput = "__tc_output";

bool cancels(const llvm::Module& module) { return uses_any(module, {"pthread_cancel"}); }

void add_point_before(llvm::CallBase& call, llvm::Value* stream) {
  llvm::IRBuilder<> out(&call);
  llvm::PointerType* bytes = llvm::PointerType::getUnqual(out.getInt8Ty());
  llvm::CallInst* point = out.CreateCall(
      call.getModule()->getOrInsertFunction(kOutput, out.getVoidTy(), bytes),
      stream == nullptr ? llvm::ConstantPointerNull::get(bytes) : out.CreatePointerCast(stream, bytes));
  if (auto* invoke = llvm::dyn_cast<llvm::InvokeInst>(&call))
    llvm::changeToInvokeAndSplitBasicBlock(point, invoke->getUnwindDest());
}

} // namespace

std::vector<std::string> cancellation_points(const llvm::Module& module) {
  if (!cancels(module)) return {};
  // clang-format off
  return {"pthread_testcancel", "pthread_setcanceltype", "pthread_cond_wait", "pthread_cond_timedwait",
          "pthread_cond_clockwait", "cnd_wait", "cnd_timedwait", "pthread_join", "thrd_join", "sem_wait",
          "sem_timedwait", "sem_clockwait", "sleep", "usleep", "nanosleep", "thrd_sleep", "clock_nanosleep", "poll",
          "select", "pselect", "pause", "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE",
          "_ZNSt6thread4joinEv", kOutput};
  // clang-format on
}

void add_points_at_output(llvm::Module& module) {
  if (!cancels(module)) return;
  for (llvm::CallBase* call : calls_in(module)) {
    const llvm::Function* callee = function_called_by(*call);
    if (callee == nullptr || !callee->isDeclaration()) continue;
    const std::string_view name = callee->getName();
    if (is_one_of(name, "printf", "fprintf", "vprintf", "vfprintf", "puts", "fputs", "putchar", "putc",
                  "fputc", "fwrite", "fflush", "perror", "write"))
      add_point_before(*call, nullptr);
    else if (name.starts_with("_ZNSols") || name.starts_with("_ZNSo5") || name.starts_with("_ZNSo3put") ||
             name.starts_with("_ZStlsISt11char_traitsIcEERSt13basic_ostream"))
      add_point_before(*call, call->getArgOperand(0));
  }
}

void wrap_cancellation_points(llvm::Module& module) {
  for (const std::string& name : cancellation_points(module))
    if (uses_any(module, {name.c_str()})) module.getFunction(name)->setName("__tc_cancellable_" + name);
}

} // namespace tracecount::c
