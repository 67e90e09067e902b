#include "core/c/dialect.hpp"

#include "core/c/passes/library/clock_use.hpp"

namespace tracecount::c {

Dialect todays_dialect() {
  return {.headers =
              {
#include "headers.inc"
              },
          .flags_for_c = {"-fcommon"}, // old C defines a variable in a header
          .last_flags = {"-g", "-fwrapv"},
          .measures_time = measures_time};
}

} // namespace tracecount::c
