// Recursive descent, one function for each rule.
#include "core/lang/parser.hpp"

#include "core/lang/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace tracecount::lang {
namespace {

// `init`, `final`, `thread` and the like are keywords only where a declaration starts.
constexpr std::array<std::string_view, 11> kReservedWords{
    "let", "if", "else", "while", "for", "in", "break", "continue", "return", "true", "false"};

class Parser {
public:
  explicit Parser(const SourceText& source) : source_(source), lexer_(source), token_(lexer_.next()) {}

  std::vector<Declaration> declarations() {
    using Kind = Declaration::Kind;
    std::vector<Declaration> all;
    while (token_.kind != Token::Kind::End) {
      if (accept("param"))
        variables(Kind::Param, all);
      else if (accept("shared"))
        variables(Kind::Shared, all);
      else if (accept("mutex"))
        variables(Kind::Mutex, all);
      else if (accept("fn"))
        all.push_back(function());
      else if (accept("thread"))
        all.push_back(thread());
      else if (token_.text == "init")
        all.push_back(special_block(Kind::Init));
      else if (token_.text == "final")
        all.push_back(special_block(Kind::Final));
      else
        expected("a declaration (param, shared, mutex, fn, thread, init or final)");
    }
    return all;
  }

private:
  class Nested {
  public:
    explicit Nested(Parser& parser) : depth_(parser.depth_) {
      if (++depth_ > kMostNesting)
        fail_at(parser.source_, parser.token_.position,
                fmt::format("nested deeper than the limit of {} levels", kMostNesting));
    }
    ~Nested() { --depth_; }
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;

  private:
    int& depth_;
  };

  Token advance() {
    if (++tokens_ > kMostTokens)
      fail_at(source_, token_.position, fmt::format("longer than the limit of {} tokens", kMostTokens));
    after_last_ = {token_.position.offset + static_cast<std::uint32_t>(token_.text.size()),
                   token_.position.line};
    last_ = token_.text;
    return std::exchange(token_, lexer_.next());
  }
  bool accept(std::string_view text) {
    if (token_.text != text) return false;
    advance();
    return true;
  }
  [[noreturn]] void expected(std::string_view what, std::optional<Position> where = {}) const {
    const std::string found = token_.kind == Token::Kind::End
                                  ? "the end of the file"
                                  : fmt::format("'{}'", token_.text.substr(0, 40));
    fail_at(source_, where.value_or(token_.position),
            fmt::format("expected {}, found {}{}", what, found, hint()));
  }
  /// For habits from C.
  [[nodiscard]] std::string_view hint() const {
    if (last_ == "for") return "; a loop reads: for i in 0 .. N { }";
    if (last_ == "int" || last_ == "long" || last_ == "bool")
      return "; variables have no types: shared x; or let a = 0;";
    const bool steps = (last_ == "+" && token_.text == "+") || (last_ == "-" && token_.text == ";") ||
                       (value_in(kOperators, last_) && token_.text == "=");
    return steps ? "; there is no ++, -- or +=, so write x = x + 1" : "";
  }
  void expect(std::string_view text) {
    if (!accept(text)) expected(fmt::format("'{}'", text), text == ";" ? after_last_ : token_.position);
  }
  std::string name() {
    if (token_.kind != Token::Kind::Word || std::ranges::count(kReservedWords, token_.text) != 0)
      expected("a name");
    return std::string(advance().text);
  }

  Declaration named(Declaration::Kind kind, bool may_have_size) {
    Declaration declaration{kind, token_.position};
    declaration.name = name();
    if (may_have_size && accept("[")) declaration.size = expression_before("]");
    return declaration;
  }

  void variables(Declaration::Kind kind, std::vector<Declaration>& all) {
    do {
      Declaration& variable = all.emplace_back(named(kind, kind != Declaration::Kind::Param));
      if (kind == Declaration::Kind::Param && token_.text != "=") expected("'='");
      if (kind != Declaration::Kind::Mutex && accept("="))
        variable.value = kind == Declaration::Kind::Param && token_.text == "[" ? table() : expression();
    } while (accept(","));
    expect(";");
  }

  /// A comma may follow the last entry.
  Expr table() {
    Expr entries{Expr::Kind::Table, advance().position};
    while (!accept("]")) {
      entries.operands.push_back(expression());
      if (token_.text != "]") expect(",");
    }
    return entries;
  }

  Parameter parameter() {
    Parameter parameter{name(), accept("[")};
    if (parameter.is_array) expect("]");
    return parameter;
  }

  Declaration function() {
    Declaration declaration = named(Declaration::Kind::Function, false);
    expect("(");
    list_before_bracket([&] { declaration.parameters.push_back(parameter()); });
    declaration.body = block();
    return declaration;
  }

  Declaration thread() {
    Declaration declaration = named(Declaration::Kind::Thread, true);
    declaration.body = block();
    return declaration;
  }

  Declaration special_block(Declaration::Kind kind) {
    Declaration declaration = named(kind, false);
    declaration.body = block();
    return declaration;
  }

  template <class Item> void list_before_bracket(Item item) {
    if (accept(")")) return;
    do item();
    while (accept(","));
    expect(")");
  }

  Block block() {
    const Nested nested(*this);
    expect("{");
    Block statements;
    while (!accept("}")) {
      if (token_.kind == Token::Kind::End) expected("'}'");
      if (!accept(";")) statements.push_back(statement());
    }
    return statements;
  }

