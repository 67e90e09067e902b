// The names of the options' values, as the commands and the stored files spell them.
#pragma once

#include "tracecount/exact.hpp"
#include "tracecount/names.hpp"

#include <array>

namespace tracecount {

inline constexpr std::array<Named<Engine>, 4> kEngines{
    {{"auto", Engine::Auto}, {"memo", Engine::Memo}, {"trust", Engine::Trust}, {"brute", Engine::Brute}}};
inline constexpr std::array<Named<Mechanism>, 7> kMechanisms{{{"footprints", Mechanism::Footprints},
                                                              {"robustness", Mechanism::Robustness},
                                                              {"dead-ends", Mechanism::DeadEnds},
                                                              {"crew", Mechanism::Crew},
                                                              {"symmetry", Mechanism::Symmetry},
                                                              {"horizon", Mechanism::Horizon},
                                                              {"lookalikes", Mechanism::Lookalikes}}};
inline constexpr std::array<Named<Tolerable>, 7> kTolerables{{{"hangs", Tolerable::Hangs},
                                                              {"uninitialised", Tolerable::Uninitialised},
                                                              {"dead-locals", Tolerable::DeadLocals},
                                                              {"arithmetic", Tolerable::Arithmetic},
                                                              {"bounds", Tolerable::Bounds},
                                                              {"exit-status", Tolerable::ExitStatus},
                                                              {"leaks", Tolerable::Leaks}}};
inline constexpr std::array<Named<Scheduler>, 2> kSchedulers{
    {{"in-order", Scheduler::InOrder}, {"writes-first", Scheduler::WritesFirst}}};

std::vector<Named<Model>> model_names();
std::string_view name_of(Model model);

std::vector<Named<Equivalence>> equivalence_names();
std::string_view name_of(Equivalence equivalence);
/// What is counted, to begin a title with: "Executions" or "Reads-from classes".
std::string_view units_of(Equivalence equivalence);
/// The same as a label: "executions" or "classes".
std::string_view short_units_of(Equivalence equivalence);
/// What follows those words for this program, as in " with at most 2 preemptions"; mostly nothing.
std::string restriction_of(const Program& program);
/// The units of its equivalence, and then that.
std::string units_of(const Program& program);

} // namespace tracecount
