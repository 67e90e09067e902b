#include "reductions/formulas/dimacs.hpp"

#include "core/support/backstop.hpp"
#include "reductions/formulas/xor_formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <set>

namespace tracecount {
namespace {

class Words {
public:
  explicit Words(std::string_view line) : rest_(line) {}

  /// Empty at the end of the line.
  std::string_view next() {
    Backstop::poll();
    constexpr std::string_view kBlanks = " \t\r\f\v";
    rest_.remove_prefix(std::min(rest_.find_first_not_of(kBlanks), rest_.size()));
    const std::string_view word = rest_.substr(0, rest_.find_first_of(kBlanks));
    rest_.remove_prefix(word.size());
    return word;
  }

private:
  std::string_view rest_;
};

class DimacsReader {
public:
  explicit DimacsReader(const SourceText& source) : source_(source) {}

  Dimacs read() {
    for (std::string_view rest = source_.text; !rest.empty();) {
      const std::size_t end = std::min(rest.find('\n'), rest.size());
      ++line_;
      read_line(Words(rest.substr(0, end)));
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
    finish();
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
  void ignore_projection() { warn_once("the projection is ignored; models are counted over all variables"); }
  void ignore_weights() { warn_once("the weights are ignored; every model counts as 1"); }
  static std::string quoted(std::string_view word) { return "'" + printable(word.substr(0, 40)) + "'"; }

  void read_line(Words words) {
    const std::string_view first = words.next();
    if (first.empty()) return;
    if (first.starts_with('c')) return read_comment(first, words);
    if (after_trailer_) {
      if (first != "0" || !words.next().empty())
        fail(fmt::format("{} follows the closing '%' line", quoted(first)));
    } else if (first == "%") {
      after_trailer_ = true;
      if (const std::string_view more = words.next(); !more.empty() && (more != "0" || !words.next().empty()))
        fail("text follows the closing '%'");
    } else if (first == "p") {
      read_header(words);
    } else if (first == "w") {
      ignore_weights();
    } else if (first == "vp") {
      ignore_projection();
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

  void read_comment(std::string_view first, Words words) {
    if (first != "c") return;
    const std::string_view second = words.next();
    const std::string_view third = words.next();
    if (second == "ind" || (second == "p" && third == "show") || (second == "t" && third.starts_with('p')))
      ignore_projection();
    if (second == "weights" || (second == "p" && third == "weight") ||
        (second == "t" && third.ends_with("wmc")))
      ignore_weights();
  }

  void read_header(Words words) {
    if (declared_clauses_) fail(fmt::format("a second header; the first is on line {}", header_line_));
    if (result_.clauses_in_file > 0 || !clause_.empty()) fail("the header stands after a clause");
    const std::string_view format = words.next();
    if (format != "cnf")
      fail(fmt::format("the format {} is not supported; expected 'p cnf VARIABLES CLAUSES'", quoted(format)));
    const auto size = [&](const char* what) {
      const std::string_view word = words.next();
      const std::optional<std::int64_t> value = integer(word);
      if (!value || *value < 0)
        fail(fmt::format("the header needs the number of {}, not {}", what,
                         word.empty() ? "the end of the line" : quoted(word)));
      return static_cast<std::size_t>(*value);
    };
    const std::size_t variables = size("variables");
    if (variables > kMostVariables)
      fail(fmt::format("the header declares more variables than the limit of {}", kMostVariables));
    declared_variables_ = result_.formula.variables = static_cast<std::uint32_t>(variables);
    declared_clauses_ = size("clauses");
    header_line_ = line_;
    if (const std::string_view extra = words.next(); !extra.empty() && extra != "c")
      fail(fmt::format("{} follows the header 'p cnf VARIABLES CLAUSES'", quoted(extra)));
  }

  /// Too large a number comes back as the largest one.
  static std::optional<std::int64_t> integer(std::string_view word) {
    if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
    if (end != word.end() || error == std::errc::invalid_argument ||
        (value == 0 && error == std::errc() && word.starts_with('-')))
      return std::nullopt;
    return error == std::errc() ? value : std::numeric_limits<std::int64_t>::max();
  }

  void read_literals(std::string_view word, Words words) {
    for (; !word.empty() && word != "c"; word = words.next()) {
      const std::optional<std::int64_t> value = integer(word);
      if (!value) fail(fmt::format("expected a literal, found {}", quoted(word)));
      if (*value > kMostVariables || *value < -std::int64_t{kMostVariables})
        fail(fmt::format("the literal {} is beyond the limit of {} variables", quoted(word), kMostVariables));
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

Dimacs read_dimacs(const SourceText& source) { return DimacsReader(source).read(); }

Dimacs load_dimacs(const std::string& path, const Limits& limits) {
  const Backstop backstop{Deadline(limits)};
  return read_dimacs(read_text(path));
}

Formula parse_dimacs(std::string_view text) {
  Dimacs dimacs = read_dimacs(decode_text("<formula>", std::string(text)));
  if (!dimacs.warnings.empty()) throw InputError(dimacs.warnings.front());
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
  return text;
}

std::string to_dimacs(const Formula& formula) { return print_dimacs(formula); }

} // namespace tracecount
