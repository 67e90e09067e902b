// The lines of a DIMACS file that ask for another count than that of all models: weights, and a projection.
// docs/reductions.md lists their spellings.
#pragma once

#include "reductions/formulas/words.hpp"
#include "tracecount/reduction.hpp"

#include <set>

namespace tracecount {

class QuestionLines {
public:
  QuestionLines(std::string file, DimacsOptions options) : file_(std::move(file)), options_(options) {}

  /// False if the line is of another kind. Throws InputError.
  bool read(std::size_t line, Words words);
  /// Also if they are skipped.
  [[nodiscard]] bool has_weight_lines() const { return has_weight_lines_; }
  /// Gives the formula, which is complete, its weights and its projection. Throws InputError.
  void finish(Dimacs& dimacs, bool header_says_weighted);

private:
  struct Given {
    std::optional<Rational> weight; ///< empty for Cachet's −1
    std::size_t line;
  };

  [[noreturn]] void fail(std::size_t line, const std::string& cause) const;
  std::int64_t literal_in(std::string_view word);
  void read_weight(Words words, bool is_w_line);
  void read_list_of_weights(Words words);
  void give(std::int64_t literal, std::optional<Rational> weight);
  void read_projection(Words words, std::optional<std::set<Variable>>& variables);
  [[nodiscard]] VariableWeight weight_of(std::int64_t variable, bool missing_is_one) const;
  void check_weights_are_projected(const XorFormula& formula) const;

  std::string file_;
  DimacsOptions options_;
  std::size_t line_ = 0;
  bool has_weight_lines_ = false;
  bool has_w_lines_ = false;
  bool is_cachets_ = true; ///< all weights so far are in `w` lines for variables, without a closing 0
  std::map<std::int64_t, Given> given_;
  std::optional<std::set<Variable>> projection_;
  std::optional<std::set<Variable>> support_; ///< of `c ind`
  std::size_t last_projection_line_ = 0;
  std::pair<std::size_t, std::size_t> list_{}; ///< the weights of `c weights`, and its line
  std::vector<std::string> warnings_;
  std::pair<std::int64_t, std::size_t> largest_variable_{}; ///< and its line
};

} // namespace tracecount
