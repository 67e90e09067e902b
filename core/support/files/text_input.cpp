#include "core/support/files/text_input.hpp"

#include "core/support/files/unpack.hpp"
#include "tracecount/errors.hpp"

#include <boost/nowide/utf/utf.hpp>
#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

namespace tracecount {
namespace {

namespace utf = boost::nowide::utf;
using namespace std::string_view_literals;

bool is_code_point(utf::code_point point) { return point != utf::illegal && point != utf::incomplete; }

/// iconv takes the order of the bytes from the mark.
std::string from_wide_text(std::string bytes, const char* encoding, const std::string& name) {
  const std::unique_ptr<void, decltype(&iconv_close)> converter(iconv_open("UTF-8", encoding), iconv_close);
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t left = bytes.size();
  std::size_t room = text.size();
  iconv(converter.get(), &from, &left, &to, &room);
  text.resize(text.size() - room);
  if (left != 0)
    throw InputError(fmt::format("{}:{}: this {} text has a broken character", name,
                                 1 + std::ranges::count(text, '\n'), encoding));
  return text;
}

std::string to_eight_bits(std::string bytes, const std::string& name) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv))
    return from_wide_text(std::move(bytes), "UTF-32", name);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
    return from_wide_text(std::move(bytes), "UTF-16", name);
  if (std::string_view(bytes).substr(0, 2).find('\0') != std::string_view::npos)
    throw InputError(name + ":1: a zero byte; if this is UTF-16 or UTF-32 without a byte-order mark, save it "
                            "with one, or as UTF-8");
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
