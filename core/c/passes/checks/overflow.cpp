#include "core/c/passes/checks/overflow.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"

#include <llvm/IR/InstIterator.h>

namespace tracecount::c {
namespace {

constexpr std::int64_t kLargestStep = 512;
constexpr std::int64_t kLargestStart = std::int64_t{1} << 29U;

bool is_within(const llvm::Value* value, std::int64_t bound) {
  const auto* number = llvm::dyn_cast<llvm::ConstantInt>(value);
  return number != nullptr && number->getSExtValue() >= -bound && number->getSExtValue() <= bound;
}

bool is_read_of(const llvm::Value* value, const llvm::GlobalVariable& global) {
  return llvm::isa<llvm::LoadInst, llvm::AtomicRMWInst>(value) &&
         llvm::cast<llvm::User>(value)->getOperand(0) == &global;
}

/// Each write gives it a small constant, or what it once held with a small step. A run has at most a million
/// events, so it stays below 2^29 + 512 * 10^6, and one more step fits in 32 bits.
bool is_counter(const llvm::GlobalVariable& global) {
  const llvm::Type* type = global.getValueType();
  if (!global.hasInitializer() || !(type->isIntegerTy(32) || type->isIntegerTy(64)) ||
      !is_within(global.getInitializer(), kLargestStart))
    return false;
  const auto is_stepped = [&](const llvm::Value* value) {
    const auto* step = llvm::dyn_cast<llvm::BinaryOperator>(value);
    return step != nullptr && is_one_of(step->getOpcode(), llvm::Instruction::Add, llvm::Instruction::Sub) &&
           is_read_of(step->getOperand(0), global) && is_within(step->getOperand(1), kLargestStep);
  };
  return llvm::all_of(global.users(), [&](const llvm::User* user) {
    if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(user))
      return store->getValueOperand()->getType() == type &&
             (is_within(store->getValueOperand(), kLargestStart) || is_stepped(store->getValueOperand()));
    if (const auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(user))
      return user->getType() == type && is_within(update->getValOperand(), kLargestStep) &&
             is_one_of(update->getOperation(), llvm::AtomicRMWInst::Add, llvm::AtomicRMWInst::Sub);
    return llvm::isa<llvm::LoadInst>(user) && user->getType() == type;
  });
}

std::optional<Check> check_for(const llvm::BinaryOperator& step) {
  if (step.isShift()) return Check::Shift;
  if (!llvm::isa<llvm::OverflowingBinaryOperator>(step) || !step.hasNoSignedWrap()) return std::nullopt;
  return step.getOpcode() == llvm::Instruction::Add   ? Check::Sum
         : step.getOpcode() == llvm::Instruction::Sub ? Check::Difference
                                                      : Check::Product;
}

} // namespace

void check_arithmetic(llvm::Function& function, bool checks) {
  constexpr unsigned kWidest = 64;
  checks &= !has_mark(function, Mark::Optimised);
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    auto* step = llvm::dyn_cast<llvm::BinaryOperator>(&instruction);
    const std::optional<Check> check = step == nullptr ? std::nullopt : check_for(*step);
    if (!check) continue;
    if (check != Check::Shift) step->setHasNoSignedWrap(false);
    if (!checks || !step->getType()->isIntegerTy() || step->getType()->getIntegerBitWidth() > kWidest)
      continue;
    llvm::IRBuilder<> out(step);
    if (check != Check::Shift)
      add_check(out, *check, {step->getOperand(0), step->getOperand(1)});
    else
      add_check(out, *check, {step->getOperand(1)});
  }
  remove_passing_checks(function);
}

void remove_checks_of_counters(llvm::Module& module) {
  std::vector<llvm::Instruction*> needless;
  for (llvm::GlobalVariable& global : module.globals()) {
    if (!is_counter(global)) continue;
    for (llvm::User* read : global.users())
      for (llvm::User* user : read->users())
        if (is_one_of(check_made_by(*user), Check::Sum, Check::Difference) &&
            is_within(user->getOperand(2), kLargestStep))
          needless.push_back(llvm::cast<llvm::Instruction>(user));
  }
  for (llvm::Instruction* check : needless) check->eraseFromParent();
}

} // namespace tracecount::c
