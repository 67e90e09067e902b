#include "core/models/symmetry/burnside.hpp"

#include "tracecount/errors.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

constexpr std::size_t kMostAlike = 500;
constexpr std::size_t kMostTerms = 200'000;

[[noreturn]] void refuse_terms(const Bytecode& program) {
  throw LimitReached(
      fmt::format("{}: too large to count with LoadOptions::symmetry: the limits are {} threads "
                  "that are alike, and {} kinds of orders",
                  program.files.front(), kMostAlike, kMostTerms));
}

} // namespace

// A thread that never writes is as good as a reader, so such a group has one part for each number of cycles.
std::vector<BurnsideSum::Part> BurnsideSum::parts_of(const AlikeGroup& group) {
  const std::size_t size = group.names.size();
  std::vector<Part> parts(group.never_writes ? size : 0);
  std::vector<std::vector<Count>> derangements(size + 1, std::vector<Count>(size / 2 + 1));
  derangements[0][0] = 1;
  Count subsets = 1;
  for (std::size_t moved = 0; moved <= size; ++moved) {
    for (std::size_t cycles = moved == 0 ? 0 : 1; 2 * cycles <= moved; ++cycles) {
      Count& ways = derangements[moved][cycles];
      if (moved != 0)
        ways = (moved - 1) * (derangements[moved - 1][cycles] + derangements[moved - 2][cycles - 1]);
      if (!group.never_writes) {
        parts.push_back({size - moved, cycles, subsets * ways});
        continue;
      }
      parts[moved - cycles].free = size - moved + cycles;
      parts[moved - cycles].weight += subsets * ways;
    }
    subsets = subsets * (size - moved) / (moved + 1);
  }
  return parts;
}

BurnsideSum::BurnsideSum(ExecutablePtr executable) : executable_(std::move(executable)) {
  for (const AlikeGroup& group : executable_->program.alike) {
    if (group.names.size() > kMostAlike) refuse_terms(executable_->program);
    parts_.push_back(parts_of(group));
    for (std::size_t factor = 2; factor <= group.names.size(); ++factor) orders_ *= factor;
  }
}

BurnsideSum::Term BurnsideSum::swap_in(std::size_t group) const {
  Term term = identity();
  term[group] = 1;
  return term;
}

std::vector<BurnsideSum::Term> BurnsideSum::further_terms(const std::vector<bool>& may_move) const {
  std::vector<Term> terms{identity()};
  for (std::size_t group = 0; group < groups(); ++group) {
    const std::size_t earlier = terms.size();
    if (!may_move[group]) continue;
    if (earlier * parts_[group].size() > kMostTerms) refuse_terms(executable_->program);
    for (std::size_t part = 1; part < parts_[group].size(); ++part)
      for (std::size_t index = 0; index < earlier; ++index)
        terms.emplace_back(Term(terms[index]))[group] = part;
  }
  std::erase_if(terms, [](const Term& term) { return !is_further(term); });
  return terms;
}

Count BurnsideSum::weight_of(const Term& term) const {
  Count weight = 1;
  for (std::size_t group = 0; group < groups(); ++group) weight *= parts_[group][term[group]].weight;
  return weight;
}

ExecutablePtr BurnsideSum::program_of(const Term& term) const {
  Bytecode program = *executable_->source;
  program.symmetry = false;
  for (std::size_t group = 0; group < groups(); ++group) {
    const Part& part = parts_[group][term[group]];
    const std::vector<ThreadName>& names = program.alike[group].names;
    for (std::size_t index = part.free; index < names.size(); ++index)
      (index < part.free + part.readers ? program.read_only : program.left_out).push_back(names[index]);
  }
  if (term != identity()) program.finds_leaks = false; // one who is left out frees nothing
  return prepare(std::make_shared<const Bytecode>(std::move(program)), executable_->model);
}

BurnsideSum::Counted BurnsideSum::add_up(const std::function<Counted(const Term&)>& count) const {
  Counted sum{0, true};
  const auto add = [&](const Term& term) {
    if (!sum.is_exact) return false;
    const Counted counted = count(term);
    sum = {sum.at_least + weight_of(term) * counted.at_least, counted.is_exact};
    return counted.at_least != 0;
  };
  std::vector<bool> may_move(groups());
  if (add(identity()))
    for (std::size_t group = 0; group < groups(); ++group) may_move[group] = add(swap_in(group));
  if (sum.is_exact) std::ranges::for_each(further_terms(may_move), add);
  if (sum.is_exact && sum.at_least % orders_ != 0)
    throw std::logic_error("the orders of alike threads do not divide their sum");
  return {(sum.at_least + orders_ - 1) / orders_, sum.is_exact};
}

} // namespace tracecount
