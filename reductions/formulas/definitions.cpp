#include "reductions/formulas/definitions.hpp"

#include <algorithm>

namespace tracecount {
namespace {

bool is_refuted(std::vector<Codes> clauses, std::uint64_t& work, std::uint64_t most_work) {
  while (!clauses.empty() && work < most_work) {
    Codes units;
    for (const Codes& clause : clauses) {
      work += clause.size();
      if (clause.empty()) return true;
      if (clause.size() == 1) units.push_back(clause.front());
    }
    if (units.empty()) {
      std::vector<Codes> otherwise = clauses;
      units = {clauses.front().front()};
      otherwise.push_back(units);
      if (!is_refuted(std::move(otherwise), work, most_work)) return false;
      units = {~units.front()};
    }
    std::ranges::sort(units);
    const auto is_true = [&](Code literal) { return std::ranges::binary_search(units, literal); };
    if (std::ranges::any_of(units, [&](Code each) { return is_true(~each); })) return true;
    std::erase_if(clauses, [&](const Codes& clause) { return std::ranges::any_of(clause, is_true); });
    for (Codes& clause : clauses) std::erase_if(clause, [&](Code each) { return is_true(~each); });
  }
  return false;
}

} // namespace

bool cannot_all_hold(std::vector<Codes> sides, std::uint64_t& work) {
  constexpr std::uint64_t kLooksAtEach = 64;
  std::uint64_t size = 1;
  for (const Codes& side : sides) size += side.size();
  return is_refuted(std::move(sides), work, work + kLooksAtEach * size);
}

} // namespace tracecount
