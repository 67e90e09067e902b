#include "core/c/passes/inlining.hpp"

#include "core/c/passes/checks/lifetimes.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/library/last_words.hpp"

#include <llvm/ADT/SCCIterator.h>
#include <llvm/Analysis/CallGraph.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/Cloning.h>

namespace tracecount::c {
namespace {

// In instructions.
constexpr std::size_t kLargestFunction = 20'000;
constexpr std::size_t kLargestProgram = 300'000;
constexpr std::array<std::size_t, 6> kLargestShared{kLargestFunction, 5000, 1500, 600, 300, 150};

struct Caller {
  llvm::Function* function;
  std::size_t size;
  bool may_be_inlined;
  std::vector<llvm::CallInst*> calls{};
  bool has_timed_wait = false; ///< whose rounds are idle only inside the loop that repeats it
};

/// Callees come first. The checks must not change what is inlined, so they have no size.
std::vector<Caller> callers_in(llvm::Module& module, bool are_lifetimes_free) {
  std::vector<Caller> callers;
  llvm::DenseSet<const llvm::Value*> waiting{module.getFunction("__tc_wait_point")};
  llvm::CallGraph graph(module);
  for (auto component = llvm::scc_begin(&graph); !component.isAtEnd(); ++component)
    for (const llvm::CallGraphNode* node : *component) {
      llvm::Function* function = node->getFunction();
      if (function == nullptr || function->isDeclaration()) continue;
      Caller& caller = callers.emplace_back(Caller{function, 0,
                                                   !component.hasCycle() && !function->isVarArg() &&
                                                       function->getName().find(kSayPrefix) != 0});
      for (llvm::Instruction& each : llvm::instructions(*function)) {
        if (!(are_lifetimes_free && is_for_lifetime(each)) && !check_made_by(each)) ++caller.size;
        if (auto* call = llvm::dyn_cast<llvm::CallInst>(&each)) caller.calls.push_back(call);
      }
      caller.has_timed_wait = llvm::any_of(caller.calls, [&](const llvm::CallInst* call) {
        return waiting.contains(call->getCalledOperand());
      });
      if (caller.has_timed_wait) waiting.insert(function);
    }
  return callers;
}

struct InliningPlan {
  std::vector<llvm::CallInst*> calls{};
  std::size_t size = 0; ///< of the functions that are left
};

InliningPlan plan_inlining(const std::vector<Caller>& callers, std::size_t largest_shared) {
  InliningPlan plan;
  llvm::DenseMap<const llvm::Function*, std::size_t> sizes;
  llvm::DenseSet<const llvm::Function*> inlinable;
  llvm::DenseSet<const llvm::Function*> left;
  for (const Caller& caller : callers) {
    std::size_t size = caller.size;
    for (llvm::CallInst* call : caller.calls) {
      const llvm::Function* callee = call->getCalledFunction();
      if (!inlinable.contains(callee) || size + sizes[callee] > kLargestFunction) {
        left.insert(callee);
        continue;
      }
      size += sizes[callee];
      plan.calls.push_back(call);
    }
    sizes[caller.function] = size;
    if (caller.may_be_inlined &&
        (size <= largest_shared || caller.function->hasOneUse() || caller.has_timed_wait))
      inlinable.insert(caller.function);
  }
  for (const auto& [function, size] : sizes)
    if (left.contains(function) || function->hasAddressTaken() || function->use_empty()) plan.size += size;
  return plan;
}

} // namespace

void inline_calls(llvm::Module& module, bool ends_locals, const Dialect& dialect) {
  const std::vector<Caller> callers = callers_in(module, ends_locals);
  InliningPlan plan;
  for (const std::size_t largest_shared : kLargestShared) {
    plan = plan_inlining(callers, largest_shared);
    if (plan.size <= kLargestProgram || !dialect.is_past_format_3) break;
  }
  const bool with_lifetimes = ends_locals || dialect.end_frames;
  for (llvm::CallInst* call : plan.calls) {
    llvm::InlineFunctionInfo info;
#if LLVM_VERSION_MAJOR >= 16
    llvm::InlineFunction(*call, info, false, nullptr, with_lifetimes);
#else
    llvm::InlineFunction(*call, info, nullptr, with_lifetimes);
#endif
  }
}

} // namespace tracecount::c
