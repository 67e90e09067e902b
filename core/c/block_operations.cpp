#include "core/c/block_operations.hpp"

#include "core/c/fields.hpp"
#include "core/c/refusal.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

namespace tracecount::c {
namespace {

llvm::Value* field_address(llvm::IRBuilder<>& out, llvm::Value* block, llvm::Value* start, Field field) {
  llvm::Value* offset = out.CreateAdd(start, out.getInt64(field.offset));
  llvm::Value* byte = out.CreateInBoundsGEP(
      out.getInt8Ty(), out.CreatePointerCast(block, llvm::PointerType::getUnqual(out.getInt8Ty())), offset);
  return out.CreatePointerCast(byte, llvm::PointerType::getUnqual(out.getIntNTy(field.bits())));
}

class BlockOperation {
public:
  explicit BlockOperation(llvm::MemIntrinsic& call)
      : call_(call), layout_(call.getModule()->getDataLayout()), out_(&call) {}

  void expand() {
    constexpr std::uint64_t kMostUnrolled = 64;
    const auto* length = llvm::dyn_cast<llvm::ConstantInt>(call_.getLength());
    const bool moves = llvm::isa<llvm::MemMoveInst>(call_);
    const TypedPlace element = place(false);
    if (length != nullptr && (moves || length->getZExtValue() <= element.stride * kMostUnrolled)) {
      set_fields(place(true), length->getZExtValue());
      access_fields(out_.getInt64(0));
    } else {
      if (moves) refuse(call_, "memmove of a variable length");
      llvm::Value* bytes = out_.CreateZExtOrTrunc(call_.getLength(), out_.getInt64Ty());
      llvm::Value* whole = out_.CreateSub(bytes, out_.CreateURem(bytes, out_.getInt64(element.stride)));
      loop(element, out_.getInt64(0), whole);
      loop({out_.getInt8Ty(), 1}, whole, bytes);
    }
    call_.eraseFromParent();
  }

private:
  [[nodiscard]] TypedPlace place(bool in_whole_object) const {
    const TypedPlace target = typed_place(call_.getRawDest(), layout_, in_whole_object);
    const auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(&call_);
    return copy != nullptr && target.stride == 1 ? typed_place(copy->getRawSource(), layout_, in_whole_object)
                                                 : target;
  }

  void set_fields(const TypedPlace& place, std::uint64_t length) {
    fields_ = fields_at(place, length, layout_);
    if (fields_.size() > kMostFields) refuse(call_, "memset, memcpy or memmove of so many fields");
  }

  /// All loads come before all stores, which is also right for overlapping blocks.
  void access_fields(llvm::Value* start) {
    std::vector<llvm::Value*> values;
    for (const Field field : fields_) {
      llvm::Type* type = out_.getIntNTy(field.bits());
      if (auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(&call_)) {
        values.push_back(out_.CreateLoad(type, field_address(out_, copy->getRawSource(), start, field)));
      } else {
        llvm::Value* byte = out_.CreateZExt(llvm::cast<llvm::MemSetInst>(call_).getValue(), type);
        values.push_back(
            out_.CreateMul(byte, out_.getInt(llvm::APInt::getSplat(field.bits(), llvm::APInt(8, 1)))));
      }
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      out_.CreateStore(values[i], field_address(out_, call_.getRawDest(), start, fields_[i]));
  }

  void loop(const TypedPlace& element, llvm::Value* from, llvm::Value* to) {
    set_fields(element, element.stride);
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
    at->addIncoming(out_.CreateAdd(at, out_.getInt64(element.stride)), body);
    body->getTerminator()->setSuccessor(0, test);
    out_.SetInsertPoint(&call_);
  }

  llvm::MemIntrinsic& call_;
  const llvm::DataLayout& layout_;
  llvm::IRBuilder<> out_;
  std::vector<Field> fields_;
};

/// Whether the integer only carries a small struct to or from a function, as clang passes those.
bool only_carries(const llvm::Instruction& access) {
  if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(&access))
    return llvm::isa<llvm::LoadInst, llvm::CallInst, llvm::Argument, llvm::ExtractValueInst>(
        store->getValueOperand());
  return !access.use_empty() && llvm::all_of(access.users(), [](const llvm::User* user) {
    return llvm::isa<llvm::StoreInst, llvm::CallInst, llvm::ReturnInst>(user);
  });
}

void split_carried_struct(llvm::Instruction& access) {
  const llvm::DataLayout& layout = access.getModule()->getDataLayout();
  llvm::Value* pointer = llvm::getLoadStorePointerOperand(&access);
  llvm::Type* type = llvm::getLoadStoreType(&access);
  if (access.isAtomic() || !type->isIntegerTy()) return;
  const TypedPlace place = typed_place(pointer, layout, true);
  const auto* record = llvm::dyn_cast<llvm::StructType>(place.type);
  const std::vector<Field> fields = fields_at(place, layout.getTypeStoreSize(type), layout);
  if (record == nullptr || !record->hasName() || fields.empty() ||
      fields.front().size == layout.getTypeStoreSize(type) ||
      llvm::any_of(fields, [](Field field) { return !field.whole; }))
    return;
  llvm::IRBuilder<> out(&access);
  llvm::Value* loaded = llvm::ConstantInt::get(type, 0);
  for (const Field field : fields) {
    llvm::Type* part = out.getIntNTy(field.bits());
    llvm::Value* address = field_address(out, pointer, out.getInt64(0), field);
    if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&access))
      out.CreateStore(out.CreateTrunc(out.CreateLShr(store->getValueOperand(), 8 * field.offset), part),
                      address);
    else
      loaded = out.CreateOr(
          loaded, out.CreateShl(out.CreateZExt(out.CreateLoad(part, address), type), 8 * field.offset));
  }
  if (!access.use_empty()) access.replaceAllUsesWith(loaded);
  access.eraseFromParent();
}

} // namespace

void expand_block_operations(llvm::Function& function) {
  std::vector<llvm::MemIntrinsic*> calls;
  std::vector<llvm::Instruction*> accesses;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (auto* call = llvm::dyn_cast<llvm::MemIntrinsic>(&instruction)) calls.push_back(call);
    if (llvm::isa<llvm::LoadInst, llvm::StoreInst>(instruction) && only_carries(instruction))
      accesses.push_back(&instruction);
  }
  for (llvm::Instruction* access : accesses) split_carried_struct(*access);
  for (llvm::MemIntrinsic* call : calls) BlockOperation(*call).expand();
}

} // namespace tracecount::c
