#pragma once

#include <string>

namespace tracecount {

/// The contents of gzip or xz data, recognised by its first bytes; anything else is returned as it is.
/// `name` is for messages.
std::string unpack(std::string bytes, const std::string& name);

} // namespace tracecount
