// The points of a run at which a first look takes the processor away from a thread.
//
// Only an access to a cell that threads share can be one. Half of the points are drawn from all such accesses
// of a run, as in PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010). The others draw a place
// in the code first, so their chance does not shrink with the rounds that other loops make.
#pragma once

#include "core/automaton/automaton.hpp"

#include <random>

namespace tracecount {

class ChangePoints {
public:
  /// From what the earlier runs have shown.
  void draw(std::size_t number, std::mt19937_64& random);
  /// Notes that the thread, in this state, is about to make a step. True if that is one of the points.
  bool is_at_one(Automaton& automaton, ThreadId thread, StateId state);

private:
  struct Visits {
    std::size_t now = 0;
    std::size_t most = 0; ///< in any run

    void add() { most = std::max(most, ++now); }
  };
  struct Point {
    std::optional<Pc> place; ///< empty for any
    std::size_t visit = 0;
  };
  struct Users {
    ThreadId first = ThreadId::None;
    bool has_others = false;
  };

  std::vector<Point> points_;
  std::vector<Pc> places_;
  IdVector<Pc, Visits> visits_;
  Visits all_;
  IdVector<Location, Users> users_;
  IdVector<StateId, std::optional<Pc>> place_of_;
};

} // namespace tracecount
