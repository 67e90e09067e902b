// A guess at f(node), the executions below a node of the sleep-set search. The population keeps a node with a
// probability that follows its weight times this guess. Any positive guess that is fixed before the trials
// leaves their mean as it is; a good one only makes them agree (a twisted particle filter, Whiteley and Lee
// 2014).
//
// log f is taken to be a term for the node's depth, plus a small network over its *traits* (traits.hpp). Each
// trait has a row of numbers, and the rows of a node are added up. The first sum counts as it is. Each other
// one is a hidden unit, which lets the worth of one trait depend on the rest.
#pragma once

#include "core/support/bytes/bytes.hpp"
#include "core/support/ids.hpp"

#include <array>
#include <cmath>
#include <span>

namespace tracecount {

/// A hash; traits that collide share a row. An odd one is *fine*: it tells single states or values apart,
/// which says little about other nodes. So it learns slowly, and has no part in the hidden units.
enum class Trait : std::uint16_t {};
inline constexpr std::size_t kTraits = std::size_t{1} << 16U;
constexpr bool is_fine(Trait trait) { return raw(trait) % 2 == 1; }
/// A thread has given up, or would if it went on alone. The guess starts out against such nodes: while the
/// pilots follow them, they meet no execution to learn from.
inline constexpr Trait kDoomed{0};

template <> struct Encoding<float> {
  static void put(std::string& out, float value) { put_varint(out, std::bit_cast<std::uint32_t>(value)); }
  static void take(std::string_view& in, float& value) {
    value = std::bit_cast<float>(static_cast<std::uint32_t>(take_varint(in)));
  }
};

/// Workers get this as bytes. Without rows there is no guess.
struct LookAhead {
  static constexpr std::size_t kWidth = 16;
  static constexpr float kLeak = 0.05F;
  using Row = std::array<float, kWidth>;

  /// A guess is mostly the time to fetch its rows, so each has one line of the cache.
  struct alignas(sizeof(Row)) Line {
    Row row{};
  };

  std::vector<Line> rows{};       ///< of the even traits
  std::vector<float> of_fine{};   ///< the terms of the odd ones
  std::vector<float> of_hidden{}; ///< the weight of each unit; the first is not used
  std::vector<double> of_depth{};

  /// A hidden unit is a leaky rectifier whose corner is rounded from -1 to 1. A count is smooth in the
  /// numbers of threads at each place, and sharp corners take far longer to fit it.
  static float unit(float sum) {
    const float rise = rise_at(sum);
    return kLeak * sum + rise * rise / 4 + (sum - 1 + std::fabs(sum - 1)) / 2;
  }
  static float slope_of_unit(float sum) { return kLeak + rise_at(sum) / 2; }
  /// sum + 1, kept within 0 and 2. It has no branch, so that all units are computed at once.
  static float rise_at(float sum) { return 1 + (std::fabs(sum + 1) - std::fabs(sum - 1)) / 2; }

  /// Nearly flat, with a little noise so that the hidden units differ.
  static LookAhead untrained();

  [[nodiscard]] bool is_idle() const { return rows.empty(); }
  [[nodiscard]] Row& row(Trait trait) { return rows[raw(trait) / 2U].row; }
  [[nodiscard]] Row sums(std::span<const Trait> traits) const;
  /// Without the term for the depth.
  [[nodiscard]] double log_guess(const Row& sums) const;
  [[nodiscard]] double log_guess(std::span<const Trait> traits, std::size_t depth) const;
};

template <> struct Encoding<LookAhead::Line> {
  static void put(std::string& out, const LookAhead::Line& line) {
    for (const float number : line.row) tracecount::put(out, number);
  }
  static void take(std::string_view& in, LookAhead::Line& line) {
    for (float& number : line.row) tracecount::take(in, number);
  }
};

} // namespace tracecount
