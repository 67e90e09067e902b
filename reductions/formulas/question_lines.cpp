#include "reductions/formulas/question_lines.hpp"

#include "reductions/formulas/dimacs.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {
namespace {

constexpr const char* kSkipWeights = "DimacsOptions::unweighted skips the weights";

std::optional<Count> whole_number(std::string_view digits) {
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string_view::npos) return std::nullopt;
  return Count(std::string(digits.substr(std::min(digits.find_first_not_of('0'), digits.size() - 1))));
}

/// As in `3`, `-0.25`, `.5`, `1e-3` or `1/3`.
std::optional<Rational> exact_number(std::string_view word) {
  if (word.size() > kLongestWeight) return std::nullopt;
  const int sign = word.starts_with('-') ? -1 : 1;
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  if (const std::size_t slash = word.find('/'); slash != std::string_view::npos) {
    const std::optional<Count> above = whole_number(word.substr(0, slash));
    const std::optional<Count> below = whole_number(word.substr(slash + 1));
    return above && below && *below != 0 ? std::optional(Rational(sign * *above, *below)) : std::nullopt;
  }
  std::int64_t exponent = 0;
  if (const std::size_t mark = word.find_first_of("eE"); mark != std::string_view::npos) {
    const std::string_view power = word.substr(mark + 1);
    const std::optional<Count> size =
        whole_number(power.substr(power.starts_with('-') || power.starts_with('+') ? 1 : 0));
    if (!size || *size > kLongestWeight) return std::nullopt;
    exponent = size->convert_to<std::int64_t>() * (power.starts_with('-') ? -1 : 1);
    word = word.substr(0, mark);
  }
  std::string digits(word);
  if (const std::size_t point = digits.find('.'); point != std::string::npos)
    exponent -= std::ssize(digits.erase(point, 1)) - static_cast<std::int64_t>(point);
  const std::optional<Count> number = whole_number(digits);
  if (!number) return std::nullopt;
  const Count power = pow(Count(10), static_cast<unsigned>(std::abs(exponent)));
  return exponent < 0 ? Rational(sign * *number, power) : Rational(sign * *number * power);
}

/// Prose may start as such a line does, as in `c weights are below`.
bool has_only_numbers(Words words) {
  std::string_view word = words.next();
  if (word.empty()) return false;
  while (exact_number(word)) word = words.next();
  return word.empty() || word == "c";
}

} // namespace

void QuestionLines::fail(std::size_t line, const std::string& cause) const {
  throw InputError(fmt::format("{}:{}: {}", file_, line, cause));
}

bool QuestionLines::read(std::size_t line, Words words) {
  line_ = line;
  std::string_view kind = words.next();
  const bool is_comment = kind == "c";
  if (is_comment) kind = words.next();
  const std::string_view subkind = is_comment && kind == "p" ? words.next() : "";
  if ((!is_comment && kind == "w") || subkind == "weight") {
    has_weight_lines_ = true;
    has_w_lines_ |= !is_comment;
    if (!options_.unweighted) read_weight(words, !is_comment);
  } else if (is_comment && kind == "weights" && has_only_numbers(words)) {
    if (!options_.unweighted) read_list_of_weights(words);
  } else if ((is_comment ? kind == "ind" && has_only_numbers(words) : kind == "vp") || subkind == "show") {
    if (!options_.all_variables) read_projection(words, is_comment && kind == "ind" ? support_ : projection_);
  } else if (is_comment && kind == "MUST" && words.next() == "MULTIPLY") {
    warnings_.push_back(
        fmt::format("{}:{}: a preprocessor has left a factor here; the figures are without it", file_, line));
  } else {
    return false;
  }
  return true;
}

std::int64_t QuestionLines::literal_in(std::string_view word) {
  const std::optional<std::int64_t> literal = Words::integer(word);
  if (!literal || *literal == 0 || *literal > kMostVariables || *literal < -std::int64_t{kMostVariables})
    fail(line_,
         fmt::format("expected a variable from 1 to {}, found {}", kMostVariables, Words::shown(word)));
  if (std::abs(*literal) > largest_variable_.first) largest_variable_ = {std::abs(*literal), line_};
  return *literal;
}

void QuestionLines::read_weight(Words words, bool is_w_line) {
  const std::int64_t literal = literal_in(words.next());
  const std::string_view word = words.next();
  const std::optional<Rational> weight = exact_number(word);
  if (!weight)
    fail(line_,
         fmt::format("expected a weight, found {}; it is a decimal or a fraction of at most {} characters, "
                     "with an exponent of at most as much; {}",
                     Words::shown(word), kLongestWeight, kSkipWeights));
  std::string_view rest = words.next();
  is_cachets_ &= is_w_line && literal > 0 && rest != "0";
  if (rest == "0") rest = words.next();
  if (!rest.empty() && rest != "c")
    fail(line_, fmt::format("{} follows the weight; {}", Words::shown(rest), kSkipWeights));
  give(literal, is_w_line && literal > 0 && *weight == -1 ? std::nullopt : weight);
}

