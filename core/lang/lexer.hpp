#pragma once

#include "core/lang/ast.hpp"

namespace tracecount::lang {

struct Token {
  enum class Kind : std::uint8_t { Word, Number, Symbol, End };
  Kind kind = Kind::End;
  std::string_view text;
  Position position;
};

class Lexer {
public:
  explicit Lexer(const SourceText& source) : source_(source), text_(source.text) {}
  Token next();

private:
  void skip_blanks_and_comments();
  void skip(std::size_t bytes);
  [[nodiscard]] std::string_view rest() const { return text_.substr(at_.offset); }

  const SourceText& source_;
  std::string_view text_;
  Position at_;
};

} // namespace tracecount::lang
