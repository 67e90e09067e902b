#include "core/c/clang/cached_units.hpp"

#include "core/support/bytes/bytes.hpp"

namespace tracecount::c {
namespace {

struct UnitEntry {
  std::vector<std::string> paths;
  std::string state_of_paths;
  Unit unit;
};

} // namespace

std::string CachedUnit::inputs_with(const std::vector<std::string>& used_macros) const {
  std::vector<std::string> all{"unit", inputs_};
  for (const std::string& define : defines_)
    if (std::ranges::count(used_macros, macro_of(define)) != 0) all.push_back(define);
  return encode(all);
}

std::optional<Unit> CachedUnit::find(ClangFiles& now) const {
  const std::optional<std::string> used = cache_.find("macros" + inputs_);
  const std::optional<std::string> found =
      used ? cache_.find(inputs_with(decode<std::vector<std::string>>(*used))) : std::nullopt;
  if (!found) return std::nullopt;
  auto entry = decode<UnitEntry>(*found);
  if (now.state_of(entry.paths) != entry.state_of_paths) return std::nullopt;
  return std::move(entry.unit);
}

void CachedUnit::store(const Unit& unit, ClangFiles& seen) const {
  const std::vector<std::string> paths = seen.paths();
  const std::optional<std::string> state = seen.state_of(paths);
  if (!state) return;
  cache_.store(inputs_with(unit.used_macros), encode(UnitEntry{paths, *state, unit}));
  cache_.store("macros" + inputs_, encode(unit.used_macros));
}

} // namespace tracecount::c
