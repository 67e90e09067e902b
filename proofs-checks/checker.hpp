// What a claim's file works with: cases to go through, smallest first, and `expect`.
#pragma once

#include "proofs-checks/claims.hpp"
#include "tracecount/generators.hpp"

namespace tracecount::checks {

/// Reads and writes only, as in the paper's model.
inline constexpr ProgramShape kPlainPrograms{.mutexes = false, .updates = false, .assumptions = false};

class Checker {
public:
  explicit Checker(const Options& options) : options_(options) {}

  [[nodiscard]] const Subjects& subjects() const { return options_.subjects; }
  [[nodiscard]] std::size_t cases() const { return cases_; }

  /// One case. It is skipped, and not counted, if it throws LimitReached before the deadline.
  void with(const std::string& input, const std::function<void()>& test);

  struct FormulaSizes {
    std::uint32_t variables;
    std::size_t clauses;
  };
  /// Every formula up to `all`, in order of size, and then random ones up to `random`.
  void for_formulas(FormulaSizes all, FormulaSizes random, const std::function<void(const Formula&)>& test);

  /// Every straight-line program of up to `events` reads and writes of two locations in up to three threads,
  /// in order of size, and then random programs.
  void for_programs(std::size_t events, const ProgramShape& shape,
                    const std::function<void(const std::string&)>& test);

  /// For a case that adds to its input, so that a counterexample shows all of it.
  void restate(std::string input) { input_ = std::move(input); }

  /// Leaves the current case, which is not counted: the claim says nothing about it.
  [[noreturn]] static void skip() { throw Vacuous{}; }

  /// Unless `condition` holds, the claim fails, with the current input as its counterexample.
  void expect(bool condition, const std::string& found, const std::string& command) const;
  /// The same for what the paper prints and we dispute. Expect everything else about the case first, against
  /// the references, so that a fault of ours is not taken for one of the paper's.
  void expect_as_printed(bool condition, const std::string& found, const std::string& command,
                         Verdict otherwise = Verdict::RefutedAsPrinted) const;

  /// The distribution of one trial on the current input.
  [[nodiscard]] Distribution trial(const Estimator& estimator, Model model = Model::Sc) const;
  [[nodiscard]] TreeSurvey tree(bool compress = false, Model model = Model::Sc,
                                Scheduler scheduler = Scheduler::InOrder) const;
  /// Returns the distribution.
  Distribution expect_moments(const Estimator& estimator, const Rational& mean,
                              const std::optional<Rational>& variance = {}, Model model = Model::Sc) const;

private:
  struct Vacuous {};

  const Options& options_;
  std::string input_;
  std::size_t cases_ = 0;
};

std::string moments_command(const Estimator& estimator, Model model = Model::Sc);

/// The paper's examples.
std::string readers(std::size_t threads);
std::string hairbrush(std::size_t writes, bool writer_reads_first = false);
inline const std::string kReadWriteWrite =
    "shared x; thread t1 { x; } thread t2 { x = 1; } thread t3 { x = 2; }";

} // namespace tracecount::checks
