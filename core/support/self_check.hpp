// Preconditions and invariants. They are checked if TRACECOUNT_SELF_CHECK is on, and otherwise only compiled.
// A broken one is our fault and never the user's, so it aborts.
#pragma once

#include <cstdio>
#include <cstdlib>

namespace tracecount {

inline constexpr bool kSelfCheck = TRACECOUNT_SELF_CHECK != 0;

[[noreturn]] inline void fail_self_check(const char* condition, const char* file, int line) {
  static_cast<void>(
      std::fprintf(stderr, "%s:%d: tracecount's self-check failed: %s\n", file, line, condition));
  std::abort();
}

} // namespace tracecount

#define TRACECOUNT_ASSERT(...)                                                                               \
  (!::tracecount::kSelfCheck || (__VA_ARGS__)                                                                \
       ? void()                                                                                              \
       : ::tracecount::fail_self_check(#__VA_ARGS__, __FILE__, __LINE__))
