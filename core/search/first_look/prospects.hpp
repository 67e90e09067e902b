#pragma once

#include "core/automaton/runs/world.hpp"

namespace tracecount {

/// How many steps a thread in this state can make alone and be of use. 0 means that it would give up before
/// it has had any effect, as in a spin loop that it enters too early. That only steers a first look, and may
/// be wrong.
std::size_t useful_steps(Automaton& automaton, const World& world, StateId state);

} // namespace tracecount
