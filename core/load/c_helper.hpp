// Asking the helper program `tracecount-c`.
#pragma once

#include "core/load/c_request.hpp"
#include "core/load/front_end.hpp"

namespace tracecount {

CRequest request_for(std::span<const Source> sources, const LoadOptions& options);

/// Gives its encoded answer. Throws InputError with its message.
std::string ask_helper(const CRequest& request, const Limits& limits);

} // namespace tracecount
