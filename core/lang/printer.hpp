#pragma once

#include "core/lang/ast.hpp"

namespace tracecount::lang {

/// `.conc` text that parses back to the same tree. Comments are not kept.
std::string print(const Module& module);
std::string print(const Expr& expr);

} // namespace tracecount::lang
