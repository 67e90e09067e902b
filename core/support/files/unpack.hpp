#pragma once

#include <string>

namespace tracecount {

/// The contents of gzip, xz, bzip2 or zstd data; anything else is returned as it is. `name` is for messages.
std::string unpack(std::string bytes, const std::string& name);

} // namespace tracecount
