// What a litmus test asks about its final states.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace tracecount {

/// One step of a proposition in postfix order.
struct Term {
  enum class Kind : std::uint8_t { True, Equals, Not, And, Or } kind = Kind::True;
  std::string name{};
  std::int64_t value = 0;
};

struct Question {
  enum class Quantifier : std::uint8_t { Exists, NotExists, ForAll };

  std::string test; ///< its name
  Quantifier quantifier = Quantifier::ForAll;
  std::vector<Term> proposition{};
  std::string text{};               ///< of the whole condition
  std::vector<std::string> shown{}; ///< globals; a register is one too, which its thread writes last of all
};

} // namespace tracecount
