#pragma once

#include <stdexcept>
#include <string>

namespace tracecount::c {

/// Thrown while something is lowered. It becomes an error only when a run reaches that thing.
class Unsupported : public std::runtime_error {
public:
  Unsupported(const std::string& thing, std::string advice)
      : std::runtime_error(thing), advice_(std::move(advice)) {}
  [[nodiscard]] const std::string& advice() const { return advice_; }

private:
  std::string advice_;
};

[[noreturn]] inline void
refuse(const std::string& thing,
       std::string advice = "Rewrite it, or leave it out under #ifdef __TRACECOUNT__.") {
  throw Unsupported(thing, std::move(advice));
}

} // namespace tracecount::c
