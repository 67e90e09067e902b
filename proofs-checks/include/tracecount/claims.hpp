// The paper's claims as executable checks. A check tests instances, and proves no theorem.
#pragma once

#include "tracecount/errors.hpp"
#include "tracecount/limits.hpp"

#include <cstdint>
#include <string_view>

namespace tracecount {

struct ListedClaim {
  std::string name;
  std::string where; ///< in the paper
  std::string statement;
  std::optional<std::string> theorem{}; ///< the name of the machine-checked theorem that goes with it
};

std::vector<ListedClaim> list_claims();
/// Throws InputError if no claim has this name.
ListedClaim find_claim(std::string_view name);

enum class ClaimVerdict : std::uint8_t {
  Holds,            ///< no counterexample was found
  RefutedAsPrinted, ///< the printed statement has the counterexample that its erratum describes
  LimitOfScope,     ///< it holds in the paper's model, and has a counterexample outside it
  Fails,            ///< anything else went wrong
};
/// As in `refuted-as-printed`.
std::string_view name_of(ClaimVerdict verdict);

struct ClaimOptions {
  std::size_t cases = 60; ///< random ones, after all the small ones
  std::uint64_t seed = 1;
  Limits limits{}; ///< only the time and the stop token are used
};

struct ClaimCounterexample {
  std::string input; ///< DIMACS or `.conc`
  std::string found;
  std::string replay; ///< one line for a shell
};

struct ClaimCheck {
  ClaimVerdict verdict = ClaimVerdict::Holds;
  std::size_t cases = 0; ///< about which the claim said something
  std::optional<ClaimCounterexample> counterexample{};
};

/// Throws InputError if no claim has this name, and LimitReached at a limit.
ClaimCheck check_claim(std::string_view name, const ClaimOptions& options = {});

} // namespace tracecount
