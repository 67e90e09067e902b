#include "core/c/dialect.hpp"

#include "core/c/passes/library/clock_use.hpp"

#include <llvm/Config/llvm-config.h>

namespace tracecount::c {

Dialect todays_dialect(const CRequest& request) {
  Dialect dialect{.headers =
                      {
#include "headers.inc"
                      },
                  .flags_for_c = {"-fcommon"}, // old C defines a variable in a header
                  .last_flags = {"-g", "-UNDEBUG", "-Wp,-UNDEBUG", "-Wsource-uses-openmp",
                                 "-Wno-error=source-uses-openmp"},
                  .measures_time = measures_time};
  if (!request.finds(Tolerable::Arithmetic)) dialect.last_flags.emplace_back("-fwrapv");
  // Without an optimiser, this is the one way to have clang mark the lives of locals.
  if (request.finds(Tolerable::DeadLocals))
    dialect.last_flags.insert(dialect.last_flags.end(), {"-Xclang", "-fsanitize-address-use-after-scope"});
  // As builtins they would never unwind, and a thread that is cancelled in one would skip its cleanups.
  if (LLVM_VERSION_MAJOR > 14)
    for (const char* name : {"printf", "fprintf", "vprintf", "vfprintf"})
      dialect.last_flags.push_back(std::string("-fno-builtin-") + name);
  if (request.thorough) dialect.last_flags.emplace_back("-D_GLIBCXX_ASSERTIONS");
  return dialect;
}

} // namespace tracecount::c
