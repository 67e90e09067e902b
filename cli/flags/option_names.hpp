// The library's messages name an option by its field. A user of the commands knows it by its flag.
#pragma once

#include <string>

namespace tracecount::cli {

/// Turns "pass LoadOptions::unroll = K" into "pass --unroll K". All other text stays as it is.
std::string with_flags(std::string message);

} // namespace tracecount::cli
