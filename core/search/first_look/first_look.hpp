// A look for shallow bugs, in turns beside a full search. That search goes depth first, so in a large program
// it may never get back to the early switch that a bug needs.
//
// All that it reports is a real run of the program under its model. It proves nothing but `finished_bound`.
#pragma once

#include "core/automaton/executable.hpp"
#include "tracecount/deadline.hpp"

namespace tracecount {

class FirstLook {
public:
  /// It keeps to a small part of the memory that the search has.
  FirstLook(ExecutablePtr executable, std::size_t memory_mib);
  FirstLook(const FirstLook&) = delete;
  FirstLook& operator=(const FirstLook&) = delete;
  ~FirstLook();

  /// Whether the code has anything that a look could find, such as an assertion or a lock, and any run may
  /// show it.
  static bool may_pay(const Bytecode& program);

  /// Goes on for about that long, or for that many random runs. Throws as a search does.
  void look(double seconds, const Deadline& deadline,
            std::size_t runs = std::numeric_limits<std::size_t>::max());
  /// For a program that has an endless run, and so no full search. Looks at runs that are fair, until the
  /// deadline or a deadlock. Throws as a search does, but not for that run.
  void look_past_endless_run(const Deadline& deadline);

  [[nodiscard]] const Findings& findings() const { return findings_; }
  /// It has tried every interleaving with at most so many preemptions.
  [[nodiscard]] std::optional<std::uint32_t> finished_bound() const { return finished_bound_; }

private:
  struct Lookers;

  void take_turns(double seconds, const Deadline& deadline, std::size_t runs);

  ExecutablePtr executable_;
  std::size_t most_bytes_; ///< for each of its parts
  std::unique_ptr<Lookers> lookers_;
  std::uint64_t seed_ = 0;
  bool is_fair_ = false;
  Findings findings_;
  std::optional<std::uint32_t> finished_bound_;
};

} // namespace tracecount
