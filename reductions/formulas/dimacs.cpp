#include "reductions/formulas/dimacs.hpp"

#include "core/support/backstop.hpp"
#include "reductions/formulas/question_lines.hpp"
#include "reductions/formulas/xor_formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <set>

namespace tracecount {
namespace {

class DimacsReader {
public:
  DimacsReader(const SourceText& source, const DimacsOptions& options)
      : source_(source), question_(source.name, options) {}

  Dimacs read() {
    for (std::string_view rest = source_.text; !rest.empty();) {
      const std::size_t end = std::min(rest.find('\n'), rest.size());
      ++line_;
      read_line(Words(rest.substr(0, end)));
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
    finish();
    question_.finish(result_, format_.find('w') != std::string_view::npos);
    return std::move(result_);
  }

private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}:{}: {}", source_.name, std::max<std::size_t>(line_, 1), cause));
  }
  void warn(std::size_t line, const std::string& cause) {
    result_.warnings.push_back(fmt::format("{}:{}: {}", source_.name, line, cause));
  }
  void warn_once(const std::string& cause) {
    if (warned_.insert(cause).second) warn(line_, cause);
  }

  void read_line(Words words) {
    if (question_.read(line_, words)) return;
    const std::string_view first = words.next();
    if (first.empty() || first.starts_with('c')) return;
    if (after_trailer_) {
      if (first != "0" || !words.next().empty())
        fail(fmt::format("{} follows the closing '%' line", Words::shown(first)));
    } else if (first == "%") {
      after_trailer_ = true;
      if (const std::string_view more = words.next(); !more.empty() && (more != "0" || !words.next().empty()))
        fail("text follows the closing '%'");
    } else if (first == "p") {
      read_header(words);
    } else if (first == "a" || first == "e") {
      fail("quantifiers (QDIMACS) are not supported");
    } else if (first.starts_with('x')) {
      if (!clause_.empty() || in_xor_) fail("an XOR line starts inside a clause; is a 0 missing?");
      in_xor_ = true;
      read_literals(first.size() > 1 ? first.substr(1) : words.next(), words);
    } else {
      read_literals(first, words);
    }
  }

  void read_header(Words words) {
    if (declared_clauses_) fail(fmt::format("a second header; the first is on line {}", header_line_));
    if (result_.clauses_in_file > 0 || !clause_.empty()) fail("the header stands after a clause");
    format_ = words.next();
    if (!is_one_of(format_, "cnf", "wcnf", "pcnf", "wpcnf", "pwcnf"))
      fail(fmt::format("the format {} is not supported; expected 'p cnf VARIABLES CLAUSES'",
                       Words::shown(format_)));
    const auto size = [&](const char* what) {
      const std::string_view word = words.next();
      const std::optional<std::int64_t> value = Words::integer(word);
      if (!value || *value < 0)
        fail(fmt::format("the header needs the number of {}, not {}", what, Words::shown(word)));
      return static_cast<std::size_t>(*value);
    };
    const std::size_t variables = size("variables");
    if (variables > kMostVariables)
      fail(fmt::format("the header declares more variables than the limit of {}", kMostVariables));
    declared_variables_ = result_.formula.variables = static_cast<std::uint32_t>(variables);
    declared_clauses_ = size("clauses");
    header_line_ = line_;
    std::string_view extra = words.next();
    if (format_ == "wcnf" && Words::integer(extra)) refuse_maxsat();
    if (format_.find('p') != std::string_view::npos && Words::integer(extra))
      extra = words.next(); // of the projection
    if (!extra.empty() && extra != "c")
      fail(fmt::format("{} follows the header 'p cnf VARIABLES CLAUSES'", Words::shown(extra)));
  }

  [[noreturn]] void refuse_maxsat() {
    line_ = header_line_;
    fail("MaxSAT is not supported; 'wcnf' is read only with lines that give literals their weights");
  }

  void read_literals(std::string_view word, Words words) {
    for (; !word.empty() && word != "c"; word = words.next()) {
      const std::optional<std::int64_t> value = Words::integer(word);
      if (!value) fail(fmt::format("expected a literal, found {}", Words::shown(word)));
      if (*value > kMostVariables || *value < -std::int64_t{kMostVariables})
        fail(fmt::format("the literal {} is beyond the limit of {} variables", Words::shown(word),
                         kMostVariables));
      spend(1);
      if (*value == 0) {
        end_clause();
        continue;
      }
      const auto variable = static_cast<std::uint32_t>(std::abs(*value));
      if (variable > declared_variables_ && first_undeclared_line_ == 0) first_undeclared_line_ = line_;
      result_.formula.variables = std::max(result_.formula.variables, variable);
      clause_.push_back({Variable{variable}, *value > 0});
      last_literal_line_ = line_;
    }
  }

