#include "core/program/names/source_type.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {

namespace {

/// As deep as the types go.
struct Way {
  std::string path;
  TypeId type;
  std::uint64_t offset; ///< that is left
};

Way way_to(const SourceTypes& types, TypeId type, std::uint64_t size, std::uint64_t offset, PathEnd end) {
  std::string path;
  const auto goes_deeper = [&] { return type != TypeId::Unknown && (offset != 0 || end == PathEnd::Scalar); };
  const auto enter_element = [&](TypeId element) {
    type = element;
    path += fmt::format("[{}]", offset / types[element].size);
    offset %= types[element].size;
  };
  // A block that is larger than its type is an array of it, unless the type ends in an open array.
  if (goes_deeper() && types[type].size != 0 && size > types[type].size &&
      (types[type].members.empty() || types[types[type].members.back().type].size != 0))
    enter_element(type);
  while (goes_deeper()) {
    const SourceType& outer = types[type];
    if (outer.element != TypeId::Unknown) {
      enter_element(outer.element);
      continue;
    }
    const auto member = std::ranges::find_if(outer.members, [&](const SourceType::Member& each) {
      const std::uint64_t bytes = types[each.type].size;
      return each.offset <= offset && (bytes == 0 || offset < each.offset + bytes);
    });
    if (member == outer.members.end()) break;
    if (!member->name.empty()) path += '.' + member->name;
    offset -= member->offset;
    type = member->type;
  }
  return {std::move(path), type, offset};
}

} // namespace

std::string path_to(const SourceTypes& types, TypeId type, std::uint64_t size, std::uint64_t offset,
                    PathEnd end) {
  const Way way = way_to(types, type, size, offset, end);
  return way.offset == 0 ? way.path : fmt::format("{}+{}", way.path, way.offset);
}

std::string bit_field_at(const SourceTypes& types, TypeId type, std::uint64_t size, std::uint64_t bit) {
  const Way way = way_to(types, type, size, bit / 8, PathEnd::Scalar);
  if (way.type == TypeId::Unknown) return "";
  for (const SourceType::BitField& field : types[way.type].bit_fields)
    if (8 * way.offset + bit % 8 - field.first < field.size) return field.name;
  return "";
}

} // namespace tracecount
