// A guess at f(node), the executions below a node of the sleep-set search. The population keeps a node with a
// probability that follows its weight times this guess. Any positive guess that is fixed before the trials
// leaves their mean as it is; a good one only makes them agree (a twisted particle filter, Whiteley and Lee
// 2014).
//
// log f is taken to be a term for the node's depth, plus one for each of its *traits* (traits.hpp). The terms
// are fitted to pilot trials, whose values have no part in the estimate.
#pragma once

#include "core/support/ids.hpp"

#include <cstdint>
#include <span>

namespace tracecount {

/// A hash; traits that collide share a term.
enum class Trait : std::uint16_t {};
inline constexpr std::size_t kTraits = std::size_t{1} << 16U;

/// What one pilot trial has met.
class Notebook {
public:
  enum class Page : std::uint32_t { Root };

  Notebook() { pages_.add({}); }

  Page add(std::span<const Trait> traits, std::size_t depth);
  void note_child(Page parent, Page child) { edges_.emplace_back(parent, child); }
  void note_execution(Page parent) { ++pages_[parent].executions; }
  /// It has been kept, and its children follow. `weight` is on one scale for all of its depth.
  void note_expansion(Page page, double weight) {
    pages_[page].weight = weight;
    pages_[page].first_edge = edges_.size();
    expanded_.push_back(page);
  }

private:
  friend class LookAhead;
  struct Entry {
    std::size_t first_trait = 0;
    std::size_t traits = 0;
    std::size_t depth = 0;
    std::size_t first_edge = 0;
    std::size_t executions = 0; ///< among its children
    double weight = 0;          ///< 0 if it was not kept
  };

  IdVector<Page, Entry> pages_;
  std::vector<Trait> traits_;
  std::vector<std::pair<Page, Page>> edges_;
  std::vector<Page> expanded_; ///< by rising depth
};

/// Workers get this as bytes.
struct LookAheadTerms {
  IdVector<Trait, double> of_trait{}; ///< empty if there is no guess
  std::vector<double> of_depth{};
};

class LookAhead {
public:
  explicit LookAhead(LookAheadTerms terms = {}) : terms_(std::move(terms)) {}

  [[nodiscard]] const LookAheadTerms& terms() const { return terms_; }
  [[nodiscard]] bool is_idle() const { return terms_.of_trait.empty(); }
  [[nodiscard]] double log_guess(std::span<const Trait> traits, std::size_t depth) const;

  /// Goes backwards through the nodes that the pilot has expanded. The value of each is the sum over its
  /// children, with the guess standing in for those that were not kept. `rate` is at most 1.
  void learn(const Notebook& notebook, double rate);

private:
  struct Sample {
    std::span<const Trait> traits;
    double log_value;
    double weight;
  };
  /// Of the nodes of one depth.
  void fit(const std::vector<Sample>& samples, std::size_t depth, double rate);

  LookAheadTerms terms_;
  struct Sums {
    double found = 0;
    double guessed = 0;
  };
  IdVector<Trait, Sums> sums_;
};

} // namespace tracecount
