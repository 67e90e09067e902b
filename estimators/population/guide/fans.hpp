// The choices that a thread makes in a row, as one choice among the different states that they lead to.
#pragma once

#include "core/automaton/automaton.hpp"

#include <boost/unordered/unordered_flat_set.hpp>

namespace tracecount {

class Fans {
public:
  using Way = std::vector<Option>;

  explicit Fans(Automaton& automaton) : automaton_(automaton) {}

  /// A library's whims are no part of a fan.
  [[nodiscard]] bool chooses(StateId state) const {
    return automaton_.action(state).kind == ActionKind::Choose && !automaton_.action(state).is_whim;
  }

  /// One way to each end. Empty if they are too many. The reference lasts.
  const std::vector<Way>& from(StateId chooser) {
    const auto [known, is_new] = fans_.try_emplace(chooser);
    if (is_new) known->second = find_ways(chooser);
    return known->second;
  }

  /// In steps of the automaton.
  [[nodiscard]] std::uint64_t work() const { return work_; }

private:
  std::vector<Way> find_ways(StateId chooser) {
    constexpr std::uint64_t kMostSteps = 8 * kMostOptions;
    const std::uint64_t most_work = work_ + kMostSteps;
    std::vector<Way> ends;
    boost::unordered_flat_set<std::size_t> seen{raw(chooser)};
    for (std::vector<std::pair<StateId, Way>> open{{chooser, {}}}; !open.empty();) {
      auto [state, way] = std::move(open.back());
      open.pop_back();
      const std::size_t options = automaton_.action(state).options();
      if ((work_ += options + way.size()) > most_work) return {};
      way.emplace_back();
      for (std::size_t option = 0; option < options; ++option) {
        const StateId next = automaton_.next(state, static_cast<Value>(option));
        if (!seen.insert(raw(next)).second) continue;
        way.back() = make_id<Option>(option);
        if (chooses(next))
          open.emplace_back(next, way);
        else
          ends.push_back(way);
      }
    }
    return ends;
  }

  Automaton& automaton_;
  std::map<StateId, std::vector<Way>> fans_;
  std::uint64_t work_ = 0;
};

} // namespace tracecount
