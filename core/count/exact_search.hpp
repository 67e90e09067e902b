// The order in which everything exact tries the engines: `memo` first, and D(P) where that cannot go on.
#pragma once

#include "core/count/memo/model_memo.hpp"

namespace tracecount {

struct ExactSearch {
  std::size_t memory_mib = kDefaultMemoryMib;
  std::size_t jobs = 1; ///< only a plain count of no fixed length uses more than one
  Endings* endings = nullptr;
  bool picks_executions = false; ///< by their numbers, from the finished `memo`
  Mechanisms without{};
  /// A search of fixed length is one turn, so that its result does not depend on the clock.
  std::optional<std::uint64_t> most_steps{};
  /// Called once, with the new `memo`. It may put off the deadline.
  std::function<void(ModelMemo&)> before_turns{};
  /// Called about four times a second while `memo` runs. False ends the search.
  std::function<bool(ModelMemo&)> after_turn{};
  /// Called once, before `memo` is dropped, with the status in which it has ended.
  std::function<void(ModelMemo&, MemoStatus)> from_memo{};
  /// Called if `memo` has too little memory, and the program has a D(P). Gives whether it has
  /// finished.
  std::function<bool()> by_trust{};
};

enum class ExactEnd : std::uint8_t { Done, Stopped, OutOfMemory };

/// Throws WrongAssumption, so it belongs inside `settle`.
ExactEnd search_exactly(const ExecutablePtr& executable, const ExactSearch& search, const Deadline& deadline);

} // namespace tracecount
