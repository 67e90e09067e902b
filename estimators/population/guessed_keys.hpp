// The keys by which a population merges its members.
//
// The state of a C thread holds its name, so no two workers are ever equal. While `main` waits to join one,
// that seldom matters, and these keys leave the names out. Nothing checks it. Nodes with one key may thus
// have different counts, which costs variance and no bias if the survivor of a merge is drawn by its weight
// (Chen 1992). The crews of `memo` do check, but what they learn depends on the order of the search, and a
// seed's estimate must not.
#pragma once

#include "core/search/merging/merging.hpp"
#include "core/search/sc/sc_machine.hpp"

namespace tracecount {

template <InterleavingMachine M> class GuessedKeys {
public:
  explicit GuessedKeys(M& machine) : machine_(machine), automaton_(machine.automaton()) {}

  /// If not, the key is the machine's own.
  [[nodiscard]] bool is_guess(const typename M::State& state) const {
    return std::is_same_v<M, ScMachine> && automaton_.program().threads_have_names &&
           automaton_.action(machine_.world(state).state(ThreadId{})).kind == ActionKind::Join;
  }

  void put_key(std::string& key, const typename M::State& state, const SleepSet& asleep) {
    if constexpr (std::is_same_v<M, ScMachine>)
      if (is_guess(state)) {
        nameless_ = state;
        for (auto thread = make_id<ThreadId>(1); state.states().has(thread);
             thread = make_id<ThreadId>(raw(thread) + 1))
          nameless_.set_state(thread, first_like(state.state(thread)));
        return machine_.put_key(key += '\1', nameless_, asleep);
      }
    machine_.put_key(key += '\0', state, asleep);
  }

private:
  /// The first state that was met and differs from this one only in its name.
  StateId first_like(StateId state) {
    StateId& first = firsts_.grow_to(state);
    if (first != StateId::Absent || state == StateId::Absent) return first;
    ThreadState thread = automaton_.inspect(state);
    thread.name = ThreadName::None;
    std::string bytes;
    thread.pack(*automaton_.executable(), bytes);
    if (const std::optional<std::string_view> known = by_bytes_.find(bytes))
      return first = decode<StateId>(*known);
    by_bytes_.insert(bytes, encode(state));
    return first = state;
  }

  M& machine_;
  Automaton& automaton_;
  IdVector<StateId, StateId> firsts_;
  ByteTable by_bytes_;
  World nameless_;
};

} // namespace tracecount
