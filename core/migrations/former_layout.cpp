#include "core/migrations/former_layout.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "core/automaton/settle.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace tracecount {
namespace {

/// For each object, its extents without its name.
std::multiset<std::vector<Extent>> patterns_of(const std::vector<Extent>& extents) {
  std::map<Shape, std::vector<Extent>> of_shape;
  for (const Extent& each : extents) of_shape[each.shape].push_back({Shape{}, each.offset, each.bytes});
  std::multiset<std::vector<Extent>> patterns;
  for (auto& [shape, pattern] : of_shape) patterns.insert(std::move(pattern));
  return patterns;
}

/// To keep a cell whole changes nothing unless a cut lies inside it.
std::vector<Extent> effective_extents(const MemoryLayout& layout) {
  std::vector<Extent> extents = layout.cuts;
  for (const Extent& whole : layout.wholes)
    if (std::ranges::any_of(layout.cuts, [&](const Extent& cut) { return whole.overlaps(cut); }))
      extents.push_back(whole);
  return extents;
}

} // namespace

ExecutablePtr with_former_assumptions(const Executable& executable, const Assumptions& former) {
  if (former.layout.is_plain() && former.restoring.contested.empty())
    return with_assumptions(executable, former);
  Assumptions assumed = former;
  assumed.layout = {.salt = former.layout.salt};
  assumed.restoring.contested.clear();
  try {
    const ExecutablePtr found = settle(with_assumptions(executable, assumed), [](const ExecutablePtr& each) {
      probe(each, Deadline(Limits()));
      return each;
    });
    const Assumptions& today = found->program.assumptions;
    const bool is_the_same =
        patterns_of(effective_extents(today.layout)) == patterns_of(effective_extents(former.layout)) &&
        patterns_of(today.restoring.contested) == patterns_of(former.restoring.contested);
    return is_the_same ? found : nullptr;
  } catch (const ProgramBug&) {
    return nullptr; // the search will report it
  }
}

} // namespace tracecount