void QuestionLines::read_list_of_weights(Words words) {
  is_cachets_ = false;
  list_ = {0, line_};
  for (std::string_view word = words.next(); !word.empty() && word != "c"; word = words.next(), ++list_.first)
    give(literal_in(fmt::format("{}{}", list_.first % 2 == 0 ? "" : "-", list_.first / 2 + 1)),
         exact_number(word));
}

void QuestionLines::give(std::int64_t literal, std::optional<Rational> weight) {
  if (weight && weight->sign() < 0)
    fail(line_,
         fmt::format("the literal {} has the negative weight {}, and no number of executions is negative; {}",
                     literal, weight->str(), kSkipWeights));
  const Given& first = given_.try_emplace(literal, Given{weight, line_}).first->second;
  if (first.weight != weight)
    fail(line_,
         fmt::format("the literal {} has another weight on line {}; {}", literal, first.line, kSkipWeights));
}

void QuestionLines::read_projection(Words words, std::optional<std::set<Variable>>& variables) {
  if (!variables) variables.emplace();
  last_projection_line_ = line_;
  for (std::string_view word = words.next(); !word.empty() && word != "c"; word = words.next())
    if (word != "0") variables->insert(static_cast<Variable>(std::abs(literal_in(word))));
}

VariableWeight QuestionLines::weight_of(std::int64_t variable, bool missing_is_one) const {
  const auto of_literal = [&](std::int64_t literal) -> Rational {
    const bool is_given = given_.contains(literal);
    const Given& given = given_.at(is_given ? literal : -literal);
    if (!given.weight && !is_cachets_)
      fail(given.line,
           fmt::format("the literal {} has the negative weight -1, which only Cachet's files use for "
                       "'no weight'; {}",
                       variable, kSkipWeights));
    if (!given.weight || (!is_given && missing_is_one)) return 1;
    if (!is_given && *given.weight > 1)
      fail(given.line, fmt::format("the literal {} has a weight above 1, so {} needs one of its own; {}",
                                   -literal, literal, kSkipWeights));
    return is_given ? *given.weight : 1 - *given.weight;
  };
  return {of_literal(variable), of_literal(-variable)};
}

void QuestionLines::finish(Dimacs& dimacs, bool header_says_weighted) {
  XorFormula& formula = dimacs.formula;
  if (largest_variable_.first > formula.variables)
    fail(largest_variable_.second, fmt::format("there is no variable {}; the formula has {}",
                                               largest_variable_.first, formula.variables));
  if (list_.first != 0 && list_.first != 2 * std::size_t{formula.variables})
    fail(list_.second,
         fmt::format("'c weights' needs two weights for each variable, all in one line; {}", kSkipWeights));
  if (support_ && projection_ && *support_ != *projection_)
    fail(last_projection_line_, "the 'c ind' lines name other variables than the rest of the projection; "
                                "DimacsOptions::all_variables skips both");
  if (support_) projection_ = support_;
  dimacs.warnings.insert(dimacs.warnings.end(), warnings_.begin(), warnings_.end());
  is_cachets_ &= !header_says_weighted && !given_.empty();
  bool has_warned = is_cachets_;
  for (const auto& [literal, given] : given_) {
    formula.weights[static_cast<Variable>(std::abs(literal))] =
        weight_of(std::abs(literal), header_says_weighted && has_w_lines_);
    if (given_.contains(-literal) || std::exchange(has_warned, true)) continue;
    dimacs.warnings.push_back(
        fmt::format("{}:{}: the literal {} has a weight and {} has none, so that gets {}", file_, given.line,
                    literal, -literal, header_says_weighted && has_w_lines_ ? "1" : "1 less the other"));
  }
  if (projection_) {
    formula.projection.emplace(projection_->begin(), projection_->end());
    check_weights_are_projected(formula);
  }
  const std::size_t listed = formula.weights.size();
  for (std::uint32_t number = 1; is_cachets_ && number <= formula.variables; ++number, Backstop::poll())
    if (!projection_ || projection_->contains(Variable{number}))
      formula.weights.try_emplace(Variable{number}, VariableWeight{Rational(1, 2), Rational(1, 2)});
  if (formula.weights.size() > listed)
    dimacs.warnings.push_back(fmt::format("{}:{}: the weights are in Cachet's form, so each literal of a "
                                          "variable without a 'w' line weighs 1/2",
                                          file_, given_.begin()->second.line));
}

// Some counters take such a weight, and others drop it.
void QuestionLines::check_weights_are_projected(const XorFormula& formula) const {
  for (const auto& [literal, given] : given_)
    if (const auto variable = static_cast<Variable>(std::abs(literal));
        !projection_.value().contains(variable) && formula.weights.at(variable) != VariableWeight())
      fail(given.line, fmt::format("the variable {} has a weight, but is not in the projection; "
                                   "DimacsOptions::all_variables skips the projection, and {}",
                                   std::abs(literal), kSkipWeights));
}

} // namespace tracecount
