#include "core/program/names/variables.hpp"

#include "core/support/files/text_input.hpp"
#include "tracecount/errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace tracecount {
namespace {

constexpr std::size_t kMostVariables = 1000;

/// Whether the first name is the second, or that of a part of it.
bool is_within(std::string_view inner, std::string_view outer) {
  return inner.starts_with(outer) &&
         (inner.size() == outer.size() || inner[outer.size()] == '[' || inner[outer.size()] == '.');
}

class Collector {
public:
  explicit Collector(const Bytecode& program) : program_(program) {}

  void add(const Global& global, std::string_view wanted) {
    wanted_ = wanted;
    if (global.type != TypeId::Unknown || global.cell_size == 0)
      return add({global.name, global.address, global.size}, global.type);
    add_elements({global.name, global.address, global.size}, global.cell_size, TypeId::Unknown);
  }

  std::vector<ShownVariable> found;

private:
  void add_elements(const ShownVariable& array, std::uint64_t bytes, TypeId type) {
    if (!is_within(array.name, wanted_) && !is_within(wanted_, array.name)) return;
    for (std::uint64_t index = 0; index < array.bytes / bytes; ++index)
      add({fmt::format("{}[{}]", array.name, index), array.address + index * bytes, bytes}, type);
  }

  void add(ShownVariable part, TypeId id) {
    if (!is_within(part.name, wanted_) && !is_within(wanted_, part.name)) return;
    SourceType type = id == TypeId::Unknown ? SourceType() : program_.types[id];
    std::erase_if(type.members, [](const SourceType::Member& member) { return member.is_hidden; });
    if (type.element != TypeId::Unknown)
      return add_elements(part, program_.types[type.element].size, type.element);
    for (const SourceType::Member& member : type.members)
      add({member.name.empty() ? part.name : part.name + '.' + member.name, part.address + member.offset,
           program_.types[member.type].size},
          member.type);
    part.is_unsigned = type.is_unsigned;
    if (!type.members.empty() || type.is_floating || part.bytes > 8 || !std::has_single_bit(part.bytes) ||
        !is_within(part.name, wanted_) || std::ranges::count(found, part.name, &ShownVariable::name) != 0)
      return;
    if (found.size() == kMostVariables)
      throw InputError(
          fmt::format("{}: more than {} variables to show; name fewer with OutcomesOptions::show",
                      program_.files.front(), kMostVariables));
    found.push_back(std::move(part));
  }

  const Bytecode& program_;
  std::string_view wanted_;
};

bool is_scalar(const Bytecode& program, const Global& global) {
  if (global.type == TypeId::Unknown) return global.cell_size == 0;
  return program.types[global.type].element == TypeId::Unknown &&
         std::ranges::all_of(program.types[global.type].members, &SourceType::Member::is_hidden);
}

} // namespace

std::vector<ShownVariable> variables_named(const Bytecode& program, std::span<const std::string> names) {
  Collector collector(program);
  for (const Global& global : program.globals)
    if (names.empty() && global.is_data && is_scalar(program, global)) collector.add(global, global.name);
  for (const std::string& name : names) {
    for (const Global& global : program.globals)
      if (global.is_data) collector.add(global, name);
    if (std::ranges::none_of(collector.found,
                             [&](const ShownVariable& each) { return is_within(each.name, name); }))
      throw InputError(fmt::format("{}: '{}' is no global integer that the program uses",
                                   program.files.front(), printable(name)));
  }
  return std::move(collector.found);
}

} // namespace tracecount
