// What one pilot trial has met.
#pragma once

#include "estimators/population/look_ahead/look_ahead.hpp"

#include <algorithm>

namespace tracecount {

class Notebook {
public:
  enum class Page : std::uint32_t { Root };
  struct Entry {
    std::size_t first_trait = 0;
    std::size_t first_edge = 0;
    std::uint32_t traits = 0;
    std::uint32_t depth = 0;
    std::uint32_t executions = 0; ///< among its children
    Page relative = Page::Root;   ///< of its family, that was kept in its place; the root if there is none
    float log_ratio = 0;          ///< of its guess to that of the relative
    double log_weight = 0;        ///< if it was kept
  };

  Notebook() { pages_.add({}); }

  Page add(std::span<const Trait> traits, std::size_t depth) {
    const Page page = pages_.add(
        {traits_.size(), 0, static_cast<std::uint32_t>(traits.size()), static_cast<std::uint32_t>(depth)});
    traits_.insert(traits_.end(), traits.begin(), traits.end());
    return page;
  }
  void note_child(Page parent, Page child) { edges_.emplace_back(parent, child); }
  void note_execution(Page parent) { ++pages_[parent].executions; }
  void note_value(double logarithm) { log_value_ = logarithm; }
  void note_relative(Page dropped, Page kept, double log_ratio) {
    pages_[dropped].relative = kept;
    pages_[dropped].log_ratio = static_cast<float>(log_ratio);
  }
  /// It has been kept, and its children follow.
  void note_expansion(Page page, double log_weight) {
    pages_[page].log_weight = log_weight;
    pages_[page].first_edge = edges_.size();
    expanded_.push_back(page);
  }

  [[nodiscard]] const IdVector<Page, Entry>& pages() const { return pages_; }
  /// Of the pilot.
  [[nodiscard]] double log_value() const { return log_value_; }
  /// By rising depth.
  [[nodiscard]] const std::vector<Page>& expanded() const { return expanded_; }
  [[nodiscard]] std::span<const Trait> traits_of(Page page) const {
    return std::span(traits_).subspan(pages_[page].first_trait, pages_[page].traits);
  }
  template <class Visit> void for_each_child(Page page, Visit visit) const {
    for (std::size_t edge = pages_[page].first_edge; edge < edges_.size() && edges_[edge].first == page;
         ++edge)
      visit(edges_[edge].second);
  }
  [[nodiscard]] std::size_t bytes() const {
    return pages_.size() * sizeof(Entry) + traits_.size() * sizeof(Trait) +
           edges_.size() * sizeof(edges_.front());
  }

private:
  IdVector<Page, Entry> pages_;
  std::vector<Trait> traits_;
  std::vector<std::pair<Page, Page>> edges_;
  std::vector<Page> expanded_;
  double log_value_ = -1;
};

/// Drops the oldest until there are no more than that, but never the one whose pilot has found the most. A
/// guess that has strayed from those nodes can only come back if it still sees them beside its own.
inline void keep_latest(std::vector<Notebook>& notebooks, std::size_t most) {
  while (notebooks.size() > most) {
    const bool is_best = std::ranges::max_element(notebooks, {}, &Notebook::log_value) == notebooks.begin();
    notebooks.erase(notebooks.begin() + (is_best ? 1 : 0));
  }
}

} // namespace tracecount
