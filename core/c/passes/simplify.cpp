#include "core/c/passes/simplify.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/assembly/inline_assembly.hpp"
#include "core/c/passes/back_off.hpp"
#include "core/c/passes/block_operations.hpp"
#include "core/c/passes/builtins.hpp"
#include "core/c/passes/checks/bounds.hpp"
#include "core/c/passes/checks/exit_status.hpp"
#include "core/c/passes/checks/lifetimes.hpp"
#include "core/c/passes/checks/overflow.hpp"
#include "core/c/passes/checks/unwritten.hpp"
#include "core/c/passes/externals.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/inlining.hpp"
#include "core/c/passes/library/cancellation.hpp"
#include "core/c/passes/library/cxx.hpp"
#include "core/c/passes/library/last_words.hpp"
#include "core/c/passes/library/output.hpp"
#include "core/c/passes/library/pins.hpp"
#include "core/c/passes/library/runtime.hpp"
#include "core/c/passes/library/start_and_exit.hpp"
#include "core/c/passes/library/streams.hpp"
#include "core/c/passes/library/svcomp.hpp"
#include "core/c/passes/library/system_calls.hpp"
#include "core/c/passes/library/unwinding.hpp"
#include "core/c/passes/library/variants.hpp"
#include "core/c/passes/locals.hpp"
#include "core/c/passes/pipelines.hpp"
#include "core/c/passes/spin_loops.hpp"
#include "core/c/passes/variadics.hpp"
#include "core/c/passes/vectors.hpp"
#include "core/c/passes/wide_operations.hpp"
#include "core/c/source/accesses.hpp"

#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/CaptureTracking.h>
#include <llvm/Analysis/InstructionSimplify.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/LoopRotationUtils.h>

namespace tracecount::c {
namespace {

/// A read through it may be out of bounds, whether or not its value is used.
bool has_variable_index(const llvm::Value& pointer) {
  const auto* step = llvm::dyn_cast<llvm::GEPOperator>(pointer.stripPointerCasts());
  return step != nullptr &&
         (!step->hasAllConstantIndices() || has_variable_index(*step->getPointerOperand()));
}

/// LLVM leaves volatile loads alone. A load straight from a local is released again, so that SROA can
/// promote locals that it could not see through before.
void pin_loads(llvm::Module& module, const Dialect& dialect) {
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      const llvm::Value* pointer = llvm::getLoadStorePointerOperand(&instruction);
      const bool local =
          pointer != nullptr && llvm::isa<llvm::AllocaInst>(llvm::getUnderlyingObject(pointer, 0));
      if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction))
        load->setVolatile(!local || (dialect.has_exact_waits && has_variable_index(*pointer)));
      if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction)) store->setVolatile(!local);
    }
}

/// Such a read can race, though its value is not used. Call it when no more locals will become registers.
void pin_reads_of_shared_locals(llvm::Function& function) {
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction);
    if (load != nullptr && !load->isVolatile() && !has_mark(*load, Mark::Copy) &&
        llvm::PointerMayBeCaptured(llvm::getUnderlyingObject(load->getPointerOperand(), 0), true, true))
      load->setVolatile(true);
  }
}

/// It must come before `pin_loads`, which gives `volatile` a meaning of its own.
void relax_volatile_accesses(llvm::Function& function) {
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (!llvm::isa<llvm::LoadInst, llvm::StoreInst>(instruction) || !instruction.isVolatile() ||
        instruction.isAtomic())
      continue;
    const llvm::Type* type = llvm::getLoadStoreType(&instruction);
    const std::uint64_t bits = type->isPointerTy() ? 64 : std::uint64_t{type->getPrimitiveSizeInBits()};
    if (!is_one_of(bits, 8U, 16U, 32U, 64U) || type->isVectorTy()) continue;
    if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction))
      load->setAtomic(llvm::AtomicOrdering::Monotonic);
    if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction))
      store->setAtomic(llvm::AtomicOrdering::Monotonic);
  }
}

