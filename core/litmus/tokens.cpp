#include "core/litmus/tokens.hpp"

#include "tracecount/errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <sstream>

namespace tracecount::litmus {
namespace {

constexpr std::size_t kMostTokens = 1'000'000;
constexpr std::size_t kDeepestNesting = 100;

bool is_blank(char each) { return each == ' ' || (each >= '\t' && each <= '\r'); }
bool is_digit(char each) { return each >= '0' && each <= '9'; }
bool is_wordy(char each) {
  return is_digit(each) || each == '_' || (each >= 'a' && each <= 'z') || (each >= 'A' && each <= 'Z');
}

std::size_t length_of_token(std::string_view text) {
  if (is_wordy(text.front()))
    return static_cast<std::size_t>(std::ranges::find_if_not(text, is_wordy) - text.begin());
  return is_one_of(text.substr(0, 2), "/\\", "\\/", "==", "!=", "<=", ">=", "&&", "||", "=>", "<>") ? 2 : 1;
}

} // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& each : lower)
    if (each >= 'A' && each <= 'Z') each = static_cast<char>(each - 'A' + 'a');
  return lower;
}

Tokens::Tokens(const SourceText& source) : source_(source), rest_(source.text) {
  read_title();
  skip_preamble();
  for (int braces = 0; !rest_.empty();) {
    if (is_blank(rest_.front())) {
      advance(1);
    } else if (!skip_comment(braces > 0)) {
      if (tokens_.size() == kMostTokens) fail_at(line_, fmt::format("more than {} tokens", kMostTokens));
      const char first = rest_.front();
      // Outside braces, two bars are two borders of the table of threads.
      const std::size_t length = first == '|' && braces == 0 ? 1 : length_of_token(rest_);
      braces += first == '{' ? 1 : first == '}' ? -1 : 0;
      tokens_.push_back({is_digit(first)   ? Token::Kind::Number
                         : is_wordy(first) ? Token::Kind::Word
                                           : Token::Kind::Sign,
                         rest_.substr(0, length), line_});
      advance(length);
    }
  }
  tokens_.push_back({Token::Kind::End, "", tokens_.empty() ? line_ : tokens_.back().line});
}

void Tokens::advance(std::size_t bytes) {
  const std::string_view passed = rest_.substr(0, bytes);
  line_ += static_cast<std::uint32_t>(std::ranges::count(passed, '\n'));
  rest_.remove_prefix(passed.size());
}

void Tokens::read_title() {
  while (!rest_.empty() && (is_blank(rest_.front()) ? (advance(1), true) : skip_comment(false))) {
  }
  const std::string_view title = rest_.substr(0, std::min(rest_.find_first_of("\n\"{"), rest_.find("(*")));
  std::istringstream words{std::string(title)};
  if (!(words >> architecture_ >> test_name_))
    fail_at(line_, "expected an architecture and a name, as in 'C SB'");
  if (!is_one_of(architecture_, "C", "X86", "X86_64"))
    fail_at(line_, fmt::format("unsupported: the architecture '{}'; tests for C, X86 and X86_64 are covered",
                               printable(architecture_)));
  test_name_ = printable(test_name_);
  advance(title.size());
}

void Tokens::skip_preamble() {
  while (!rest_.starts_with('{')) {
    if (rest_.empty()) fail_at(line_, "expected the initial state, in braces");
    const std::size_t length = length_of_token(rest_);
    if (rest_.starts_with('"'))
      advance(std::min(rest_.find('"', 1), rest_.size() - 1) + 1);
    else if (is_wordy(rest_.front()) && rest_.substr(length).starts_with('=')) // a line `Key=value`
      advance(rest_.find('\n'));
    else if (!skip_comment(false))
      advance(length);
  }
}

bool Tokens::skip_comment(bool in_braces) {
  const auto skip_past = [&](std::string_view end) {
    const std::size_t found = rest_.find(end, 2);
    if (found == std::string_view::npos) fail_at(line_, fmt::format("this has no '{}'", end));
    advance(found + end.size());
    return true;
  };
  if (rest_.starts_with("//")) return advance(rest_.find('\n')), true;
  if (rest_.starts_with("/*")) return skip_past("*/");
  if (rest_.starts_with("<<") && !in_braces) return skip_past(">>");
  // In C code, `(*x)` reads x.
  if (!rest_.starts_with("(*") ||
      (in_braces && architecture_ == "C" && rest_.size() > 2 && (is_wordy(rest_[2]) || rest_[2] == '(')))
    return false;
  const std::uint32_t first_line = line_;
  std::size_t open = 0;
  do {
    if (rest_.empty()) fail_at(first_line, "this comment has no end");
    const bool opens = rest_.starts_with("(*");
    const bool closes = rest_.starts_with("*)");
    open = opens ? open + 1 : closes ? open - 1 : open;
    advance(opens || closes ? 2 : 1);
  } while (open != 0);
  return true;
}

const Token& Tokens::take() {
  if (at_end()) fail("the test ends too early");
  return tokens_[at_++];
}

bool Tokens::accept(std::string_view text) {
  if (peek().text != text) return false;
  ++at_;
  return true;
}

void Tokens::expect(std::string_view text) {
  if (!accept(text)) expected(fmt::format("'{}'", text));
}

std::string Tokens::word(std::string_view what) {
  if (peek().kind != Token::Kind::Word) expected(what);
  return std::string(take().text);
}

Value Tokens::number() {
  const bool is_negative = accept("-");
  std::string_view digits = peek().text;
  const bool is_hex = digits.starts_with("0x") || digits.starts_with("0X");
  digits.remove_prefix(is_hex ? 2 : 0);
  std::uint64_t value = 0;
  const auto [end, error] =
      std::from_chars(digits.data(), digits.data() + digits.size(), value, is_hex ? 16 : 10);
  if (error != std::errc() || end != digits.data() + digits.size()) expected("a number of at most 64 bits");
  take();
  return static_cast<Value>(is_negative ? 0 - value : value);
}

std::shared_ptr<void> Tokens::nest() {
  if (++depth_ > kDeepestNesting) fail(fmt::format("more than {} levels of nesting", kDeepestNesting));
  return {nullptr, [this](void* /*nothing*/) { --depth_; }};
}

void Tokens::fail_at(std::uint32_t line, std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: {}", source_.name, line, cause));
}

void Tokens::fail(std::string_view cause) const { fail_at(peek().line, cause); }

void Tokens::expected(std::string_view what) const {
  fail(fmt::format("expected {}, and found {}", what,
                   at_end() ? "the end" : "'" + printable(peek().text.substr(0, 40)) + "'"));
}

} // namespace tracecount::litmus
