#include "core/lang/lexer.hpp"

#include "core/support/backstop.hpp"
#include "tracecount/errors.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount::lang {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word_character(char c) {
  return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
bool continues_character(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }

std::size_t width_of(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, continues_character));
}

} // namespace

void fail_at(const SourceText& source, Position position, const std::string& cause) {
  constexpr std::size_t kContext = 60;
  const std::string_view text = source.text;
  std::string_view before = text.substr(0, position.offset);
  before.remove_prefix(before.rfind('\n') + 1);
  const std::string_view from =
      text.substr(position.offset, text.find('\n', position.offset) - position.offset);
  const auto show = [](std::string_view part) {
    std::string flat(part);
    std::ranges::replace(flat, '\t', ' ');
    return printable(flat);
  };
  const std::string left =
      before.size() > kContext ? "..." + show(before.substr(before.size() - kContext)) : show(before);
  throw InputError(fmt::format("{}:{}:{}: {}\n  {}{}{}\n  {}^", source.name, position.line,
                               width_of(before) + 1, cause, left, show(from.substr(0, kContext)),
                               from.size() > kContext ? "..." : "", std::string(width_of(left), ' ')));
}

void Lexer::skip(std::size_t bytes) {
  const std::string_view skipped = rest().substr(0, bytes);
  at_.line += static_cast<std::uint32_t>(std::ranges::count(skipped, '\n'));
  at_.offset += static_cast<std::uint32_t>(skipped.size());
}

void Lexer::skip_blanks_and_comments() {
  for (;;) {
    skip(rest().find_first_not_of(" \t\n\r\f\v"));
    if (rest().starts_with("\xC2\xA0")) { // a no-break space, as pasted from a page
      skip(2);
    } else if (rest().starts_with("//")) {
      skip(rest().find_first_of("\n\r"));
    } else if (rest().starts_with("/*")) {
      const std::size_t end = rest().find("*/", 2);
      if (end == std::string_view::npos) fail_at(source_, at_, "this comment is never closed");
      skip(end + 2);
    } else {
      return;
    }
  }
}

Token Lexer::next() {
  Backstop::poll();
  const Position after_last = at_;
  skip_blanks_and_comments();
  const std::string_view ahead = rest();
  if (ahead.empty()) return {Token::Kind::End, {}, after_last};
  Token token{Token::Kind::Symbol, ahead.substr(0, 2), at_};
  if (is_word_character(ahead.front())) {
    token.kind = is_digit(ahead.front()) ? Token::Kind::Number : Token::Kind::Word;
    token.text = {ahead.begin(), std::ranges::find_if_not(ahead, is_word_character)};
  } else if (token.text != ".." && !value_in(kOperators, token.text)) {
    token.text = ahead.substr(0, 1);
    if (std::string_view("(){}[],;=<>+-*/%!").find(ahead.front()) == std::string_view::npos) {
      const std::string_view tail = ahead.substr(1, 3);
      const std::string_view character(ahead.begin(), std::ranges::find_if_not(tail, continues_character));
      fail_at(source_, at_,
              fmt::format("unexpected character '{}'{}", printable(character),
                          character == "#" ? "; comments start with //, and a C file's name must end in .c"
                                           : ""));
    }
  }
  skip(token.text.size());
  return token;
}

} // namespace tracecount::lang
