#include "core/c/releases.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/spin_loops.hpp"
#include "core/program/builder.hpp"

#include <llvm/IR/InstIterator.h>

namespace tracecount::c {
namespace {

// clang-format off
/// Parts of the names of the functions whose code, or whose meaning, is not what it was in format 2.
constexpr auto kChangedSinceFormat2 = std::to_array<std::string_view>({
    "__tc_variant_", "__tc_read_bytes", "__tc_read_string", "__tc_judge_deadline", "__tc_now", "__tc_rehearsing",
    "vsnprintf", "vsscanf", "strerror", "rand48", "pthread_rwlock_", "pthread_barrier_destroy", "__dynamic_cast",
    "__atomic_wait_address", "__atomic_notify_address", "__atomic_semaphore", "__atomic_futex_unsigned",
    "_ZNSt5latch",
    "_ZSt4lockI", "_Sp_atomic"});
constexpr auto kChangedCalls = std::to_array<std::string_view>({
    "llvm.assume", "strtol", "strtoll", "strtoul", "strtoull", "strtoimax", "strtoumax", "fwrite", "putchar", "putc",
    "fputc", "puts", "fputs", "perror", "pthread_setname_np", "pthread_rwlockattr_init"});
// clang-format on

/// Format 1 took other rounds of a spin loop for idle, unless the loop has no variables and no stores.
bool has_busy_spin_loop(llvm::Function& function, const CRequest& request) {
  const llvm::DominatorTree dominators(function);
  const llvm::LoopInfo loops(dominators);
  const auto stores = [](const llvm::BasicBlock* block) {
    return llvm::any_of(*block,
                        [](const llvm::Instruction& each) { return llvm::isa<llvm::StoreInst>(each); });
  };
  return llvm::any_of(loops.getLoopsInPreorder(), [&](const llvm::Loop* loop) {
    return is_watched(*loop, dominators, request.spin_waits) &&
           (!loop->getHeader()->phis().empty() || llvm::any_of(loop->blocks(), stores));
  });
}

} // namespace

const char* debug_flag(const CRequest& request) {
  return request.former_format == 1U ? "-gline-tables-only" : "-g";
}

std::string identity_of(const CRequest& request, const std::vector<std::string>& contents) {
  std::string all;
  for (const std::string& each : contents) all += each;
  if (request.former_format != 1U)
    all += encode(request.arguments) + encode(request.nondet) + encode(request.sv_comp);
  return program_identity(all, {.unroll = request.unroll, .spin_waits = request.spin_waits}) +
         (request.strict ? "+strict" : "") + (request.spurious ? "+spurious" : "") +
         (request.reuse_addresses ? "+reuse" : "") + (request.leaks ? "+leaks" : "") +
         (request.volatile_relaxed ? "+volatile" : "");
}

void note_new_meanings(llvm::Module& module) {
  const auto has_changed = [](const llvm::Function& function) {
    const std::string_view name = function.getName();
    return std::ranges::count(kChangedCalls, name) != 0 ||
           std::ranges::any_of(kChangedSinceFormat2, [&](std::string_view part) {
             return name.find(part) != std::string_view::npos;
           });
  };
  if (llvm::any_of(module, has_changed)) mark(*module.getFunction("main"), Mark::HasNewMeaning);
}

bool has_former_tree(llvm::Module& module, const CRequest& request) {
  if (has_mark(*module.getFunction("main"), Mark::HasNewMeaning)) return false;
  return request.former_format != 1U || llvm::none_of(module, [&](llvm::Function& function) {
           return !function.isDeclaration() &&
                  (has_mark(function, Mark::CopiesSharedMemory) || has_busy_spin_loop(function, request));
         });
}

} // namespace tracecount::c