  void spend(std::size_t literals) {
    if ((literals_ += literals) > kMostLiterals)
      fail(fmt::format("more literals than the limit of {}", kMostLiterals));
  }

  void end_clause() {
    ++result_.clauses_in_file;
    if (in_xor_) {
      warn_once("XOR lines are honoured: each holds if an odd number of its literals is true");
      result_.formula.xors.push_back(clause_);
    } else if (clause_.empty()) {
      if (lone_zeros_++ == 0) first_lone_zero_line_ = line_;
    } else {
      result_.formula.clauses.push_back(clause_);
    }
    clause_.clear();
    in_xor_ = false;
  }

  // A lone 0 is the empty clause, unless the header's count comes out right only without it.
  void settle_lone_zeros() {
    const std::size_t others = result_.clauses_in_file - lone_zeros_;
    if (declared_clauses_ == others) {
      warn(first_lone_zero_line_,
           fmt::format(
               "a stray 0 is ignored: the header declares {} clauses, and the file has as many without it",
               others));
      result_.clauses_in_file = others;
      return;
    }
    if (declared_clauses_ != result_.clauses_in_file)
      warn(first_lone_zero_line_,
           "a lone 0 is read as the empty clause, which leaves no model; delete it if it is stray");
    result_.formula.clauses.resize(result_.formula.clauses.size() + lone_zeros_);
  }

  void finish() {
    if (format_ == "wcnf" && !question_.has_weight_lines()) refuse_maxsat();
    if (!clause_.empty() || in_xor_) {
      warn(last_literal_line_, "the last clause has no closing 0; it is kept, but the file may be cut short");
      end_clause();
    }
    if (lone_zeros_ > 0) settle_lone_zeros();
    const std::uint32_t variables = result_.formula.variables;
    if (!declared_clauses_) {
      if (result_.clauses_in_file == 0) fail("no 'p cnf' header and no clause: this is not a DIMACS file");
      warn(1, fmt::format("no 'p cnf' header; counting over the variables 1 to {}, the largest seen",
                          variables));
      return;
    }
    if (variables > declared_variables_)
      warn(first_undeclared_line_,
           fmt::format("the header declares {} variables, but {} is used; counting over {}",
                       declared_variables_, variables, variables));
    if (*declared_clauses_ != result_.clauses_in_file)
      warn(header_line_,
           fmt::format("the header declares {} clauses, but the file has {}; all of them are kept",
                       *declared_clauses_, result_.clauses_in_file));
  }

  const SourceText& source_;
  QuestionLines question_;
  std::string_view format_;
  Dimacs result_;
  std::set<std::string> warned_;
  Clause clause_;
  bool in_xor_ = false;
  bool after_trailer_ = false;
  std::optional<std::size_t> declared_clauses_;
  std::uint32_t declared_variables_ = 0;
  std::size_t literals_ = 0;
  std::size_t lone_zeros_ = 0;
  std::size_t line_ = 0;
  std::size_t header_line_ = 0;
  std::size_t first_undeclared_line_ = 0;
  std::size_t first_lone_zero_line_ = 0;
  std::size_t last_literal_line_ = 1;
};

} // namespace

Dimacs read_dimacs(const SourceText& source, const DimacsOptions& options) {
  return DimacsReader(source, options).read();
}

Dimacs load_dimacs(const std::string& path, const Limits& limits, const DimacsOptions& options) {
  const Backstop backstop{Deadline(limits)};
  return read_dimacs(read_text(path), options);
}

Formula parse_dimacs(std::string_view text) {
  Dimacs dimacs = read_dimacs(decode_text("<formula>", std::string(text)));
  if (!dimacs.warnings.empty()) throw InputError(dimacs.warnings.front());
  if (!dimacs.formula.weights.empty() || dimacs.formula.projection)
    throw InputError("<formula>: a Formula has no weights and no projection; load_dimacs() reads them");
  return {dimacs.formula.variables, std::move(dimacs.formula.clauses)}; // an XOR line has a warning
}

std::string print_dimacs(const XorFormula& formula) {
  std::string text =
      fmt::format("p cnf {} {}\n", formula.variables, formula.clauses.size() + formula.xors.size());
  for (const std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
    for (const Clause& line : *lines) {
      if (lines == &formula.xors) text += "x ";
      for (const Literal literal : line) text += fmt::format("{} ", to_integer(literal));
      text += "0\n";
    }
  for (const auto& [variable, weight] : formula.weights)
    text += fmt::format("c p weight {0} {1} 0\nc p weight -{0} {2} 0\n", raw(variable), weight.if_true.str(),
                        weight.if_false.str());
  if (!formula.projection) return text;
  text += "c p show ";
  for (const Variable variable : *formula.projection) text += fmt::format("{} ", raw(variable));
  text += "0\n";
  return text;
}

std::string to_dimacs(const Formula& formula) { return print_dimacs(formula); }

} // namespace tracecount
