// What decides the code that the front end makes, besides the request. New runs all have one dialect, and a
// migration of an old checkpoint brings that of its release.
#pragma once

#include "core/load/c_request.hpp"

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace llvm {
class AllocaInst;
class Function;
class Module;
} // namespace llvm

namespace tracecount::c {

/// The folder in which clang finds a dialect's headers.
inline constexpr std::string_view kOwnHeaders = "/tracecount-headers";

/// Places among the passes.
enum class Stage : std::uint8_t { Compiled, Linked, SharedCopies, AllCopies, BackOffRemoved, Simplified };

struct Dialect {
  /// Texts by their names. They come before the system's, and C gets only genmc.h.
  std::map<std::string_view, std::string_view> headers;
  std::vector<std::string> flags_for_c; ///< the user's override these
  std::vector<std::string> last_flags;
  bool unwinds_on_cancel = true;
  bool inlines_through_casts = true;
  bool studies_orders = true; ///< to spare a search events, or the machine of a weak model
  /// False for 987bd66 and before, which dropped more of a wait than is sound, and less than is useful.
  bool has_exact_waits = true;
  /// False for the same. They unwound without looking for a handler, let the library throw less, looked at
  /// dead code, kept no last words, and had small numbers for threads.
  bool is_past_format_3 = true;
  std::function<bool(const llvm::Module&)> measures_time; ///< as in passes/library/clock_use.hpp
  // A release's own checks, if it had any: of a local that is about to become registers, and of those that
  // stay.
  std::function<void(llvm::AllocaInst&)> guard_reads{};
  std::function<void(llvm::Function&)> end_frames{};
  /// Sees the module when it is at each stage, and must not change it.
  std::function<void(Stage, llvm::Module&)> watch = [](Stage /*stage*/, llvm::Module& /*module*/) {};
};

Dialect todays_dialect(const CRequest& request);

} // namespace tracecount::c
