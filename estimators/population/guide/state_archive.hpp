// The states into which a value has taken a thread, each with a run that gets there. Going on from the one
// that has been tried least finds a rare value one step at a time (Go-Explore, Ecoffet et al. 2021).
#pragma once

#include "estimators/population/guide/run_record.hpp"
#include "estimators/population/signs.hpp"

namespace tracecount {

class StateArchive {
public:
  /// The last step of the run has taken its thread to that state. The run must have ended before the next
  /// call of `least_tried`.
  void note(const std::shared_ptr<std::vector<Taken>>& run, const StateSigns& signs, bool is_try) {
    constexpr std::size_t kMostAtPoint = 400;
    const std::uint64_t thread = raw(run->back().turn.thread);
    auto place = places_.find(raw(combine(signs.state, thread)));
    if (place == places_.end()) {
      if (++at_point_[raw(combine(signs.point, thread))] > kMostAtPoint) return;
      place = places_.emplace(raw(combine(signs.state, thread)), entries_.size()).first;
      entries_.push_back({run, run->size()});
    }
    entries_[place->second].tries += is_try ? 1 : 0;
  }

  /// The steps up to that state, which counts as a try. Empty once each has had enough.
  std::span<const Taken> least_tried() {
    constexpr std::size_t kEnoughTries = 40;
    const auto least = std::ranges::min_element(entries_, {}, &Entry::tries);
    if (least == entries_.end() || least->tries++ >= kEnoughTries) return {};
    return std::span(*least->run).first(least->steps);
  }

private:
  struct Entry {
    std::shared_ptr<const std::vector<Taken>> run;
    std::size_t steps = 0;
    std::size_t tries = 0;
  };

  std::vector<Entry> entries_;
  boost::unordered_flat_map<std::uint64_t, std::size_t> places_;
  boost::unordered_flat_map<std::uint64_t, std::size_t> at_point_;
};

} // namespace tracecount
