// The headers of test frameworks. A project may keep its copy anywhere, even beside the file that includes
// it, so no order of the include path could put ours first. Instead each such file reads as one that includes
// ours.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tracecount::c {

/// The text that stands for the file. A name such as `catch.hpp` alone may be the user's own, so it counts
/// only for a file of some size. Without a size, it is asked for among our own headers.
std::optional<std::string> stand_in_for_header(std::string_view path, std::optional<std::size_t> bytes);

/// Of a path that begins with a slash, below a folder of the include path.
bool is_folder_of_framework(std::string_view path);

} // namespace tracecount::c
