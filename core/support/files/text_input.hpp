// The one place where users' text files are read, unpacked and decoded.
#pragma once

#include "tracecount/text.hpp"

#include <cstddef>

namespace tracecount {

/// The most bytes that an input may have, before and after unpacking.
inline constexpr std::size_t kMostInputBytes = std::size_t{256} << 20U;

struct SourceText {
  std::string name; ///< for messages
  std::string text; ///< UTF-8 (or any 8-bit encoding) with `\n` line ends and no byte-order mark
};

/// The bytes of a file, or of standard input for `-`.
std::string read_bytes(const std::string& path);

/// Undoes packing, the encoding that a byte-order mark names, and CR or CRLF line ends.
SourceText decode_text(std::string name, std::string bytes);

SourceText read_text(const std::string& path);

} // namespace tracecount
