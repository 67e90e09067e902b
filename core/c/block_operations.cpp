#include "core/c/block_operations.hpp"

#include "core/c/refusal.hpp"

#include <llvm/Config/llvm-config.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Operator.h>

namespace tracecount::c {
namespace {

constexpr std::uint64_t kMostFields = 4096;

struct Field {
  std::uint64_t offset;
  std::uint64_t size;
};

/// The type that the value itself says lies behind it.
llvm::Type* declared_type(const llvm::Value* pointer) {
  if (const auto* local = llvm::dyn_cast<llvm::AllocaInst>(pointer)) return local->getAllocatedType();
  if (const auto* global = llvm::dyn_cast<llvm::GlobalVariable>(pointer)) return global->getValueType();
  if (const auto* element = llvm::dyn_cast<llvm::GEPOperator>(pointer))
    return element->getResultElementType();
#if LLVM_VERSION_MAJOR < 15
  return pointer->getType()->getPointerElementType();
#else
  return nullptr;
#endif
}

class BlockOperation {
public:
  explicit BlockOperation(llvm::MemIntrinsic& call)
      : call_(call), layout_(call.getModule()->getDataLayout()), out_(&call) {}

  void expand() {
    llvm::Type* type = type_behind(call_.getRawDest());
    if (const auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(&call_);
        copy != nullptr && size_of(type) == 1)
      type = type_behind(copy->getRawSource());
    while (type->isArrayTy()) type = type->getArrayElementType();
    const std::uint64_t stride = size_of(type);
    const auto* length = llvm::dyn_cast<llvm::ConstantInt>(call_.getLength());
    const bool moves = llvm::isa<llvm::MemMoveInst>(call_);
    constexpr std::uint64_t kMostUnrolled = 32;
    if (length != nullptr && length->getZExtValue() <= stride * (moves ? kMostFields : kMostUnrolled)) {
      for (std::uint64_t at = 0; at < length->getZExtValue(); at += stride)
        add_fields(type, at, length->getZExtValue());
      access_fields(out_.getInt64(0));
    } else {
      if (moves) refuse(call_, "memmove of a variable or very large length");
      llvm::Value* bytes = out_.CreateZExtOrTrunc(call_.getLength(), out_.getInt64Ty());
      llvm::Value* whole = out_.CreateSub(bytes, out_.CreateURem(bytes, out_.getInt64(stride)));
      loop(type, out_.getInt64(0), whole);
      loop(out_.getInt8Ty(), whole, bytes);
    }
    call_.eraseFromParent();
  }

private:
  [[nodiscard]] std::uint64_t size_of(llvm::Type* type) const {
    return type != nullptr && type->isSized() ? layout_.getTypeAllocSize(type) : std::uint64_t{0};
  }

  /// The largest type that the pointer is declared with, or else used with, as for a block from malloc.
  llvm::Type* type_behind(llvm::Value* pointer) {
    llvm::Type* best = out_.getInt8Ty();
    const auto consider = [&](llvm::Type* type) { best = size_of(type) > size_of(best) ? type : best; };
    llvm::Value* origin = pointer->stripPointerCasts();
    consider(declared_type(origin));
    if (size_of(best) > 1) return best;
    for (llvm::User* user : origin->users()) {
      if (llvm::isa<llvm::BitCastOperator>(user)) consider(declared_type(user));
      if (const auto* element = llvm::dyn_cast<llvm::GEPOperator>(user))
        consider(element->getSourceElementType());
      if (llvm::getLoadStorePointerOperand(user) == origin) consider(llvm::getLoadStoreType(user));
    }
    return best;
  }

  void add_fields(llvm::Type* type, std::uint64_t at, std::uint64_t end) {
    if (at >= end) return;
    if (fields_.size() > kMostFields) refuse(call_, "memset or memcpy of a struct with so many fields");
    if (auto* record = llvm::dyn_cast<llvm::StructType>(type)) {
      for (unsigned i = 0; i < record->getNumElements(); ++i)
        add_fields(record->getElementType(i), at + layout_.getStructLayout(record)->getElementOffset(i), end);
    } else if (type->isArrayTy()) {
      for (std::uint64_t i = 0; i < type->getArrayNumElements() && size_of(type) != 0; ++i)
        add_fields(type->getArrayElementType(), at + i * size_of(type->getArrayElementType()), end);
    } else if (const std::uint64_t size = size_of(type); at + size <= end && size <= sizeof(std::uint64_t)) {
      fields_.push_back({at, size});
    } else {
      for (std::uint64_t byte = at; byte < std::min(end, at + size); ++byte) fields_.push_back({byte, 1});
    }
  }

  /// All loads come before all stores, which is also right for overlapping blocks.
  void access_fields(llvm::Value* start) {
    const auto type_of = [&](Field field) { return out_.getIntNTy(static_cast<unsigned>(8 * field.size)); };
    const auto place = [&](llvm::Value* block, Field field) {
      llvm::Value* byte =
          out_.CreateInBoundsGEP(out_.getInt8Ty(), block, out_.CreateAdd(start, out_.getInt64(field.offset)));
      return out_.CreatePointerCast(byte, llvm::PointerType::getUnqual(type_of(field)));
    };
    std::vector<llvm::Value*> values;
    for (const Field field : fields_) {
      if (auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(&call_)) {
        values.push_back(out_.CreateLoad(type_of(field), place(copy->getRawSource(), field)));
      } else {
        llvm::Value* byte = out_.CreateZExt(llvm::cast<llvm::MemSetInst>(call_).getValue(), type_of(field));
        values.push_back(out_.CreateMul(
            byte, out_.getInt(llvm::APInt::getSplat(type_of(field)->getBitWidth(), llvm::APInt(8, 1)))));
      }
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      out_.CreateStore(values[i], place(call_.getRawDest(), fields_[i]));
  }

  void loop(llvm::Type* type, llvm::Value* from, llvm::Value* to) {
    fields_.clear();
    add_fields(type, 0, size_of(type));
    llvm::BasicBlock* entry = call_.getParent();
    llvm::BasicBlock* test = entry->splitBasicBlock(&call_);
    llvm::BasicBlock* body = test->splitBasicBlock(&call_);
    llvm::BasicBlock* done = body->splitBasicBlock(&call_);
    test->getTerminator()->eraseFromParent();
    out_.SetInsertPoint(test);
    llvm::PHINode* at = out_.CreatePHI(out_.getInt64Ty(), 2);
    out_.CreateCondBr(out_.CreateICmpULT(at, to), body, done)
        ->setMetadata(kGeneratedLoop, llvm::MDNode::get(call_.getContext(), {}));
    out_.SetInsertPoint(body->getTerminator());
    access_fields(at);
    at->addIncoming(from, entry);
    at->addIncoming(out_.CreateAdd(at, out_.getInt64(size_of(type))), body);
    body->getTerminator()->setSuccessor(0, test);
    out_.SetInsertPoint(&call_);
  }

  llvm::MemIntrinsic& call_;
  const llvm::DataLayout& layout_;
  llvm::IRBuilder<> out_;
  std::vector<Field> fields_;
};

} // namespace

void expand_block_operations(llvm::Function& function) {
  std::vector<llvm::MemIntrinsic*> calls;
  for (llvm::Instruction& instruction : llvm::instructions(function))
    if (auto* call = llvm::dyn_cast<llvm::MemIntrinsic>(&instruction)) calls.push_back(call);
  for (llvm::MemIntrinsic* call : calls) BlockOperation(*call).expand();
}

} // namespace tracecount::c
