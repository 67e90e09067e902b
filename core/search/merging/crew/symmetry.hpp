// Which workers are peers, with a mirror between each and the next.
//
// It starts from the hope that all workers are, and seats them again whenever a mirror breaks.
#pragma once

#include "core/search/merging/crew/orbits.hpp"

#include <set>

namespace tracecount {

inline constexpr ThreadId kMainThread{};

class Symmetry {
public:
  enum class Worker : std::uint32_t {};
  struct Pair {
    Worker first{};
    Worker second{};

    auto operator<=>(const Pair&) const = default;
  };
  /// Checkpoints store this, field by field.
  struct Terms {
    std::vector<StateId> starts;
    std::vector<Pair> refuted;
    std::vector<Pair> swapped;
    std::vector<Mirror::Terms> mirrors; ///< one for each of those
  };

  /// The workers are the threads that `main` has been seen to start. Beyond that memory, none has peers.
  Symmetry(Automaton& automaton, std::size_t most_bytes);
  Symmetry(const Symmetry&) = delete;
  Symmetry& operator=(const Symmetry&) = delete;
  ~Symmetry() = default;

  Atoms& atoms() { return atoms_; }
  Orbits& orbits() { return orbits_; }
  [[nodiscard]] bool is_whole() const { return !orbits_.is_broken(); }
  ThreadId owner_of(StateId state);
  /// Absent for a thread that is no worker.
  [[nodiscard]] StateId start_of(ThreadId thread) const {
    return starts_by_thread_.has(thread) ? starts_by_thread_[thread] : StateId::Absent;
  }

  [[nodiscard]] bool is_behind() const;
  /// Each mirror follows some of the automaton's new steps. False if one has broken since the last call, so
  /// that the seats are new, and what was merged before is void.
  bool follow_some();

  // These are for searchers whose automata number things alike.
  [[nodiscard]] Terms terms() const;
  void learn(const Terms& other);
  bool accepts(const Terms& other);

  [[nodiscard]] std::size_t bytes() const;

private:
  struct Swap {
    Mirror mirror;
    std::size_t steps_known = 0; ///< when it was made
    std::size_t steps_followed = 0;
  };

  [[nodiscard]] Swap make_swap(Pair pair);
  bool may_swap(Pair pair);
  void seat_workers();
  void note_preparations();

  Automaton& automaton_;
  std::size_t most_bytes_;
  bool is_too_large_ = false;
  Atoms atoms_;
  Orbits orbits_{atoms_};
  IdVector<StateId, std::optional<ThreadId>> owners_;
  Preparations prepared_;
  std::size_t steps_noted_ = 0;
  IdVector<Worker, StateId> starts_;
  IdVector<ThreadId, StateId> starts_by_thread_;
  std::map<Pair, Swap> swaps_;
  std::set<Pair> refuted_;
};

} // namespace tracecount
