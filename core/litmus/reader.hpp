// Litmus tests in herd7's format, for C and x86.
#pragma once

#include "core/program/bytecode.hpp"
#include "core/support/files/text_input.hpp"
#include "tracecount/program.hpp"

namespace tracecount::litmus {

struct Test {
  Bytecode program; ///< with its question
  bool is_x86 = false;
};

/// Throws InputError, which names the line and the cause.
Test read(const SourceText& source, std::optional<std::uint32_t> unroll = {}, Model model = Model::Rc11);

} // namespace tracecount::litmus
