// What a search assumes about its program, until a run shows otherwise.
//
// Each part starts at what is cheapest and true of most programs. Whoever finds it false throws
// WrongAssumption, and one loop (core/automaton/settle.hpp) starts the search again with less assumed. A
// result thus comes from a search in which all of it has held.
#pragma once

#include "core/support/assumptions/memory_layout.hpp"
#include "core/support/bytes/bytes.hpp"

#include <algorithm>
#include <stdexcept>

namespace tracecount {

/// Whether a round of a spin loop may write, if it puts the values back
/// (core/automaton/rounds/restoring.cpp). That costs every spin loop something, so it begins only when a run
/// has been found that does not end without it.
struct Restoring {
  bool is_on = false;
  std::vector<Extent> contested{}; ///< sorted; another thread uses these cells meanwhile

  bool operator==(const Restoring&) const = default;
};

struct Assumptions {
  MemoryLayout layout{};
  Restoring restoring{};
  /// Plain interleavings have each execution once (core/search/sc/robustness.hpp).
  bool is_robust = true;
  /// That needs a check along each run, since an acquiring read can meet a releasing write.
  bool has_racing_reads = false;
  /// A search that does not know of the program's equivalence meets each class once. If not, nor is it
  /// robust.
  bool meets_classes_once = true;
  /// The threads that random runs have found alike may be sorted in the keys of value classes.
  bool has_alike_threads = true;

  bool operator==(const Assumptions&) const = default;
  /// Robustness only picks a machine. The rest decides what the steps of a run are.
  [[nodiscard]] bool has_steps_of(const Assumptions& other) const {
    return layout == other.layout && restoring == other.restoring;
  }
  [[nodiscard]] bool is_well_formed() const {
    return layout.is_well_formed() && std::ranges::is_sorted(restoring.contested);
  }
};

/// Checkpoints store this.
template <> struct Encoding<Assumptions> {
  static constexpr std::uint64_t kIsRestoring = 1;
  static constexpr std::uint64_t kIsNotRobust = 2;
  static constexpr std::uint64_t kHasRacingReads = 4;
  static constexpr std::uint64_t kMeetsClassTwice = 8;
  static constexpr std::uint64_t kHasNoAlikeThreads = 16;

  static void put(std::string& out, const Assumptions& assumed) {
    tracecount::put(out, assumed.layout);
    put_varint(out, (assumed.restoring.is_on ? kIsRestoring : 0) | (assumed.is_robust ? 0 : kIsNotRobust) |
                        (assumed.has_racing_reads ? kHasRacingReads : 0) |
                        (assumed.meets_classes_once ? 0 : kMeetsClassTwice) |
                        (assumed.has_alike_threads ? 0 : kHasNoAlikeThreads));
    tracecount::put(out, assumed.restoring.contested);
  }

  static void take(std::string_view& in, Assumptions& assumed) {
    tracecount::take(in, assumed.layout);
    const std::uint64_t flags = take_varint(in);
    if (flags >= 2 * kHasNoAlikeThreads) throw MalformedBytes();
    assumed.restoring.is_on = (flags & kIsRestoring) != 0;
    assumed.is_robust = (flags & kIsNotRobust) == 0;
    assumed.has_racing_reads = (flags & kHasRacingReads) != 0;
    assumed.meets_classes_once = (flags & kMeetsClassTwice) == 0;
    assumed.has_alike_threads = (flags & kHasNoAlikeThreads) == 0;
    tracecount::take(in, assumed.restoring.contested);
  }
};

class WrongAssumption : public std::runtime_error {
public:
  enum class Cause : std::uint8_t {
    Overlap,    ///< of the accesses
    Collision,  ///< two blocks have fallen on the same addresses
    EndlessRun, ///< while `Restoring` is off
    Contest,    ///< for the cell of the one access
    NotRobust,  ///< interleavings miss executions of the model
    RacingRead, ///< they may, unless they are checked
    ClassTwice, ///< a search may meet one
    NotAlike,
  };

  WrongAssumption(const std::string& where, Cause cause, std::vector<SizedAccess> accesses = {})
      : std::runtime_error(where), cause_(cause), accesses_(std::move(accesses)) {}

  [[nodiscard]] Cause cause() const { return cause_; }
  [[nodiscard]] const std::vector<SizedAccess>& accesses() const { return accesses_; }

private:
  Cause cause_;
  std::vector<SizedAccess> accesses_;
};

} // namespace tracecount
