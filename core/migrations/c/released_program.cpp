// What an earlier release made of a C program. This is a part of the helper.
//
// Its checkpoint names the program by a digest of clang's output, so clang is run again as that release ran
// it. And it names the unfinished work by paths in D(P), which are good only if the program has the same
// tree today. So the program is compiled as 987bd66 did it, the last release that stored no program, and a
// file keeps its work only if it uses nothing whose events have changed since it was written.
#include "core/c/compile.hpp"
#include "core/c/passes/spin_loops.hpp"
#include "core/migrations/c/changes_since_format_3.hpp"
#include "core/migrations/c/released_clock_use.hpp"
#include "core/migrations/c/released_locals.hpp"
#include "core/migrations/former_program.hpp"
#include "core/support/bytes/bytes.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {
namespace {

/// In headers/, the folder of a format has what it had and today's dialect has not, byte for byte.
constexpr auto kReleasedHeaders = std::to_array<Named<std::string_view>>({
#include "released_headers.inc"
});
constexpr auto kHeadersOfFormat3 = std::to_array<std::string_view>(
    {"barrier", "bits/atomic_futex.h", "bits/atomic_wait.h", "bits/shared_ptr_atomic.h",
     "bits/tracecount_waits.h", "genmc.h", "latch", "mutex", "semaphore", "sstream"});

Dialect dialect_of(unsigned format, const CRequest& request) {
  const bool has_several_files = request.files.size() > 1;
  Dialect dialect{.last_flags = {format == 1 ? "-gline-tables-only" : "-g", "-fwrapv"},
                  .unwinds_on_cancel = format == 3,
                  .inlines_through_casts = has_several_files || request.files.front().kind != CFile::Kind::C,
                  .studies_orders = false,
                  .has_exact_waits = false,
                  .is_past_format_3 = false,
                  .measures_time = measured_time_as_released};
  if (request.strict) {
    dialect.guard_reads = guard_reads_as_released;
    dialect.end_frames = end_frames_as_released;
  }
  if (has_several_files) dialect.flags_for_c = {"-fcommon"};
  for (const auto& [name, text] : todays_dialect(request).headers)
    if (format == 3 ? std::ranges::count(kHeadersOfFormat3, name) != 0 : name == "genmc.h")
      dialect.headers[name] = text;
  for (const auto& [path, text] : kReleasedHeaders)
    if (path.starts_with(format == 3 ? "3/" : "2/")) dialect.headers[path.substr(2)] = text;
  return dialect;
}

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

bool has_changed_since_format_2(const llvm::Function& function) {
  const std::string_view name = function.getName();
  return std::ranges::count(kChangedCalls, name) != 0 ||
         std::ranges::any_of(kChangedSinceFormat2, [&](std::string_view part) {
           return name.find(part) != std::string_view::npos;
         });
}

/// Format 1 made other accesses of a block operation. Those among locals that are left at the last stage are
/// on locals that may be shared.
bool copies_shared_memory(const llvm::Instruction& instruction, Stage stage) {
  const auto is_local = [](const llvm::Value* pointer) {
    return llvm::isa<llvm::AllocaInst>(llvm::getUnderlyingObject(pointer, 0));
  };
  const auto* call = llvm::dyn_cast<llvm::MemIntrinsic>(&instruction);
  if (call == nullptr || !is_local(call->getRawDest())) return call != nullptr;
  const auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(call);
  if (copy == nullptr) return false;
  if (is_local(copy->getRawSource())) return stage == Stage::AllCopies;
  const auto* source =
      llvm::dyn_cast<llvm::GlobalVariable>(llvm::getUnderlyingObject(copy->getRawSource(), 0));
  return source == nullptr || !source->isConstant();
}

bool had_another_meaning(llvm::Function& function, Stage stage, const CRequest& request) {
  if (request.former_format == 3U) return false;
  if (stage == Stage::BackOffRemoved) return true;
  if (stage == Stage::Linked) return has_changed_since_format_2(function);
  if (request.former_format != 1U || function.isDeclaration()) return false;
  if (stage == Stage::Simplified) return has_busy_spin_loop(function, request);
  return llvm::any_of(llvm::instructions(function),
                      [&](const llvm::Instruction& each) { return copies_shared_memory(each, stage); });
}

} // namespace

std::string answer_as_released(const CRequest& request) {
  const unsigned format = request.former_format.value();
  bool has_same_tree = true;
  Dialect dialect = dialect_of(format, request);
  dialect.watch = [&](Stage stage, llvm::Module& module) {
    if (stage == Stage::Compiled) {
      has_same_tree &= !has_changed_since_format_3(module);
      return;
    }
    for (llvm::Function& function : module) has_same_tree &= !had_another_meaning(function, stage, request);
  };
  Compilation then = compile(request, dialect);
  std::string all;
  for (const Unit& unit : then.units) all += unit.ir.value();
  if (format != 1) all += encode(request.arguments) + encode(request.nondet) + encode(request.sv_comp);
  FormerProgram former{former_identity(all, {.unroll = request.unroll, .spin_waits = request.spin_waits})};
  if (has_same_tree)
    former.compiled = format == 3 ? std::move(then.answer) : compile(request, dialect_of(3, request)).answer;
  return encode(former);
}

} // namespace tracecount::c
