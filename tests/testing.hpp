// What the tests share: Catch2 in either version, seeded properties, and short ways to count.
#pragma once

#include "core/count/count.hpp"
#include "core/lang/compiler.hpp"
#include "core/lang/parser.hpp"
#include "proofs-checks/subjects.hpp"
#include "tracecount/generators.hpp"

#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_test_macros.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <cstdlib>
#include <sstream>

namespace tracecount::testing {

using checks::load;

struct Silent final : rc::detail::TestListener {
  void onTestCaseFinished(const rc::detail::CaseDescription& /*description*/) override {}
  void onShrinkTried(const rc::detail::CaseDescription& /*shrink*/, bool /*accepted*/) override {}
  void onTestFinished(const rc::detail::TestMetadata& /*metadata*/,
                      const rc::detail::TestResult& /*result*/) override {}
};

inline constexpr bool kSanitized = TRACECOUNT_SANITIZED != 0;

/// TRACECOUNT_EFFORT=K runs K times as many cases, from the seed K.
inline int effort() {
  const char* setting = std::getenv("TRACECOUNT_EFFORT");
  return setting == nullptr ? 1 : std::stoi(setting);
}

/// The sanitizer builds are some 20 times as slow, and run a third of the cases.
inline int scaled(int cases) { return (kSanitized ? (cases + 2) / 3 : cases) * effort(); }

template <class Property> void for_all(int cases, Property property) {
  rc::detail::TestParams parameters;
  parameters.seed = static_cast<std::uint64_t>(effort());
  parameters.maxSuccess = scaled(cases);
  Silent silent;
  const rc::detail::TestResult result =
      rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters, silent);
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  INFO(message.str());
  CHECK(result.is<rc::detail::SuccessResult>());
}

/// Runs the body of a property, and discards a case that is too large for it.
template <class Body> void unless_too_large(Body body) {
  try {
    body();
  } catch (const LimitReached&) {
    RC_DISCARD("too large");
  }
}

inline std::string source_path(const std::string& path) { return TRACECOUNT_SOURCE_DIR "/" + path; }

/// A file of examples/, with its param N if `size` is given.
inline ExecutablePtr example(const std::string& name, const std::string& size = "", Model model = Model::Sc) {
  CompileOptions options;
  if (!size.empty()) options.defines["N"] = size;
  return prepare(lang::compile(lang::parse(read_text(source_path("examples/" + name + ".conc"))), options),
                 model);
}

inline Count count_with(Engine engine, const ExecutablePtr& executable) {
  return count(executable, {.engine = engine}).executions;
}

/// What `action` throws as an `Error`; empty if it does not.
template <class Error, class Action> std::string message_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

inline void check_contains(const std::string& text, const std::string& part) {
  CAPTURE(text, part);
  CHECK(text.find(part) != std::string::npos);
}

inline constexpr std::array kAllEngines{Engine::Brute, Engine::Memo, Engine::Trust};

} // namespace tracecount::testing
