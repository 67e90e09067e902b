// Verdicts in the forms that CI servers and code hosts show.
#pragma once

#include "tracecount/verify.hpp"

#include <span>

namespace tracecount {

struct TestVerdict {
  TestCase test; ///< or the name of a program that is none
  Verification verification;
  double seconds = 0;
};

/// JUnit's XML. A bug is a failure, and a search that is incomplete an error.
std::string verdicts_as_junit(std::string_view suite, std::span<const TestVerdict> verdicts);

/// SARIF 2.1.0. A bug is an error with its schedule as a code flow, and a search that is incomplete a
/// warning.
std::string verdicts_as_sarif(std::span<const TestVerdict> verdicts);

} // namespace tracecount
