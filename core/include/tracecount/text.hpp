// Showing a user's text, such as the name of a file or a variable, so that it stays text.
#pragma once

#include <string>
#include <string_view>

namespace tracecount {

/// `text` made safe for a terminal, JSON or XML: control characters and invalid UTF-8 become `\xNN`.
/// Line feeds and tabs are kept if `multiline`.
std::string printable(std::string_view text, bool multiline = false);

/// For HTML, and for Graphviz's HTML-like labels.
std::string escape_markup(std::string_view text);

} // namespace tracecount
