// Which scalar fields lie behind a pointer, as far as the IR's types tell.
#pragma once

#include <llvm/IR/DataLayout.h>
#include <llvm/IR/Value.h>

namespace tracecount::c {

inline constexpr std::size_t kMostFields = 65536;

struct Field {
  std::uint64_t offset; ///< from the pointer
  std::uint64_t size;
  bool whole = true; ///< false for one byte of a field that is only partly covered

  [[nodiscard]] unsigned bits() const { return static_cast<unsigned>(8 * size); }
};

/// Memory that holds `type` over and over; the pointer is `offset` bytes into it. Bytes, if nothing is known.
struct TypedPlace {
  llvm::Type* type;
  std::uint64_t stride;
  std::uint64_t offset = 0;
};

/// With `in_whole_object`, the type is that of the outermost object at a constant distance.
TypedPlace typed_place(llvm::Value* pointer, const llvm::DataLayout& layout, bool in_whole_object);

/// Those in the first `length` bytes. Stops once there are more than kMostFields.
std::vector<Field> fields_at(const TypedPlace& place, std::uint64_t length, const llvm::DataLayout& layout);

} // namespace tracecount::c