/// A struct passed by value is copied by the callee, in plain sight.
void copy_by_value_arguments(llvm::Function& function) {
  for (llvm::Argument& argument : function.args()) {
    if (!argument.hasByValAttr()) continue;
    llvm::Type* type = argument.getParamByValType();
    llvm::IRBuilder<> out(&function.getEntryBlock().front());
    llvm::AllocaInst* copy = out.CreateAlloca(type);
    argument.replaceAllUsesWith(copy);
    out.CreateMemCpy(copy, {}, &argument, {}, function.getParent()->getDataLayout().getTypeAllocSize(type));
    argument.removeAttr(llvm::Attribute::ByVal);
  }
  for (llvm::Instruction& instruction : llvm::instructions(function))
    if (auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction))
      for (unsigned index = 0; index < call->arg_size(); ++index)
        call->removeParamAttr(index, llvm::Attribute::ByVal);
}

/// Turns `while (!done) { … }` into `do { … } while (!done)`, so that what the body computes is no longer
/// carried from round to round.
void rotate_flag_loops(llvm::Function& function) {
  llvm::DominatorTree dominators(function);
  llvm::LoopInfo loops(dominators);
  const llvm::DataLayout& layout = function.getParent()->getDataLayout();
  const llvm::TargetTransformInfo costs(layout);
  llvm::AssumptionCache assumptions(function);
  for (llvm::Loop* loop : loops.getLoopsInPreorder()) {
    if (is_in_source(*loop) && !is_counting_loop(*loop) && !starts_from_a_read(*loop) &&
        llvm::none_of(*loop->getHeader(), may_be_event))
      llvm::LoopRotation(loop, &loops, &costs, &assumptions, &dominators, nullptr, nullptr,
                         llvm::SimplifyQuery(layout), true, ~0U, false);
  }
  for (llvm::BasicBlock& block : function) llvm::DeleteDeadPHIs(&block);
}

void remove_back_off(llvm::Function& function, const Dialect& dialect) {
  if (dialect.has_exact_waits) forget_promises_of_progress(function);
  if (!remove_back_off_counter(function)) return;
  while (remove_back_off_counter(function)) {
  }
  dialect.watch(Stage::BackOffRemoved, *function.getParent());
  rotate_flag_loops(function);
}

template <class Change> void each_function(llvm::Module& module, Change change) {
  for (llvm::Function& function : module)
    if (!function.isDeclaration()) change(function);
}

/// All that needs the IR as clang made it.
void read_the_source(llvm::Module& module, const CRequest& request, const Dialect& dialect) {
  const auto each = [&](auto change) { each_function(module, change); };
  each(note_accesses);
  if (request.finds(Tolerable::DeadLocals)) each(tidy_scopes);
  if (request.finds(Tolerable::Uninitialised)) each(mark_blind_reads);
  each([&](llvm::Function& function) { check_arithmetic(function, request.finds(Tolerable::Arithmetic)); });
  if (request.finds(Tolerable::Bounds)) check_calls_of_memcpy(module);
  if (request.volatile_relaxed) each(relax_volatile_accesses);
  resolve_aliases(module);
  replace_inline_assembly(module);
  name_system_calls(module);
  if (dialect.is_past_format_3 && !request.sv_comp)
    keep_last_words(module, request.finds(Tolerable::ExitStatus));
  add_points_at_output(module);
  reduce_output(module);
  simplify_streams(module);
  if (dialect.is_past_format_3) link_throwing_runtime(module);
  lower_unwinding(module, dialect);
  simplify_cpp_library(module, dialect);
  if (request.thorough) keep_thread_states_apart(module);
  apply_svcomp_names(module, request.sv_comp);
  add_start_and_exit(module);
  if (request.finds(Tolerable::ExitStatus)) check_exit_status(module);
  split_vectors(module);
  each(replace_builtins);
  each(expand_wide_operations);
  each(mark_carried_bytes);
}

void link(llvm::Module& module, const CRequest& request, const Dialect& dialect) {
  const Variants variants = variants_for(module, request, dialect);
  wrap_cancellation_points(module);
  link_runtime(module, variants);
  resolve_aliases(module);
  split_vectors(module);
  each_function(module, replace_builtins);
  each_function(module, expand_wide_operations);
  lower_variadics(module);
  each_function(module, copy_by_value_arguments);
  call_directly(module, dialect.inlines_through_casts);
  close_externals(module);
  internalize(module);
  run_passes(module, "globaldce");
  dialect.watch(Stage::Linked, module);
}

