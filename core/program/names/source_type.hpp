// The shapes of a C program's variables. They serve only to name a cell as the source would.
#pragma once

#include "core/support/ids.hpp"

#include <string>
#include <vector>

namespace tracecount {

enum class TypeId : std::uint32_t { Unknown = ~0U };

/// An array, a struct, or else something whose inside has no names.
struct SourceType {
  struct Member {
    std::string name; ///< empty for a base class, and for the one member of a library's wrapper
    std::uint64_t offset = 0;
    TypeId type = TypeId::Unknown;
    bool is_hidden =
        false; ///< inside a library's type: a schedule names it, but it is no variable of the program
  };

  struct BitField {
    std::string name;
    std::uint64_t first = 0; ///< these two in bits
    std::uint64_t size = 0;
  };

  std::uint64_t size = 0;           ///< 0 for an array without a length
  TypeId element = TypeId::Unknown; ///< of an array
  std::vector<Member> members{};    ///< by rising offset
  bool is_unsigned = false;
  bool is_floating = false;
  std::vector<BitField> bit_fields{};
};
using SourceTypes = IdVector<TypeId, SourceType>;

/// A struct and its first field have one address. An access names the field, and a pointer the struct.
enum class PathEnd : std::uint8_t { Scalar, Object };

/// The way to a byte of an object that has `size` bytes, as in `[2].next`. What the type does not explain is
/// given as `+8`.
std::string path_to(const SourceTypes& types, TypeId type, std::uint64_t size, std::uint64_t offset,
                    PathEnd end);

/// The name of the bit-field that has this bit of such an object; empty if none has.
std::string bit_field_at(const SourceTypes& types, TypeId type, std::uint64_t size, std::uint64_t bit);

} // namespace tracecount
