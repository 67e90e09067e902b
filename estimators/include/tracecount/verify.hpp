// Whether a program is right.
#pragma once

#include "tracecount/estimate.hpp"

namespace tracecount {

struct VerifyOptions {
  Limits limits{};
  std::uint64_t seed = 1; ///< of the estimate
  /// Called often, on the caller's thread, with the executions that the search has been through.
  std::function<void(const Count& so_far)> progress{};
};

struct Verification {
  enum class Verdict : std::uint8_t {
    Verified, ///< the search has ended without a bug, and nothing but `LoadOptions::preemptions` has cut it
    Bug,
    Incomplete,
  };

  Verdict verdict = Verdict::Incomplete;
  std::optional<ProgramBug> bug{}; ///< or a deadlock
  Findings findings{};

  // Sentences. They name options as the messages of errors do.
  std::vector<std::string> reasons{};     ///< for which it is incomplete
  std::vector<std::string> covered{};     ///< what a search that ends has shown
  std::vector<std::string> not_covered{}; ///< what even that one leaves open

  // What is known of a search that has not ended.
  std::optional<std::uint32_t> preemptions{}; ///< no interleaving with at most so many has a bug
  Count searched{};                           ///< executions
  std::optional<Real> whole{};                ///< an estimate of all of them
};

/// Searches the program as `LoadOptions::thorough` makes it, and loads it again if it was loaded without. A
/// bug or a limit is a verdict, so it throws only InputError.
Verification verify(const Program& program, const VerifyOptions& options = {});

} // namespace tracecount
