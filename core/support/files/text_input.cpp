#include "core/support/files/text_input.hpp"

#include "core/support/files/unpack.hpp"
#include "tracecount/errors.hpp"

#include <boost/nowide/utf/utf.hpp>
#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <iterator>
#include <memory>
#include <system_error>
#include <vector>

namespace tracecount {
namespace {

namespace utf = boost::nowide::utf;
using namespace std::string_view_literals;

bool is_code_point(utf::code_point point) { return point != utf::illegal && point != utf::incomplete; }

template <class Unit> std::string narrow(std::string_view bytes, bool big_endian, const std::string& name) {
  if (bytes.size() % sizeof(Unit) != 0)
    throw InputError(fmt::format("{}: this UTF-{} text ends inside a character", name, 8 * sizeof(Unit)));
  std::vector<Unit> units(bytes.size() / sizeof(Unit));
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const std::size_t place = big_endian ? sizeof(Unit) - 1 - i % sizeof(Unit) : i % sizeof(Unit);
    units[i / sizeof(Unit)] |=
        static_cast<Unit>(std::uint32_t{static_cast<std::uint8_t>(bytes[i])} << (8 * place));
  }
  std::string text;
  for (auto at = units.begin(); at != units.end();) {
    const auto start = at;
    utf::code_point point = utf::utf_traits<Unit>::decode(at, units.end());
    if (!is_code_point(point)) {
      point = 0xFFFD;
      at = start + 1;
    }
    utf::utf_traits<char>::encode(point, std::back_inserter(text));
  }
  return text;
}

// Without a byte-order mark, wide text shows in the zero bytes of its first characters, which are ASCII.
std::string to_eight_bits(std::string bytes, const std::string& name) {
  std::string shape;
  for (const char byte : std::string_view(bytes).substr(0, 4)) shape += byte == '\0' ? '0' : 'x';
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || shape == "x000") return narrow<char32_t>(bytes, false, name);
  if (bytes.starts_with("\0\0\xFE\xFF"sv) || shape == "000x") return narrow<char32_t>(bytes, true, name);
  if (bytes.starts_with("\xFF\xFE") || shape == "x0x0") return narrow<char16_t>(bytes, false, name);
  if (bytes.starts_with("\xFE\xFF") || shape == "0x0x") return narrow<char16_t>(bytes, true, name);
  return bytes;
}

// A lone CR ends a line only in a file without line feeds; elsewhere it may be a byte of a comment.
void unify_line_ends(std::string& text) {
  const bool has_line_feeds = text.find('\n') != std::string::npos;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' && !has_line_feeds ? '\n' : text[i];
  }
  text.resize(kept);
}

} // namespace

std::string read_bytes(const std::string& path) {
  const auto failure = [&] {
    return InputError(
        fmt::format("{}: cannot read: {}", printable(path), std::generic_category().message(errno)));
  };
  const auto close = [](std::FILE* file) { return file == stdin ? 0 : std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(path == "-" ? stdin : std::fopen(path.c_str(), "rb"),
                                                         close);
  if (!file) throw failure();
  std::string bytes;
  std::array<char, 1U << 16U> block{};
  while (const std::size_t got = std::fread(block.data(), 1, block.size(), file.get())) {
    if (bytes.size() + got > kMostInputBytes)
      throw InputError(
          fmt::format("{}: larger than the limit of {} MiB", printable(path), kMostInputBytes >> 20U));
    bytes.append(block.data(), got);
  }
  if (std::ferror(file.get()) != 0) throw failure();
  return bytes;
}

SourceText decode_text(std::string name, std::string bytes) {
  std::string text = to_eight_bits(unpack(std::move(bytes), name), name);
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back(); // the end-of-file mark of DOS editors
  unify_line_ends(text);
  return {std::move(name), std::move(text)};
}

SourceText read_text(const std::string& path) {
  return decode_text(path == "-" ? "<stdin>" : printable(path), read_bytes(path));
}

std::string printable(std::string_view text, bool multiline) {
  std::string out;
  for (const char* at = text.begin(); at != text.end();) {
    const char* start = at;
    const utf::code_point point = utf::utf_traits<char>::decode(at, text.end());
    const bool layout = multiline && (point == '\n' || point == '\t');
    const bool control =
        point < 0x20 || (point >= 0x7F && point < 0xA0) || point == 0xFFFE || point == 0xFFFF;
    if (is_code_point(point) && (layout || !control)) {
      out.append(start, at);
    } else {
      out += fmt::format("\\x{:02X}", static_cast<std::uint8_t>(*start));
      at = start + 1;
    }
  }
  return out;
}

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char character : printable(text, true)) {
    if (std::string_view("&<>\"'").find(character) == std::string_view::npos)
      escaped += character;
    else
      escaped += fmt::format("&#{};", static_cast<int>(character));
  }
  return escaped;
}

} // namespace tracecount
