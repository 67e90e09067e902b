// The tokens of a litmus test, in herd7's format.
#pragma once

#include "core/program/bytecode.hpp"
#include "core/support/files/text_input.hpp"

#include <memory>

namespace tracecount::litmus {

struct Token {
  enum class Kind : std::uint8_t { Word, Number, Sign, End } kind = Kind::End;
  std::string_view text;
  std::uint32_t line = 0;
};

class Tokens {
public:
  /// Reads the first line and skips what else comes before the initial state. Drops comments and `<< >>`
  /// blocks.
  explicit Tokens(const SourceText& source);

  [[nodiscard]] const std::string& architecture() const { return architecture_; }
  [[nodiscard]] const std::string& test_name() const { return test_name_; }

  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(at_ + ahead, tokens_.size() - 1)];
  }
  [[nodiscard]] bool at_end() const { return peek().kind == Token::Kind::End; }
  const Token& take();
  bool accept(std::string_view text);
  void expect(std::string_view text);
  std::string word(std::string_view what);
  /// With its sign.
  Value number();

  [[nodiscard]] std::size_t position() const { return at_; }
  void seek(std::size_t position) { at_ = position; }

  /// Bounds how deeply the caller recurses, for as long as the result lives.
  [[nodiscard]] std::shared_ptr<void> nest();

  /// Both throw an InputError at the next token.
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void expected(std::string_view what) const;
  [[noreturn]] void fail_at(std::uint32_t line, std::string_view cause) const;

private:
  void read_title();
  void skip_preamble();
  /// False if no comment or block starts here.
  bool skip_comment(bool in_braces);
  void advance(std::size_t bytes);

  const SourceText& source_;
  std::string_view rest_;
  std::uint32_t line_ = 1;
  std::string architecture_;
  std::string test_name_;
  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
};

std::string lower_case(std::string_view text);

} // namespace tracecount::litmus
