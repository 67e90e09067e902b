#include "core/c/passes/block_operations.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/library/runtime.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include <bit>

namespace tracecount::c {
namespace {

bool is_local(const llvm::Value* pointer) {
  return llvm::isa<llvm::AllocaInst>(llvm::getUnderlyingObject(pointer, 0));
}

llvm::Value* as_bytes(llvm::IRBuilder<>& out, llvm::Value* pointer) {
  return out.CreatePointerCast(pointer, llvm::PointerType::getUnqual(out.getInt8Ty()));
}

llvm::Value* piece_at(llvm::IRBuilder<>& out, llvm::Value* block, std::uint64_t offset, llvm::Type* type) {
  return out.CreatePointerCast(out.CreateConstInBoundsGEP1_64(out.getInt8Ty(), as_bytes(out, block), offset),
                               llvm::PointerType::getUnqual(type));
}

/// All loads come before all stores, which is also right for blocks that overlap.
void unroll(llvm::MemIntrinsic& call, std::uint64_t length) {
  llvm::IRBuilder<> out(&call);
  auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(&call);
  std::vector<std::pair<std::uint64_t, llvm::Value*>> pieces;
  for (std::uint64_t offset = 0; offset < length;) {
    const std::uint64_t bytes = std::bit_floor(std::min<std::uint64_t>(length - offset, 8));
    const auto bits = static_cast<unsigned>(8 * bytes);
    llvm::Type* type = out.getIntNTy(bits);
    if (copy != nullptr) {
      llvm::LoadInst* load = out.CreateLoad(type, piece_at(out, copy->getRawSource(), offset, type));
      mark(*load, Mark::Copy);
      pieces.emplace_back(offset, load);
    } else {
      llvm::Value* byte = out.CreateZExt(llvm::cast<llvm::MemSetInst>(call).getValue(), type);
      pieces.emplace_back(offset,
                          out.CreateMul(byte, out.getInt(llvm::APInt::getSplat(bits, llvm::APInt(8, 1)))));
    }
    offset += bytes;
  }
  for (const auto& [offset, value] : pieces)
    out.CreateStore(value, piece_at(out, call.getRawDest(), offset, value->getType()));
}

void call_runtime(llvm::MemIntrinsic& call) {
  llvm::IRBuilder<> out(&call);
  auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(&call);
  out.CreateCall(call.getModule()->getFunction(copy != nullptr ? kMoveFunction : kSetFunction),
                 {as_bytes(out, call.getRawDest()),
                  copy != nullptr ? as_bytes(out, copy->getRawSource()) : call.getArgOperand(1),
                  out.CreateZExtOrTrunc(call.getLength(), out.getInt64Ty())});
}

/// Whether pieces of eight bytes cannot split a pointer, whose publication would then go unseen.
bool keeps_pointers_whole(const llvm::MemIntrinsic& call) {
  const auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(&call);
  if (copy == nullptr) return true;
  const auto is_typed = [](llvm::MaybeAlign alignment) { return alignment.valueOrOne().value() > 1; };
  return is_typed(copy->getSourceAlign()) || is_typed(copy->getDestAlign()) || is_local(copy->getRawDest());
}

bool keeps_neighbours_of_bit_field(const llvm::LoadInst& load) {
  const auto only_user = [](const llvm::Value* value, unsigned opcode) -> const llvm::Instruction* {
    const auto* user = value != nullptr && value->hasOneUse()
                           ? llvm::dyn_cast<llvm::Instruction>(value->user_back())
                           : nullptr;
    return user != nullptr && user->getOpcode() == opcode ? user : nullptr;
  };
  const llvm::Instruction* filled =
      only_user(only_user(&load, llvm::Instruction::And), llvm::Instruction::Or);
  const llvm::Instruction* store = only_user(filled, llvm::Instruction::Store);
  return store != nullptr && store->getOperand(1) == load.getPointerOperand();
}

/// clang says `noundef` of a scalar argument, and not of a struct.
bool carries_struct(const llvm::LoadInst& load) {
  if (!load.hasOneUse()) return false;
  const llvm::Use& use = *load.use_begin();
  if (llvm::isa<llvm::ReturnInst>(use.getUser())) return is_local(load.getPointerOperand());
  const auto* call = llvm::dyn_cast<llvm::CallInst>(use.getUser());
  return call != nullptr && call->isArgOperand(&use) &&
         !call->paramHasAttr(call->getArgOperandNo(&use), llvm::Attribute::NoUndef);
}

} // namespace

void expand_block_operations(llvm::Function& function, Which which) {
  constexpr std::uint64_t kLongestUnrolled = 512;
  std::vector<llvm::MemIntrinsic*> calls;
  for (llvm::Instruction& instruction : llvm::instructions(function))
    if (auto* call = llvm::dyn_cast<llvm::MemIntrinsic>(&instruction)) calls.push_back(call);
  for (llvm::MemIntrinsic* call : calls) {
    const auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(call);
    const auto* length = llvm::dyn_cast<llvm::ConstantInt>(call->getLength());
    const bool among_locals =
        is_local(call->getRawDest()) && (copy == nullptr || is_local(copy->getRawSource()));
    if (among_locals && which == Which::Shared) continue;
    if (length != nullptr && length->getZExtValue() <= kLongestUnrolled && keeps_pointers_whole(*call))
      unroll(*call, length->getZExtValue());
    else
      call_runtime(*call);
    call->eraseFromParent();
  }
}

void mark_carried_bytes(llvm::Function& function) {
  for (llvm::Instruction& instruction : llvm::instructions(function))
    if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction))
      if (carries_struct(*load) || keeps_neighbours_of_bit_field(*load)) mark(*load, Mark::Copy);
}

} // namespace tracecount::c
