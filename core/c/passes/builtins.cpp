#include "core/c/passes/builtins.hpp"

#include "core/c/passes/assembly/x86_semantics.hpp"
#include "tracecount/names.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

namespace tracecount::c {
namespace {

/// The builtins for x86's fences, for `pause` and for the time-stamp counter.
bool replace_instruction(llvm::CallInst& call) {
  const llvm::StringRef name = call.getCalledOperand()->getName();
  if (name.find("llvm.x86.") != 0 && name != "llvm.readcyclecounter") return false;
  llvm::IRBuilder<> out(&call);
  const std::string_view instruction = name.rsplit('.').second;
  if (instruction == "mfence")
    out.CreateFence(llvm::AtomicOrdering::SequentiallyConsistent);
  else if (is_one_of(instruction, "lfence", "sfence"))
    out.CreateFence(instruction == "lfence" ? llvm::AtomicOrdering::Acquire : llvm::AtomicOrdering::Release);
  else if (is_one_of(instruction, "rdtsc", "readcyclecounter"))
    call.replaceAllUsesWith(
        out.CreateCall(call.getModule()->getOrInsertFunction(x86::kTimeStamp, call.getType())));
  else
    return is_one_of(instruction, "pause", "clflush");
  return true;
}

bool replace_thread_pointer(llvm::CallInst& call) {
  if (call.getIntrinsicID() != llvm::Intrinsic::thread_pointer) return false;
  llvm::IRBuilder<> out(&call);
  llvm::Type* word = out.getInt64Ty();
  call.replaceAllUsesWith(out.CreateIntToPtr(
      out.CreateCall(call.getModule()->getOrInsertFunction(x86::kThreadBlock, word, word), out.getInt64(0)),
      call.getType()));
  return true;
}

const char* runtime_function(llvm::Intrinsic::ID builtin) {
  switch (builtin) {
  case llvm::Intrinsic::ctpop: return "__tc_count_ones";
  case llvm::Intrinsic::ctlz: return "__tc_leading_zeros";
  case llvm::Intrinsic::cttz: return "__tc_trailing_zeros";
  case llvm::Intrinsic::bitreverse: return "__tc_reverse_bits";
  case llvm::Intrinsic::bswap: return "__tc_swap_bytes";
  default: return nullptr;
  }
}

bool replace_bit_builtin(llvm::CallInst& call) {
  const char* name = runtime_function(call.getIntrinsicID());
  llvm::Type* type = call.getType();
  if (name == nullptr || !type->isIntegerTy() || type->getIntegerBitWidth() > 64) return false;
  llvm::IRBuilder<> out(&call);
  llvm::Type* word = out.getInt64Ty();
  llvm::Value* result =
      out.CreateCall(call.getModule()->getOrInsertFunction(name, word, word, word),
                     {out.CreateZExt(call.getArgOperand(0), word), out.getInt64(type->getIntegerBitWidth())});
  call.replaceAllUsesWith(out.CreateTrunc(result, type));
  return true;
}

/// The result, and whether it has overflowed.
std::pair<llvm::Value*, llvm::Value*> checked(llvm::IRBuilder<>& out, const llvm::BinaryOpIntrinsic& call) {
  llvm::Value* a = call.getLHS();
  llvm::Value* b = call.getRHS();
  llvm::Value* result = out.CreateBinOp(call.getBinaryOp(), a, b);
  llvm::Value* zero = llvm::Constant::getNullValue(a->getType());
  if (call.getBinaryOp() != llvm::Instruction::Mul) {
    const bool adds = call.getBinaryOp() == llvm::Instruction::Add;
    if (!call.isSigned()) return {result, adds ? out.CreateICmpULT(result, a) : out.CreateICmpULT(a, b)};
    return {result, out.CreateXor(out.CreateICmpSLT(result, a),
                                  adds ? out.CreateICmpSLT(b, zero) : out.CreateICmpSGT(b, zero))};
  }
  // A product fits if dividing it gives the other factor. Only -1 times the least number fools that test.
  llvm::Value* one = llvm::ConstantInt::get(a->getType(), 1);
  llvm::Value* is_minus_one = call.isSigned() ? out.CreateICmpEQ(a, out.CreateNeg(one)) : out.getFalse();
  llvm::Value* is_special = out.CreateOr(out.CreateIsNull(a), is_minus_one);
  llvm::Value* quotient = out.CreateBinOp(call.isSigned() ? llvm::Instruction::SDiv : llvm::Instruction::UDiv,
                                          result, out.CreateSelect(is_special, one, a));
  llvm::Value* negates_least = out.CreateAnd(is_minus_one, out.CreateICmpSLT(out.CreateAnd(b, result), zero));
  return {result, out.CreateSelect(is_special, negates_least, out.CreateICmpNE(quotient, b))};
}

llvm::Value* funnel_shift(llvm::IRBuilder<>& out, const llvm::CallInst& call, bool to_left) {
  llvm::Value* high = call.getArgOperand(0);
  llvm::Value* low = call.getArgOperand(1);
  llvm::Value* width = llvm::ConstantInt::get(call.getType(), call.getType()->getIntegerBitWidth());
  llvm::Value* amount = out.CreateURem(call.getArgOperand(2), width);
  llvm::Value* rest = out.CreateURem(out.CreateSub(width, amount), width);
  return out.CreateSelect(out.CreateIsNull(amount), to_left ? high : low,
                          out.CreateOr(out.CreateShl(high, to_left ? amount : rest),
                                       out.CreateLShr(low, to_left ? rest : amount)));
}

/// The builtins for integers that are a few plain instructions; null for any other call.
llvm::Value* expanded(llvm::CallInst& call) {
  if (call.arg_size() < 2 || !call.getArgOperand(0)->getType()->isIntegerTy()) return nullptr;
  llvm::IRBuilder<> out(&call);
  llvm::Value* a = call.getArgOperand(0);
  llvm::Value* b = call.getArgOperand(1);
  if (const auto* arithmetic = llvm::dyn_cast<llvm::WithOverflowInst>(&call)) {
    const auto [result, overflows] = checked(out, *arithmetic);
    return out.CreateInsertValue(
        out.CreateInsertValue(llvm::Constant::getNullValue(call.getType()), result, 0), overflows, 1);
  }
  if (const auto* saturating = llvm::dyn_cast<llvm::SaturatingInst>(&call)) {
    const auto [result, overflows] = checked(out, *saturating);
    const unsigned bits = a->getType()->getIntegerBitWidth();
    llvm::Value* bound =
        saturating->isSigned()
            ? out.CreateXor(out.CreateAShr(a, bits - 1), llvm::APInt::getSignedMaxValue(bits))
            : out.getInt(saturating->getBinaryOp() == llvm::Instruction::Add ? llvm::APInt::getMaxValue(bits)
                                                                             : llvm::APInt(bits, 0));
    return out.CreateSelect(overflows, bound, result);
  }
  if (const auto* extreme = llvm::dyn_cast<llvm::MinMaxIntrinsic>(&call))
    return out.CreateSelect(out.CreateICmp(extreme->getPredicate(), a, b), a, b);
  llvm::Value* zero = llvm::Constant::getNullValue(a->getType());
  switch (call.getIntrinsicID()) {
  case llvm::Intrinsic::abs: return out.CreateSelect(out.CreateICmpSLT(a, zero), out.CreateNeg(a), a);
  case llvm::Intrinsic::fshl: return funnel_shift(out, call, true);
  case llvm::Intrinsic::fshr: return funnel_shift(out, call, false);
  default: return nullptr;
  }
}

/// Newer versions of LLVM ask for the address of a thread-local; here the variable stands for it.
bool replace_simple_builtin(llvm::CallInst& call) {
  const bool is_thread_local = call.getCalledOperand()->getName().find("llvm.threadlocal.address") == 0;
  llvm::Value* value = is_thread_local ? call.getArgOperand(0) : expanded(call);
  if (value != nullptr) call.replaceAllUsesWith(value);
  return value != nullptr;
}

} // namespace

void replace_builtins(llvm::Function& function) {
  for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function)))
    if (auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction))
      if (replace_instruction(*call) || replace_thread_pointer(*call) || replace_bit_builtin(*call) ||
          replace_simple_builtin(*call))
        call->eraseFromParent();
}

} // namespace tracecount::c