/// Under a bound, each loop of the source stays, since its rounds count against that.
bool drops_back_off(const CRequest& request) { return request.spin_waits && !request.unroll; }

/// The lowering would answer too, but then the orders of the dead code would count as the program's.
void answer_strictness(llvm::Module& module, bool is_strict) {
  for (llvm::Function* question = module.getFunction("__tc_strict");
       question != nullptr && !question->use_empty();) {
    auto* call = llvm::cast<llvm::CallInst>(question->user_back());
    call->replaceAllUsesWith(llvm::ConstantInt::get(call->getType(), is_strict ? 1 : 0));
    call->eraseFromParent();
  }
}

void make_registers(llvm::Module& module, const CRequest& request, const Dialect& dialect) {
  const auto each = [&](auto change) { each_function(module, change); };
  const bool ends_locals = request.finds(Tolerable::DeadLocals);
  const auto promote_locals = [&](llvm::StringRef pipeline, bool may_be_dead) {
    pin_loads(module, dialect);
    each([&](llvm::Function& function) {
      zero_promotable_locals(function, ends_locals, [&](llvm::AllocaInst& local) {
        if (dialect.guard_reads) dialect.guard_reads(local);
        if (ends_locals && may_be_dead) check_direct_uses(local);
        if (request.finds(Tolerable::Uninitialised)) check_reads(local);
      });
    });
    run_passes(module, pipeline);
    if (request.finds(Tolerable::Uninitialised)) each(mark_later_blind_reads);
    each(remove_passing_checks);
  };
  const auto expand = [&](Which which) {
    dialect.watch(which == Which::Shared ? Stage::SharedCopies : Stage::AllCopies, module);
    each([&](llvm::Function& function) { expand_block_operations(function, which); });
  };
  // Until pointers to it are promoted, a local can only be named within its scope.
  promote_locals("function(mem2reg,lower-constant-intrinsics)", false);
  inline_calls(module, ends_locals, dialect);
  promote_locals("globaldce,function(mem2reg)", true);
  remove_checks_of_counters(module);
  if (request.finds(Tolerable::Bounds)) {
    check_indices(module);
    each(check_copies);
  }
  settle_retries_of_locks(module, dialect);
  if (drops_back_off(request)) each(remove_idle_calls_in_loops);
  // Each round can uncover more locals behind the pointers that the last one promoted.
  for (int round = 0; round < 3; ++round) {
    if (dialect.has_exact_waits) drop_needless_pins(module);
    expand(Which::Shared);
    guard_local_bounds(module);
    promote_locals("function(sroa)", true);
  }
  each(remove_unused_locals);
  if (ends_locals) each(end_locals);
  expand(Which::All);
  if (dialect.end_frames) each(dialect.end_frames);
}

} // namespace

void simplify(llvm::Module& module, const CRequest& request, const Dialect& dialect) {
  const auto each = [&](auto change) { each_function(module, change); };
  dialect.watch(Stage::Compiled, module);
  read_the_source(module, request, dialect);
  link(module, request, dialect);
  if (request.leaks) pin_variables(module, dialect);
  guard_divisions(module);
  make_registers(module, request, dialect);
  pin_loads(module, dialect);
  if (dialect.has_exact_waits) each(pin_reads_of_shared_locals);
  if (dialect.studies_orders) answer_strictness(module, request.strict);
  split_vectors(module);
  run_passes(module, "function(instsimplify)");
  each(remove_passing_checks);
  each([](llvm::Function& function) { llvm::EliminateUnreachableBlocks(function); });
  run_passes(module, "function(loop-simplify,lcssa)");
  each(rotate_flag_loops);
  if (drops_back_off(request)) each([&](llvm::Function& function) { remove_back_off(function, dialect); });
  mark_reference_counts(module);
  if (request.sv_comp) keep_others_out_of_sections(module);
  dialect.watch(Stage::Simplified, module);
}

} // namespace tracecount::c
