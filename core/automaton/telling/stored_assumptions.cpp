#include "core/automaton/telling/stored_assumptions.hpp"

#include "tracecount/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {
namespace {

using ExtentList = StoredExtent::List;

/// The values that `Block::origin` can have under one kind of storage, or the globals, by name.
class Origins {
public:
  explicit Origins(const Bytecode& program) : program_(program) {}

  [[nodiscard]] std::string name_of(std::optional<Storage> storage, std::uint32_t origin) const {
    if (!storage || storage == Storage::ThreadLocal)
      return printable(program_.globals[GlobalId{origin}].name);
    if (storage == Storage::Shadow) return "table";
    return printable(Blocks(program_).plain_name_of({.storage = *storage, .origin = origin}));
  }

  const std::vector<std::uint32_t>& named(std::optional<Storage> storage, const std::string& name) {
    const auto [known, is_new] = by_name_.try_emplace(storage);
    const bool is_global = !storage || storage == Storage::ThreadLocal;
    const std::size_t end = is_global                    ? program_.globals.size()
                            : storage == Storage::Shadow ? kShadowTables
                                                         : program_.code.size();
    for (std::uint32_t origin = 0; is_new && origin < end; ++origin)
      if (is_global || storage == Storage::Shadow || program_.code[Pc{origin}].op == Op::Allocate)
        known->second[name_of(storage, origin)].push_back(origin);
    return known->second[name];
  }

private:
  const Bytecode& program_;
  std::map<std::optional<Storage>, std::map<std::string, std::vector<std::uint32_t>>> by_name_;
};

} // namespace

StoredAssumptions store_assumptions(const Bytecode& program, const Blocks& blocks) {
  struct Object {
    std::optional<Storage> storage;
    std::uint32_t origin;
    std::uint64_t size;
  };
  std::map<Shape, Object> objects;
  for (std::uint32_t index = 0; index < program.globals.size(); ++index)
    objects[shape_of(program.globals[GlobalId{index}])] = {{}, index, program.globals[GlobalId{index}].size};
  for (const auto& [start, block] : blocks.all())
    objects[shape_of(block)] = {block.storage, block.origin, block.size};

  const Assumptions& assumed = program.assumptions;
  StoredAssumptions stored{{}, assumed.layout.salt, assumed.restoring.is_on};
  Origins origins(program);
  const auto store = [&](ExtentList list, const std::vector<Extent>& extents) {
    for (const Extent& extent : extents) {
      const auto found = objects.find(extent.shape);
      if (found == objects.end()) continue;
      const auto& [storage, origin, size] = found->second;
      const std::string name = origins.name_of(storage, origin);
      const std::vector<std::uint32_t>& all = origins.named(storage, name);
      stored.extents.push_back({list, storage, name,
                                static_cast<std::size_t>(std::ranges::find(all, origin) - all.begin()), size,
                                extent.offset, extent.bytes});
    }
  };
  store(ExtentList::Cuts, assumed.layout.cuts);
  store(ExtentList::Wholes, assumed.layout.wholes);
  store(ExtentList::Contested, assumed.restoring.contested);
  return stored;
}

Assumptions restore_assumptions(const Bytecode& program, const StoredAssumptions& stored) {
  Assumptions assumed{{.salt = stored.salt}, {stored.is_restoring}};
  Origins origins(program);
  for (const StoredExtent& each : stored.extents) {
    const std::vector<std::uint32_t>& all = origins.named(each.storage, each.name);
    if (each.namesakes >= all.size()) continue;
    const std::uint32_t origin = all[each.namesakes];
    const Global* global = each.storage ? nullptr : &program.globals[GlobalId{origin}];
    const Extent extent{global != nullptr
                            ? shape_of(*global)
                            : shape_of(Block{.storage = *each.storage, .origin = origin, .size = each.size}),
                        each.offset, each.bytes};
    if (global != nullptr && extent.end() > global->size) continue;
    (each.list == ExtentList::Cuts     ? assumed.layout.cuts
     : each.list == ExtentList::Wholes ? assumed.layout.wholes
                                       : assumed.restoring.contested)
        .push_back(extent);
  }
  std::ranges::sort(assumed.restoring.contested);
  if (!assumed.layout.refine({})) assumed.layout.wholes.clear(); // which a damaged file has chained up
  return assumed;
}

std::string to_lines(const StoredAssumptions& stored) {
  std::string lines;
  if (stored.salt != 0) lines += fmt::format("{}salt\t{}\n", kAssume, stored.salt);
  if (stored.is_restoring) lines += fmt::format("{}restoring\n", kAssume);
  for (const StoredExtent& each : stored.extents)
    lines += fmt::format("{}{}\t{}\t{}\t{}\t{}\t{}\t{}\n", kAssume, name_in(kStoredLists, each.list),
                         name_in(kStoredStorages, each.storage), each.name, each.namesakes, each.size,
                         each.offset, each.bytes);
  return lines;
}

} // namespace tracecount
