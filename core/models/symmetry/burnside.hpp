// The executions up to orders of alike threads, as a sum of plain counts.
//
// By Burnside's lemma, their number is the mean over all orders g of the executions that g leaves as they
// are. An order keeps each location's mo, so it leaves an execution only if the threads that it moves write
// to no memory but their own. Those in one cycle of g must also read the same writes. Such a copy of a reader
// is consistent under every model, and steers no one. So these executions are those of a *term*: the program
// in which one thread of each cycle must not write, and the others are left out.
//
// Of n threads, C(n, w) · d(n − w, r) orders move all but w, in r cycles, where
// d(m, r) = (m − 1) · (d(m − 1, r) + d(m − 2, r − 1)).
//
// An execution that any order of a group leaves, other than the identity, is also left by a swap. So if the
// term of a swap is 0, as it is when each thread writes, no further term of that group is needed.
#pragma once

#include "core/automaton/executable.hpp"
#include "tracecount/count.hpp"

#include <functional>
#include <numeric>

namespace tracecount {

class BurnsideSum {
public:
  /// For each group, a place among its `parts_`.
  using Term = std::vector<std::size_t>;

  explicit BurnsideSum(ExecutablePtr executable);

  /// The number of orders, by which the sum is divided.
  [[nodiscard]] const Count& orders() const { return orders_; }
  [[nodiscard]] std::size_t groups() const { return parts_.size(); }
  /// The term of the program itself, which has all its bugs.
  [[nodiscard]] Term identity() const { return Term(groups()); }
  [[nodiscard]] Term swap_in(std::size_t group) const;
  [[nodiscard]] std::size_t kinds_of_orders(std::size_t group) const { return parts_[group].size(); }
  /// Whether it is none of those.
  static bool is_further(const Term& term) {
    return std::accumulate(term.begin(), term.end(), std::size_t{0}) > 1;
  }
  /// As far as they move only the groups that are marked. Throws LimitReached for too many.
  [[nodiscard]] std::vector<Term> further_terms(const std::vector<bool>& may_move) const;

  [[nodiscard]] Count weight_of(const Term& term) const;
  [[nodiscard]] ExecutablePtr program_of(const Term& term) const;

  struct Counted {
    Count at_least;
    bool is_exact = false;
  };
  /// Asks for the terms that are needed, beginning with the identity, until one is not exact.
  Counted add_up(const std::function<Counted(const Term&)>& count) const;

private:
  struct Part {
    std::size_t free = 0;
    std::size_t readers = 0;
    Count weight;
  };
  static std::vector<Part> parts_of(const AlikeGroup& group);

  ExecutablePtr executable_;
  std::vector<std::vector<Part>> parts_; ///< the identity first, and then a swap
  Count orders_ = 1;
};

} // namespace tracecount
