// The paper's claims as executable checks. They test instances and prove no theorem.
#pragma once

#include "proofs-checks/subjects.hpp"

namespace tracecount::checks {

enum class Verdict : std::uint8_t { Holds, RefutedAsPrinted, LimitOfScope, Fails };
inline constexpr std::array<Named<Verdict>, 4> kVerdicts{{{"holds", Verdict::Holds},
                                                          {"refuted-as-printed", Verdict::RefutedAsPrinted},
                                                          {"limit-of-scope", Verdict::LimitOfScope},
                                                          {"fails", Verdict::Fails}}};

struct Options {
  std::size_t cases = 60; ///< random ones for each claim, after the exhaustive ones
  std::uint64_t seed = 1;
  Deadline deadline{};
  Subjects subjects{};
};

struct Counterexample {
  std::string input; ///< DIMACS or `.conc`
  std::string found;
  std::string command; ///< reads the input from standard input
  Verdict shows = Verdict::Fails;

  /// One line for a shell.
  [[nodiscard]] std::string replay() const;
};

struct Result {
  Verdict verdict = Verdict::Holds;
  std::size_t cases = 0;
  std::optional<Counterexample> counterexample;
};

class Checker;

struct Claim {
  std::string name;
  std::string where;
  std::string statement;
  void (*check)(Checker&);
};

/// All claims if `names` is empty. Throws InputError for an unknown name.
std::vector<Claim> select_claims(const std::vector<std::string>& names = {});

/// Throws LimitReached at the deadline.
Result run(const Claim& claim, const Options& options = {});

} // namespace tracecount::checks
