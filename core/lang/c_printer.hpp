#pragma once

#include "core/lang/ast.hpp"

#include <map>

namespace tracecount::lang {

/// A C11 pthreads program with the same executions under every memory model. Params are fixed to their
/// values. Precondition: the module compiles.
std::string print_as_c(const Module& module, const std::map<std::string, std::string>& defines = {});

} // namespace tracecount::lang
