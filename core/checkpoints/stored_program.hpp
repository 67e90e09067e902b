// A compiled program as a checkpoint keeps it, so that a later front end may compile its sources otherwise.
#pragma once

#include "core/automaton/executable.hpp"

namespace tracecount {

/// Without its assumptions.
std::string store_program(const Executable& executable);

/// Throws MalformedBytes.
ExecutablePtr restore_program(std::string_view bytes, const Assumptions& assumptions);

} // namespace tracecount
