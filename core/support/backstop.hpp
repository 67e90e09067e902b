// The time limit that no loop can forget.
//
// A search looks at its deadline where it can stop and keep all that it has. But one of its steps can be
// long, and a new loop may not look at all. So the few things that all work goes through, such as a step of
// an automaton or of the interpreter, also *poll* the innermost backstop of their thread. That throws once
// its deadline has been over for a moment, which leaves the orderly way the first chance.
#pragma once

#include "tracecount/deadline.hpp"
#include "tracecount/errors.hpp"

#include <cstdint>

namespace tracecount {

/// What was under way is broken off in the middle, and must not be resumed.
class Overrun : public LimitReached {
public:
  using LimitReached::LimitReached;
};

class Backstop {
public:
  explicit Backstop(Deadline deadline);
  Backstop(const Backstop&) = delete;
  Backstop& operator=(const Backstop&) = delete;
  ~Backstop();

  /// Of the innermost one, for who waits and cannot poll.
  static Deadline deadline() { return innermost == nullptr ? Deadline() : innermost->deadline_; }

  /// `work` is in steps of an automaton, or whatever takes about as long.
  static void poll(std::size_t work = 1) {
    if ((unchecked_work += work) >= kWorkBetweenLooks) [[unlikely]]
      look();
  }

  /// For a loop over the threads that runs within another such loop. With thousands of them, one step of a
  /// search can take a second.
  static void poll_loop(std::size_t rounds) {
    constexpr std::size_t kRoundsInStep = 64;
    if (rounds >= kRoundsInStep) [[unlikely]]
      poll(rounds / kRoundsInStep);
  }

private:
  /// A step of D(P) can take a millisecond on a very long run.
  static constexpr std::size_t kWorkBetweenLooks = 128;
  static inline thread_local std::size_t unchecked_work = 0;
  static inline thread_local Backstop* innermost = nullptr;

  static void look();

  Deadline deadline_;
  Backstop* outer_;
  std::optional<Stopwatch> since_passed_;
};

} // namespace tracecount
