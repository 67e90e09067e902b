// A test is a title, an initial state, threads, and a condition. The condition is read before the threads,
// since it says which of their registers are to be kept.
#include "core/litmus/reader.hpp"

#include "core/litmus/test_state.hpp"

#include <fmt/core.h>

#include <set>

namespace tracecount::litmus {
namespace {

class ConditionReader {
public:
  explicit ConditionReader(TestState& test)
      : test_(test), tokens_(test.tokens), question_{tokens_.test_name()} {}

  Question read() {
    while (!tokens_.at_end()) {
      if (tokens_.accept("locations"))
        read_locations();
      else if (tokens_.accept("regions"))
        skip_line();
      else if (tokens_.accept("with")) // the results that older tests expect
        break;
      else if (!tokens_.accept(";"))
        read_condition();
    }
    if (question_.proposition.empty()) {
      question_.proposition.emplace_back();
      question_.text = "forall (true)";
    }
    question_.shown.assign(shown_.begin(),
                           shown_.end()); // registers come first, since they start with a digit
    return std::move(question_);
  }

private:
  void skip_line() {
    for (const std::uint32_t line = tokens_.peek().line; !tokens_.at_end() && tokens_.peek().line == line;)
      tokens_.take();
  }

  void read_locations() {
    tokens_.expect("[");
    while (!tokens_.accept("]"))
      if (!tokens_.accept(";")) shown_.insert(test_.read_shown());
  }

  void read_condition() {
    using Quantifier = Question::Quantifier;
    if (tokens_.peek().text == "filter") tokens_.fail("unsupported: 'filter'");
    if (!question_.proposition.empty()) tokens_.expected("the end of the test");
    const bool is_negated = tokens_.accept("~") || tokens_.accept("not");
    const bool is_universal = !is_negated && tokens_.accept("forall");
    if (!is_universal && !tokens_.accept("exists") && !tokens_.accept("final"))
      tokens_.expected("'exists', '~exists' or 'forall'");
    question_.quantifier = is_universal ? Quantifier::ForAll
                           : is_negated ? Quantifier::NotExists
                                        : Quantifier::Exists;
    std::string text = tokens_.at_end() ? (add(Term::Kind::True), "true") : joined(Term::Kind::Or);
    if (text.starts_with('(') && is_one_group_) text = text.substr(1, text.size() - 2);
    question_.text = fmt::format("{} ({})",
                                 is_universal ? "forall"
                                 : is_negated ? "~exists"
                                              : "exists",
                                 text);
  }

  void add(Term::Kind kind) { question_.proposition.push_back({kind}); }

  // These give the text of what they have read. As in herd7, `=>` binds more tightly than `/\` and `\/`.
  std::string implication() {
    const auto nesting = tokens_.nest();
    std::string text = atom();
    if (!tokens_.accept("=>")) return text;
    add(Term::Kind::Not);
    text += " => " + implication();
    add(Term::Kind::Or);
    is_one_group_ = false;
    return text;
  }

  std::string joined(Term::Kind kind) {
    const char* sign = kind == Term::Kind::Or ? "\\/" : "/\\";
    const auto part = [&] { return kind == Term::Kind::Or ? joined(Term::Kind::And) : implication(); };
    std::string text = part();
    while (tokens_.accept(sign)) {
      text += fmt::format(" {} {}", sign, part());
      add(kind);
      is_one_group_ = false;
    }
    return text;
  }

  std::string atom() {
    const auto nesting = tokens_.nest();
    if (tokens_.accept("~") || tokens_.accept("not")) {
      std::string text = "not " + atom();
      add(Term::Kind::Not);
      return text;
    }
    if (tokens_.accept("(")) {
      std::string text = '(' + joined(Term::Kind::Or) + ')';
      tokens_.expect(")");
      is_one_group_ = true;
      return text;
    }
    if (const std::string_view truth = tokens_.peek().text; is_one_of(truth, "true", "false")) {
      add(Term::Kind::True);
      if (truth == "false") add(Term::Kind::Not);
      return std::string(tokens_.take().text);
    }
    const std::string name = *shown_.insert(test_.read_shown()).first;
    const bool differs = tokens_.accept("!=") || tokens_.accept("<>");
    if (!differs && !tokens_.accept("==")) tokens_.expect("=");
    const std::string symbol(tokens_.peek().kind == Token::Kind::Word ? tokens_.peek().text : "");
    const Value value = test_.read_value();
    question_.proposition.push_back({Term::Kind::Equals, name, value});
    if (differs) add(Term::Kind::Not);
    return fmt::format("{}{}{}", name.find(':') == std::string::npos ? '[' + name + ']' : name,
                       differs ? "!=" : "=", symbol.empty() ? std::to_string(value) : symbol);
  }

  TestState& test_;
  Tokens& tokens_;
  Question question_;
  std::set<std::string> shown_;
  bool is_one_group_ = false; ///< what was read last is all within one pair of brackets
};

void skip_threads(Tokens& tokens) {
  for (int braces = 0; !tokens.at_end(); tokens.take()) {
    const std::string_view text = tokens.peek().text;
    if (braces == 0 &&
        is_one_of(text, "exists", "forall", "~", "not", "locations", "filter", "regions", "final") &&
        (text != "not" || tokens.peek(1).text == "exists"))
      return;
    braces += text == "{" ? 1 : text == "}" ? -1 : 0;
  }
}

} // namespace

Test read(const SourceText& source, std::optional<std::uint32_t> unroll, Model model) {
  Tokens tokens(source);
  Test test{.is_x86 = tokens.architecture() != "C"};
  test.program.files.add(source.name);
  TestState state(tokens, test.program, unroll, model);
  state.read_initial_state();
  const std::size_t first_thread = tokens.position();
  skip_threads(tokens);
  const std::size_t end_of_threads = tokens.position();
  test.program.question = ConditionReader(state).read();
  tokens.seek(first_thread);
  (test.is_x86 ? read_x86_threads : read_c_threads)(state, end_of_threads);
  tokens.seek(end_of_threads);
  state.check_threads();
  return test;
}

} // namespace tracecount::litmus
