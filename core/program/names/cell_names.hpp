// Picking cells by the names of their variables and fields.
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

/// Whether `wanted` is some consecutive parts of the cell's name. So `hits`, `table.hits` and `table[2]` all
/// match `table[2].hits`. A scope counts as a part.
bool matches_cell_name(std::string_view wanted, std::string_view cell);

/// Throws InputError if some part of the name is that of no variable, block or field.
void require_named_cell(const Bytecode& program, const std::string& wanted);

} // namespace tracecount
