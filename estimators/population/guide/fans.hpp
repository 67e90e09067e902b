// The choices that a thread makes in a row, as one choice among the different states that they lead to.
#pragma once

#include "core/automaton/automaton.hpp"

#include <cmath>

namespace tracecount {

struct Fan {
  struct End {
    StateId state{};
    std::vector<Option> way{}; ///< one of those that lead there
    double chance = 0;         ///< if all options are as likely
  };

  std::vector<End> ends{}; ///< none if they are too many
  double width = 0;        ///< one over the least chance

  [[nodiscard]] bool is_wide() const {
    constexpr double kLeastWidth = 15.5;
    return ends.empty() || width > kLeastWidth;
  }
};

class Fans {
public:
  explicit Fans(Automaton& automaton) : automaton_(automaton) {}

  /// A library's whims are no part of a fan.
  [[nodiscard]] bool chooses(StateId state) const {
    return automaton_.action(state).kind == ActionKind::Choose && !automaton_.action(state).is_whim;
  }

  /// The reference lasts.
  const Fan& from(StateId chooser) {
    const auto [known, is_new] = fans_.try_emplace(chooser);
    if (is_new) known->second = spread(chooser);
    return known->second;
  }

  /// In steps of the automaton.
  [[nodiscard]] std::uint64_t work() const { return work_; }

private:
  /// Different states, in the order met.
  struct Level {
    std::vector<Fan::End> ends{};
    boost::unordered_flat_map<std::size_t, std::size_t> places{};

    void add(StateId state, const std::vector<Option>& way, double chance) {
      const auto [place, is_new] = places.try_emplace(raw(state), ends.size());
      if (is_new) ends.push_back({state, way});
      ends[place->second].chance += chance;
    }
  };

  Fan spread(StateId chooser) {
    const std::uint64_t most_work = work_ + 8 * kMostOptions;
    Level last;
    for (Level open{{{chooser, {}, 1}}}; !open.ends.empty();)
      for (auto& [state, way, chance] : std::exchange(open, {}).ends) {
        const std::size_t options = automaton_.action(state).options();
        if ((work_ += options + way.size() / 64) > most_work) return {};
        way.emplace_back();
        for (std::size_t option = 0; option < options; ++option) {
          const StateId next = automaton_.next(state, static_cast<Value>(option));
          way.back() = make_id<Option>(option);
          (chooses(next) ? open : last).add(next, way, chance / static_cast<double>(options));
        }
      }
    const double least = std::ranges::min(last.ends, {}, &Fan::End::chance).chance;
    return {std::move(last.ends), least > 0 ? 1 / least : HUGE_VAL};
  }

  Automaton& automaton_;
  std::map<StateId, Fan> fans_;
  std::uint64_t work_ = 0;
};

} // namespace tracecount