  void guarded_block(Stmt& stmt) {
    expect("(");
    stmt.exprs.push_back(expression_before(")"));
    stmt.blocks.push_back(block());
  }

  Stmt statement() {
    Stmt stmt{.position = token_.position};
    if (accept("if")) {
      stmt.kind = Stmt::Kind::If;
      guarded_block(stmt);
      while (stmt.blocks.size() == stmt.exprs.size() && accept("else")) {
        if (accept("if"))
          guarded_block(stmt);
        else
          stmt.blocks.push_back(block());
      }
    } else if (accept("while")) {
      stmt.kind = Stmt::Kind::While;
      guarded_block(stmt);
    } else if (accept("for")) {
      stmt.kind = Stmt::Kind::For;
      stmt.name = name();
      expect("in");
      stmt.exprs.push_back(expression_before(".."));
      stmt.exprs.push_back(expression());
      stmt.blocks.push_back(block());
    } else if (token_.text == "{") {
      stmt.kind = Stmt::Kind::Scope;
      stmt.blocks.push_back(block());
    } else {
      simple_statement(stmt);
      expect(";");
    }
    return stmt;
  }

  void simple_statement(Stmt& stmt) {
    if (accept("let")) {
      stmt.kind = Stmt::Kind::Let;
      stmt.name = name();
      if (accept("[")) {
        stmt.kind = Stmt::Kind::LetArray;
        stmt.exprs.push_back(expression_before("]"));
        if (token_.text != "=") return;
      }
      expect("=");
      stmt.exprs.push_back(expression());
    } else if (accept("break")) {
      stmt.kind = Stmt::Kind::Break;
    } else if (accept("continue")) {
      stmt.kind = Stmt::Kind::Continue;
    } else if (accept("return")) {
      stmt.kind = Stmt::Kind::Return;
      if (token_.text != ";") stmt.exprs.push_back(expression());
    } else {
      stmt.exprs.push_back(expression());
      if (!accept("=")) return;
      const Expr& target = stmt.exprs.front();
      if (target.kind != Expr::Kind::Name && target.kind != Expr::Kind::Index)
        fail_at(source_, stmt.position, "only a variable or an array cell can be assigned to");
      stmt.kind = Stmt::Kind::Assign;
      stmt.exprs.push_back(expression());
    }
  }

  Expr expression_before(std::string_view closer) {
    Expr expr = expression();
    expect(closer);
    return expr;
  }

  [[nodiscard]] const OperatorInfo* operator_ahead() const {
    if (token_.kind != Token::Kind::Symbol) return nullptr;
    const auto* found = std::ranges::find(kOperators, token_.text, &OperatorInfo::name);
    return found == kOperators.end() ? nullptr : found;
  }

  /// Precedence climbing: takes every operator of `level` or tighter.
  Expr expression(int level = 0) {
    Expr left = unary();
    for (const OperatorInfo* first = operator_ahead(); first != nullptr && first->level >= level;
         first = operator_ahead()) {
      Expr chain{Expr::Kind::Chain, left.position};
      chain.operands.push_back(std::move(left));
      for (const auto* each = first; each != nullptr && each->level == first->level;
           each = operator_ahead()) {
        advance();
        chain.operators.push_back(each->value);
        chain.operands.push_back(expression(first->level + 1));
      }
      left = std::move(chain);
    }
    return left;
  }

  Expr unary() {
    const Nested nested(*this);
    Expr expr{.position = token_.position};
    if (token_.text == "!" || token_.text == "-") {
      expr.kind = advance().text == "!" ? Expr::Kind::Not : Expr::Kind::Negate;
      expr.operands.push_back(token_.kind == Token::Kind::Number ? number(expr.kind == Expr::Kind::Negate)
                                                                 : unary());
    } else if (accept("(")) {
      return expression_before(")");
    } else if (token_.kind == Token::Kind::Number) {
      return number(false);
    } else if (token_.text == "true" || token_.text == "false") {
      expr.number = advance().text == "true" ? 1 : 0;
    } else {
      if (token_.kind != Token::Kind::Word) expected("an expression");
      expr.kind = Expr::Kind::Name;
      expr.name = name();
      if (accept("[")) {
        expr.kind = Expr::Kind::Index;
        expr.operands.push_back(expression_before("]"));
      } else if (accept("(")) {
        expr.kind = Expr::Kind::Call;
        list_before_bracket([&] { expr.operands.push_back(expression()); });
      }
    }
    return expr;
  }

  /// 2^63 is a number only after a minus sign.
  Expr number(bool negated) {
    const Token token = advance();
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(token.text.begin(), token.text.end(), value);
    if (end != token.text.end()) fail_at(source_, token.position, "a number may have only the digits 0 to 9");
    if (error != std::errc() || value > (std::uint64_t{1} << 63U) - (negated ? 0 : 1))
      fail_at(source_, token.position, "this number does not fit in 64 bits");
    return {Expr::Kind::Number, token.position, static_cast<std::int64_t>(value)};
  }

  const SourceText& source_;
  Lexer lexer_;
  Token token_;
  std::string_view last_;
  Position after_last_;
  int depth_ = 0;
  std::size_t tokens_ = 0;
};

} // namespace

Module parse(SourceText source) {
  std::vector<Declaration> declarations = Parser(source).declarations();
  return {std::move(source), std::move(declarations)};
}

} // namespace tracecount::lang
