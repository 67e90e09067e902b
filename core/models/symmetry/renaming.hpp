// Whether a program does the same when some of its threads get each other's names.
//
// A thread's blocks go with its name, so their addresses change, and each pointer to one. We *pair* each
// thread's first state with that of its new name, and follow each step that a search has met with the step of
// the partner on the renamed value. If paired states always have the renamed event, the renaming maps those
// runs to runs. One that compares or hashes addresses, or looks at a name, shows as a pair that differs.
#pragma once

#include "core/models/symmetry/gifts.hpp"

#include <boost/container/small_vector.hpp>

namespace tracecount {

class Renaming {
public:
  /// Each of the group's first threads gets the name and the gifts of the next, and the last those of the
  /// first.
  Renaming(const AlikeGroup& group, std::size_t threads, const Gifts& gifts);

  /// Follows the new steps. `partners` is another automaton of the program, which no search uses. Gives a
  /// line at which a pair differs, or nothing.
  std::string catch_up(Automaton& automaton, Automaton& partners);

private:
  // NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors never allocates
  struct Known {
    boost::container::small_vector<StateId, 1> partners;
    boost::container::small_vector<std::size_t, 2> steps; ///< that leave it
  };
  struct Task {
    std::size_t step;
    StateId partner;
  };

  [[nodiscard]] ThreadName renamed(ThreadName name) const;
  Value renamed_word(Value word);
  Value renamed(const Action& action, Value value);
  void look_as(StateId state);
  bool pair(StateId state, StateId partner);
  bool follow(Automaton::Step step, StateId partner);

  std::map<ThreadName, ThreadName> names_;
  std::map<Address, Block> gifts_;
  bool renames_gifts_ = false;     ///< their parent knows them by their own addresses
  Automaton* automaton_ = nullptr; ///< these two during `catch_up`
  Automaton* partners_ = nullptr;
  IdVector<StateId, Known> known_;
  std::size_t steps_seen_ = 0;
  std::vector<Task> tasks_;
};

} // namespace tracecount
