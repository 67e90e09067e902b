// Shares the logarithm of a count among the steps that cause it.
//
// A branching of the sleep-set search is a row of questions. Does the first of its steps go now, or is it
// overtaken? If it is, does the second? And which option does the step that goes take? Write p for the share
// of the remaining executions that agree with an answer. Along any execution the product of all 1 / p is the
// count, since the shares telescope from all executions down to one. Each log(1 / p) is booked to the step
// that was asked about, and the books are averaged over executions. That is the chain rule for the entropy of
// a uniform execution.
//
// If the program has independent parts, the count below a node is the product of theirs. So a question about
// one part has the same p as in that part alone, and its steps get the logarithm of its own count.
//
// A line's sum is split among its *rivals*, the lines that have overtaken it. Each gets the entropy of the
// question, in so far as it is the one that does the overtaking.
#pragma once

#include "core/search/branchings.hpp"
#include "tracecount/explain.hpp"

namespace tracecount {

class Ledger {
public:
  /// All that it is given must come from one automaton, and each gets the same say.
  void add(const Branchings& branchings);

  /// Sets the lists of factors, scaled so that they multiply to the executions.
  void write_into(Explanation& explanation, Automaton& automaton) const;

private:
  /// For each sleeper, the entropy that waits for the step that will wake it.
  using Owed = std::map<StateId, double>;
  struct Arrival {
    double chance = 0;
    Owed owed{};
  };
  struct Account {
    double sum = 0;
    std::map<StateId, double> rivals{};
  };

  void ask(const Branching& branching, const Arrival& here, IdVector<BranchingId, Arrival>& arrivals);
  void book_options(const Branching::Choice& choice, std::span<const Branching::Way> ways, double chance);
  void pass_on(const Branching::Way& way, const Arrival& here, IdVector<BranchingId, Arrival>& arrivals);

  std::map<StateId, Account> accounts_;
};

} // namespace tracecount
