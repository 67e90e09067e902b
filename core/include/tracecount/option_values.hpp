// The names of the options' values, as the commands and the stored files spell them.
#pragma once

#include "tracecount/exact.hpp"
#include "tracecount/names.hpp"

#include <array>

namespace tracecount {

inline constexpr std::array<Named<Equivalence>, 2> kEquivalences{
    {{"mazurkiewicz", Equivalence::Mazurkiewicz}, {"reads-from", Equivalence::ReadsFrom}}};
inline constexpr std::array<Named<Engine>, 4> kEngines{
    {{"auto", Engine::Auto}, {"memo", Engine::Memo}, {"trust", Engine::Trust}, {"brute", Engine::Brute}}};
inline constexpr std::array<Named<Scheduler>, 2> kSchedulers{
    {{"in-order", Scheduler::InOrder}, {"writes-first", Scheduler::WritesFirst}}};

std::vector<Named<Model>> model_names();
std::string_view name_of(Model model);

/// What is counted, to begin a title with: "Executions" or "Reads-from classes".
constexpr std::string_view units_of(Equivalence equivalence) {
  return equivalence == Equivalence::ReadsFrom ? "Reads-from classes" : "Executions";
}

} // namespace tracecount
