#include "core/c/fields.hpp"

#include <llvm/Config/llvm-config.h>
#include <llvm/IR/GlobalVariable.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Operator.h>

namespace tracecount::c {
namespace {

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

class FieldFinder {
public:
  FieldFinder(const llvm::DataLayout& layout, std::uint64_t from, std::uint64_t to)
      : layout_(layout), from_(from), to_(to) {}

  /// Elements of `type` from `start` up to `end`.
  void repeat(llvm::Type* type, std::uint64_t start, std::uint64_t end) {
    const std::uint64_t stride = layout_.getTypeAllocSize(type);
    if (stride == 0) return;
    if (start < from_) start += (from_ - start) / stride * stride;
    for (; start < std::min(end, to_) && fields.size() <= kMostFields; start += stride) add(type, start);
  }

  std::vector<Field> fields;

private:
  void add(llvm::Type* type, std::uint64_t at) {
    const std::uint64_t end = at + std::uint64_t{layout_.getTypeAllocSize(type)};
    if (auto* record = llvm::dyn_cast<llvm::StructType>(type)) {
      for (unsigned i = 0; i < record->getNumElements(); ++i)
        add(record->getElementType(i), at + layout_.getStructLayout(record)->getElementOffset(i));
    } else if (type->isArrayTy()) {
      repeat(type->getArrayElementType(), at, end);
    } else if (at >= from_ && end <= to_ && end - at <= sizeof(std::uint64_t)) {
      fields.push_back({at - from_, end - at});
    } else {
      for (std::uint64_t byte = std::max(at, from_); byte < std::min(end, to_); ++byte)
        fields.push_back({byte - from_, 1, false});
    }
  }

  const llvm::DataLayout& layout_;
  std::uint64_t from_;
  std::uint64_t to_;
};

} // namespace

// The type that the pointer is declared with, or else the largest that it is used with, as for a block from
// malloc.
TypedPlace typed_place(llvm::Value* pointer, const llvm::DataLayout& layout, bool in_whole_object) {
  llvm::APInt offset(64, 0);
  llvm::Value* origin = in_whole_object ? pointer->stripAndAccumulateConstantOffsets(layout, offset, true)
                                        : pointer->stripPointerCasts();
  if (offset.isNegative()) return typed_place(pointer, layout, false);
  TypedPlace best{llvm::Type::getInt8Ty(pointer->getContext()), 1, offset.getZExtValue()};
  const auto consider = [&](llvm::Type* type) {
    while (type != nullptr && type->isArrayTy()) type = type->getArrayElementType();
    const std::uint64_t size =
        type != nullptr && type->isSized() ? std::uint64_t{layout.getTypeAllocSize(type)} : 0;
    if (size > best.stride) best = {type, size, best.offset};
  };
  consider(declared_type(origin));
  if (best.stride > 1) return best;
  for (llvm::User* user : origin->users()) {
    if (llvm::isa<llvm::BitCastOperator>(user)) consider(declared_type(user));
    if (const auto* element = llvm::dyn_cast<llvm::GEPOperator>(user))
      consider(element->getSourceElementType());
    if (llvm::getLoadStorePointerOperand(user) == origin) consider(llvm::getLoadStoreType(user));
  }
  return best.stride == 1 && !offset.isZero() ? typed_place(pointer, layout, false) : best;
}

std::vector<Field> fields_at(const TypedPlace& place, std::uint64_t length, const llvm::DataLayout& layout) {
  FieldFinder finder(layout, place.offset, place.offset + length);
  finder.repeat(place.type, 0, place.offset + length);
  return std::move(finder.fields);
}

} // namespace tracecount::c
