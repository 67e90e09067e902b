#include "core/c/passes/library/svcomp.hpp"

#include "core/c/lowering/escapes.hpp"
#include "core/c/lowering/primitives.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>

#include <map>

namespace tracecount::c {
namespace {

struct SharedAccess {
  const llvm::Value* object; ///< null for all that a pointer can reach
  bool writes;
};

std::string_view callee_name(const llvm::Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call == nullptr ? "" : std::string_view(call->getCalledOperand()->stripPointerCasts()->getName());
}

/// 1 if it begins a section, and -1 if it ends one.
int change_of_depth(const llvm::Instruction& instruction, const llvm::Value& mutex) {
  if (!is_step_on_cell(callee_name(instruction)) || instruction.getOperand(0)->stripPointerCasts() != &mutex)
    return 0;
  return callee_name(instruction) == "__tc_unlock" ? -1 : 1;
}

std::optional<SharedAccess> access_of(const llvm::Instruction& instruction) {
  const llvm::Value* pointer = llvm::getLoadStorePointerOperand(&instruction);
  if (llvm::isa<llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(instruction) ||
      is_step_on_cell(callee_name(instruction)))
    pointer = instruction.getOperand(0);
  if (pointer == nullptr) return std::nullopt;
  const llvm::Value* object = llvm::getUnderlyingObject(pointer, 0);
  const auto* global = llvm::dyn_cast<llvm::GlobalVariable>(object);
  if (global != nullptr && global->isConstant()) return std::nullopt;
  const bool is_confined = (global != nullptr || llvm::isa<llvm::AllocaInst>(object)) && !escapes(*object);
  if (is_confined && (global == nullptr || global->isThreadLocal())) return std::nullopt;
  return SharedAccess{is_confined ? object : nullptr, !llvm::isa<llvm::LoadInst>(instruction)};
}

/// Visits all that may run inside a section. False if a section reaches across a call that was not inlined.
template <class Visit> bool visit_sections(llvm::Function& function, const llvm::Value& mutex, Visit visit) {
  constexpr int kDeepest = 64;
  llvm::DenseMap<const llvm::BasicBlock*, int> deepest{{&function.getEntryBlock(), 0}};
  for (std::vector<const llvm::BasicBlock*> open{&function.getEntryBlock()}; !open.empty();) {
    const llvm::BasicBlock* block = open.back();
    open.pop_back();
    int depth = deepest[block];
    for (const llvm::Instruction& instruction : *block) {
      depth = std::max(0, depth + change_of_depth(instruction, mutex));
      if (depth == 0) continue;
      const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      const auto* callee =
          call == nullptr ? nullptr
                          : llvm::dyn_cast<llvm::Function>(call->getCalledOperand()->stripPointerCasts());
      if (depth > kDeepest || llvm::isa<llvm::ReturnInst>(instruction) ||
          (call != nullptr && (callee == nullptr || !callee->isDeclaration())))
        return false;
      visit(instruction);
    }
    for (const llvm::BasicBlock* next : llvm::successors(block))
      if (const auto [entry, is_new] = deepest.try_emplace(next, depth); is_new || entry->second < depth) {
        entry->second = depth;
        open.push_back(next);
      }
  }
  return true;
}

} // namespace

void apply_svcomp_names(llvm::Module& module, bool under_its_rules) {
  std::vector<const char*> helpers{"assume_abort_if_not", "__VERIFIER_assume", "__VERIFIER_atomic_begin",
                                   "__VERIFIER_atomic_end"};
  if (under_its_rules) helpers.insert(helpers.end(), {"reach_error", "__VERIFIER_error"});
  for (const char* name : helpers)
    if (llvm::Function* function = module.getFunction(name)) function->deleteBody();
  llvm::Type* nothing = llvm::Type::getVoidTy(module.getContext());
  for (llvm::Function& function : module) {
    if (function.isDeclaration() || function.getName().find("__VERIFIER_atomic_") != 0) continue;
    const llvm::FunctionCallee begin = module.getOrInsertFunction("__VERIFIER_atomic_begin", nothing);
    const llvm::FunctionCallee end = module.getOrInsertFunction("__VERIFIER_atomic_end", nothing);
    llvm::IRBuilder<> out(function.getEntryBlock().getFirstNonPHIOrDbg());
    if (llvm::DISubprogram* scope = function.getSubprogram())
      out.SetCurrentDebugLocation(llvm::DILocation::get(module.getContext(), scope->getLine(), 0, scope));
    out.CreateCall(begin);
    for (llvm::BasicBlock& block : function)
      if (llvm::isa<llvm::ReturnInst>(block.getTerminator()))
        llvm::IRBuilder<>(block.getTerminator()).CreateCall(end);
  }
}

void keep_others_out_of_sections(llvm::Module& module) {
  const auto globals = module.globals();
  const auto mutex = llvm::find_if(globals, [](const llvm::GlobalVariable& each) {
    return std::string_view(each.getName()).ends_with(kAtomicSectionMutex);
  });
  if (mutex == globals.end()) return;
  std::map<const llvm::Value*, bool> written; // for each object that a section may access
  bool sections_are_known = true;
  for (llvm::Function& function : module)
    if (!function.isDeclaration())
      sections_are_known &= visit_sections(function, *mutex, [&](const llvm::Instruction& instruction) {
        const std::optional<SharedAccess> access = access_of(instruction);
        if (access && change_of_depth(instruction, *mutex) == 0) written[access->object] |= access->writes;
      });

  std::vector<llvm::Instruction*> rivals;
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      const std::optional<SharedAccess> access = access_of(instruction);
      if (!access || change_of_depth(instruction, *mutex) != 0) continue;
      const auto inside = written.find(access->object);
      if (!sections_are_known || (inside != written.end() && (inside->second || access->writes)))
        rivals.push_back(&instruction);
    }
  // The mutex is re-entrant, so this adds no event to an access that is inside a section already.
  for (llvm::Instruction* rival : rivals) {
    llvm::IRBuilder<> out(rival);
    out.CreateCall(module.getOrInsertFunction("__tc_lock_again", out.getInt32Ty(), mutex->getType()),
                   &*mutex);
    out.SetInsertPoint(rival->getParent(), std::next(rival->getIterator()));
    out.SetCurrentDebugLocation(rival->getDebugLoc());
    out.CreateCall(module.getOrInsertFunction("__tc_unlock", out.getVoidTy(), mutex->getType()), &*mutex);
  }
}

} // namespace tracecount::c
