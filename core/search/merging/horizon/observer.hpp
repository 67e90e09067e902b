// A thread that only reads, again and again, a few cells with a few values. Its automaton can be built whole,
// and then says for how many steps two of its states behave alike.
#pragma once

#include "core/automaton/automaton.hpp"

#include <set>

namespace tracecount {

class Observer {
public:
  enum class Class : std::uint32_t {};
  using Steps = std::uint32_t;
  enum class Progress : std::uint8_t { Unfinished, Ready, Failed };
  /// A thread is worthwhile if it reads often, and its cells are written about as often. Most of its
  /// automaton could otherwise never be reached.
  enum class Pick : std::uint8_t { Worthwhile, Any };

  /// Judges by the steps that the automaton has met. Empty if no thread is of the kind.
  static std::optional<Observer> find(Automaton& automaton, Pick pick, std::optional<ThreadId> only = {});

  /// Builds a part of the automaton, on every value that the cells are known to take. After the last part it
  /// finds the classes.
  Progress prepare(std::size_t most_bytes);
  /// Whether no step so far writes another value to its cells. This and the rest need it to be ready.
  bool is_closed();

  [[nodiscard]] ThreadId thread() const { return thread_; }
  /// Equal for states that make the same accesses for so many steps, whatever they read, and then come to the
  /// same action.
  [[nodiscard]] Class class_within(StateId state, Steps steps) const;
  /// Whether further steps would tell it from others of that class.
  [[nodiscard]] bool differs_later(StateId state, Steps steps) const {
    return splits_[last_splits_[places_[state]]].steps > steps;
  }
  [[nodiscard]] std::size_t bytes() const;

private:
  enum class Place : std::uint32_t { None }; ///< among its states, from 1
  enum class SplitId : std::uint32_t {};
  /// From that many steps on, a state is in that class.
  struct Split {
    Steps steps;
    Class into;
    SplitId before;
  };
  /// A list of places for each place.
  struct Edges {
    std::vector<Place> all;
    IdVector<Place, std::uint32_t> ends{0};
    [[nodiscard]] std::span<const Place> of(Place place) const {
      const std::uint32_t first = ends[make_id<Place>(raw(place) - 1)];
      return std::span(all).subspan(first, ends[place] - first);
    }
  };

  Observer(Automaton& automaton, ThreadId thread);
  [[nodiscard]] bool is_fit(Pick pick) const;
  Place place_of(StateId state);
  std::vector<Value>& values_of(Location location);
  bool follow(StateId state);
  bool refine();
  [[nodiscard]] Edges predecessors() const;
  std::vector<Place> split_classes(std::vector<Place>& dirty, Steps steps);
  [[nodiscard]] Class class_of(Place place) const { return splits_[last_splits_[place]].into; }

  Automaton* automaton_;
  ThreadId thread_;
  std::map<Location, std::vector<Value>> values_;
  std::set<Location> cells_; ///< that it reads
  IdVector<StateId, Place> places_;
  IdVector<Place, StateId> states_{StateId::Absent};
  Edges successors_;
  IdVector<SplitId, Split> splits_;
  IdVector<Place, SplitId> last_splits_;
  IdVector<Class, std::uint32_t> sizes_;
  std::size_t steps_checked_ = 0;
};

} // namespace tracecount
