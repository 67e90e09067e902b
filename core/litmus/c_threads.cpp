// The threads of a litmus test for C, and their statements.
#include "core/litmus/c_evaluation.hpp"

#include <fmt/core.h>

namespace tracecount::litmus {
namespace {

class CThread {
public:
  CThread(TestState& test, Evaluation& evaluation)
      : test_(test), tokens_(test.tokens), out_(test.out), evaluation_(evaluation) {}

  void read() {
    tokens_.expect("(");
    while (!tokens_.accept(")"))
      if (const Token& token = tokens_.take();
          token.kind == Token::Kind::Word && is_one_of(tokens_.peek().text, ",", ")"))
        parameters_.emplace(token.text);
    if (tokens_.peek().text != "{") tokens_.expected("'{'");
    statement();
  }

private:
  void statement() {
    const auto nesting = tokens_.nest();
    test_.begin_statement();
    if (tokens_.accept("{")) {
      while (!tokens_.accept("}")) statement();
    } else if (tokens_.accept("if")) {
      conditional();
    } else if (tokens_.accept("while")) {
      loop();
    } else if (!tokens_.accept(";")) {
      simple_statement();
      tokens_.expect(";");
    }
  }

  Operand condition() { return evaluation_.value_of(reader().in_brackets()); }

  void conditional() {
    const Builder::Label otherwise = out_.label();
    const Builder::Label end = out_.label();
    out_.jump_unless(condition(), otherwise);
    statement();
    out_.jump(end);
    out_.place(otherwise);
    if (tokens_.accept("else")) statement();
    out_.place(end);
  }

  void loop() {
    const Builder::Loop bound = out_.new_loop(test_.unroll);
    const Builder::Label test = out_.label();
    const Builder::Label end = out_.label();
    out_.enter_loop(bound, test_.unroll);
    out_.place(test);
    out_.jump_unless(condition(), end);
    out_.begin_round(bound);
    statement();
    out_.jump(test);
    out_.place(end);
  }

  void simple_statement() {
    const bool declares = is_type_name(tokens_.peek().text) || (tokens_.peek().kind == Token::Kind::Word &&
                                                                tokens_.peek(1).kind == Token::Kind::Word);
    while (declares && (tokens_.peek().text == "*" || tokens_.peek(1).kind == Token::Kind::Word ||
                        tokens_.peek(1).text == "*"))
      tokens_.take();
    if (declares || tokens_.peek(1).text == "=") {
      do {
        const Register target = test_.register_named(tokens_.word("a variable"));
        if (tokens_.accept("=")) out_.move(target, expression());
      } while (tokens_.accept(","));
    } else if (tokens_.accept("*")) {
      std::vector<Expression> operands{reader().unary()};
      const bool stores = tokens_.accept("=");
      if (stores) operands.push_back(reader().expression());
      evaluation_.value_of(plain_access(stores ? Op::Store : Op::Load, std::move(operands)));
    } else {
      expression();
    }
  }

  ExpressionReader reader() { return {test_, parameters_}; }
  Operand expression() { return evaluation_.value_of(reader().expression()); }

  TestState& test_;
  Tokens& tokens_;
  Builder& out_;
  Evaluation& evaluation_;
  ExpressionReader::Names parameters_;
};

} // namespace

void read_c_threads(TestState& test, std::size_t end) {
  Evaluation evaluation(test);
  for (std::size_t thread = 0; thread == 0 || test.tokens.position() < end; ++thread) {
    test.tokens.accept("void");
    test.tokens.expect(fmt::format("P{}", thread));
    test.add_thread([&] { CThread(test, evaluation).read(); });
    evaluation.finish_thread();
  }
}

} // namespace tracecount::litmus
