// All interleavings without a preemption, then all with at most one, and so on (Musuvathi and Qadeer, PLDI
// 2007). A *preemption* is a switch away from a thread that could have gone on.
//
// There are no sleep sets and no persistent sets, which are not sound under a bound. But where the last
// thread cannot go on, any may move at no cost. What lies below then depends only on the state and on the
// preemptions that are left, and more of them allow more. So such a node is skipped if its state has been met
// with at least as many.
#pragma once

#include "core/search/first_look/walk.hpp"
#include "core/search/preemptions/waiting.hpp"
#include "core/search/sc/sc_machine.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

namespace tracecount {

class FewPreemptions {
public:
  /// The states that it has met take about `memory_bytes` at most; with 0 it keeps none.
  FewPreemptions(ExecutablePtr executable, std::size_t memory_bytes);
  FewPreemptions(const FewPreemptions&) = delete;
  FewPreemptions& operator=(const FewPreemptions&) = delete;
  ~FewPreemptions() = default;

  /// Goes on until the deadline, or until it has finished one more bound. Does nothing once the bound cuts no
  /// run.
  void run(const Deadline& deadline);

  /// It has tried every interleaving with at most so many preemptions.
  [[nodiscard]] std::optional<std::uint32_t> finished_bound() const { return finished_; }
  [[nodiscard]] bool has_tried_all() const { return finished_ && forks_.empty() && !has_cut_; }
  [[nodiscard]] const Findings& findings() const { return walk_.findings(); }
  [[nodiscard]] bool has_met_an_end() const { return has_met_an_end_; }
  [[nodiscard]] std::uint64_t skipped() const { return skipped_; }
  Automaton& automaton() { return machine_.automaton(); }

private:
  struct Fork {
    std::size_t depth = 0;
    std::size_t first_turn = 0; ///< its turns lie in `turns_` from there on
    std::uint32_t left = 0;     ///< preemptions
    Agent goes_on = Agent::None;
  };

  void visit(std::uint32_t left);
  bool could_go_on(Agent thread);
  bool is_new(std::uint32_t left);

  ScMachine machine_;
  Waiting waiting_{machine_.automaton()};
  NoFacts facts_;
  Walk<ScMachine> walk_{machine_, facts_};
  Walk<ScMachine>::Node node_;
  std::vector<Fork> forks_;
  std::vector<Turn> turns_;
  boost::unordered_flat_map<std::string, std::uint32_t> met_; ///< with the most preemptions that were left
  std::size_t memory_bytes_;
  std::size_t bytes_met_ = 0;
  std::optional<std::uint32_t> finished_;
  bool has_cut_ = false;        ///< in this round
  bool has_met_an_end_ = false; ///< of a complete execution
  std::uint64_t skipped_ = 0;
};

} // namespace tracecount
