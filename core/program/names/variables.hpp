// The integers in a program's globals, by the names that the source gives them.
#pragma once

#include "core/program/address.hpp"

#include <span>

namespace tracecount {

struct ShownVariable {
  std::string name;
  Address address{};
  std::uint64_t bytes = 0;
  bool is_unsigned = false;
};

/// The name of an array or a struct gives all its parts, and no names give all globals that are scalars.
/// Throws InputError for a name that gives nothing, and for too many.
std::vector<ShownVariable> variables_named(const Bytecode& program, std::span<const std::string> names);

} // namespace tracecount
