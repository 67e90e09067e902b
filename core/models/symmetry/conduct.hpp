// Whether the rest of a program treats some spawned threads alike, as far as an automaton has met it.
//
// Lemma. Any order of threads with one code and one argument (gifts.hpp) maps executions to executions, if
//
// 1. one parent starts all of them, and joins all of them or none; no one else does;
// 2. between the first and the last start, it only starts threads, chooses, and makes *lone* accesses. Those
//    are plain, and conflict with no access of another thread;
// 3. the same holds between the first and the last join, with joins in place of starts and no choice;
// 4. they neither start nor join threads, and their results are 0 or unused;
// 5. nothing depends on their names or on the addresses of their memory (renaming.hpp).
//
// Proof. By 2, the parent's events between the starts can all be moved up to the first, and under no model do
// they order anything. By 3, those between the joins can be moved down to the last. So the threads begin at
// one point, and are awaited at one, and by 4 and 5 nothing else tells them apart. If one never ends,
// the parent has got further or less far with its joins, but in only one way, and no one can tell.
#pragma once

#include "core/models/symmetry/gifts.hpp"

#include <set>

namespace tracecount {

class Conduct {
public:
  struct Start {
    ThreadName parent{};
    FunctionId function{};
    Value argument = 0;

    auto operator<=>(const Start&) const = default;
  };
  struct Child {
    Start start;
    std::uint32_t number = 0; ///< among those of its parent, from 0
    bool varies = false;      ///< from run to run
    std::string label{};
  };

  /// Takes in the new states and steps. False if there are none.
  bool catch_up(Automaton& automaton);
  [[nodiscard]] const std::map<ThreadName, Child>& children() const { return children_; }

  [[nodiscard]] const Gifts& gifts() const { return gifts_; }

  /// Which of 1 to 4 fails, in words; empty if none does. Precondition: each of the group has been started.
  [[nodiscard]] std::string objection_to(const AlikeGroup& group, bool uses_results) const;

private:
  /// How far a parent has got.
  struct Stage {
    ThreadName parent{};
    std::uint32_t children = 0;
    std::vector<ThreadName> joined{};

    auto operator<=>(const Stage&) const = default;
  };
  struct Deed {
    ActionKind kind{};
    Location plain_cell = Location::None;

    auto operator<=>(const Deed&) const = default;
  };
  struct Cell {
    std::set<ThreadName> users; ///< at most two of each
    std::set<ThreadName> writers;
  };

  void note_state(Automaton& automaton, StateId state);
  void note_end(Automaton& automaton, StateId last);
  [[nodiscard]] bool is_lone(ThreadName parent, Deed deed) const;
  [[nodiscard]] std::string objection_at(const Stage& stage, const AlikeGroup& group) const;

  Automaton::Size seen_{.states = 1};
  Gifts gifts_;
  std::map<ThreadName, Child> children_;
  std::map<Stage, std::map<Deed, std::string>> deeds_; ///< each with a line at which it is done
  IdVector<Location, Cell> cells_;
  std::map<ThreadName, std::set<ThreadName>> joiners_;
  std::set<ThreadName> with_kin_;
  std::set<ThreadName> with_results_;
};

} // namespace tracecount
