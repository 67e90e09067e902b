// What each thread state may still access, read off the steps that the automaton has met so far. That gives
// persistent sets, and leaves the cells that no one will use out of the keys.
//
// Lemma. Below a node that the search has closed, no run leaves the footprints, if
//
// 1. the footprint of a state has its own access, and the footprint of each state to which a step that was
// met
//    leads from it (`rebuild` makes it so, and `absorb` checks each later step);
// 2. the same holds of the values written to a watched cell (`absorb`), and each step tells what it writes
//    there (`is_blind_to_rest`);
// 3. each step of a run that a short cut skips has been met all the same, or is in a run that it does not
//    skip (the lemma of that short cut);
// 4. nothing reads memory but by a step. The search for leaks does, so it keeps all cells in the key, and
//    endings add what they show (`LearnedMerging::put_key`).
//
// Proof. Take the program in which a thread stops after any step not yet met. For it the footprints are
// right, so the search covers all its maximal traces below the node, and has made a new step if any can be
// reached. That step has been checked in turn, so there is none left, and the two programs are the same
// there.
#pragma once

#include "core/search/interleaving_machine.hpp"

#include <span>

namespace tracecount {

class Footprints {
public:
  /// Only some keys ask for `join_plan`, and noting joins would cost the others a pass now and then.
  enum class Joins : std::uint8_t { Ignored, Noted };

  Footprints(Automaton& automaton, Rivals rivals, Joins joins)
      : automaton_(automaton), rivals_(rivals), joins_(joins) {}

  /// Makes the footprints the least that cover these steps, and leaves later ones to `catch_up`. They then
  /// depend only on the steps and on the watched cells. Precondition: it has seen no later ones.
  void rebuild(Automaton::Size known);
  [[nodiscard]] Automaton::Size known_at_rebuild() const { return known_; }
  [[nodiscard]] bool is_behind() const { return steps_seen_ != automaton_.steps().size() || has_new_watch_; }
  /// Takes in the new steps.
  void catch_up() {
    if (is_behind()) holds_ &= absorb();
  }
  /// False if one has been too small since the last rebuild.
  [[nodiscard]] bool holds() const { return holds_; }

  [[nodiscard]] bool is_quiet(StateId state) const { return kinds_[states_[state].kind].conflicts.empty(); }

  [[nodiscard]] bool may_conflict(StateId state, ThreadId /*thread*/, StateId other) const {
    const std::uint64_t* future = words(states_[other].future).data();
    return std::ranges::any_of(kinds_[states_[state].kind].conflicts,
                               [&](Bit bit) { return test(future, bit); });
  }
  [[nodiscard]] bool may_release(StateId state, ThreadId thread, StateId other) const;

  [[nodiscard]] bool may_access(StateId state, Location location) const {
    const std::uint64_t* future = words(states_[state].future).data();
    return std::ranges::any_of(cells_[location].kinds,
                               [&](KindId kind) { return test(future, kinds_[kind].bit); });
  }
  [[nodiscard]] bool may_overwrite(StateId state, Location location) const {
    const std::uint64_t* future = words(states_[state].future).data();
    return std::ranges::any_of(cells_[location].kinds, [&](KindId kind) {
      return kinds_[kind].access.writes && test(future, kinds_[kind].bit);
    });
  }
  CellUse use_of(StateId state, Location location) {
    const SetId future = states_[state].future;
    KnownUse& known = known_uses_[(raw(future) * kStrideOfUses + raw(location)) & (known_uses_.size() - 1)];
    if (known.future != future || known.location != location || known.bits != bits_) [[unlikely]]
      known = {future, location, static_cast<std::uint32_t>(bits_), find_use(state, location)};
    return known.use;
  }
  /// By anyone, at any time.
  [[nodiscard]] bool is_written_weakly(Location location) const {
    return cells_.has(location) && std::ranges::any_of(cells_[location].kinds, [&](KindId kind) {
             return kinds_[kind].access.writes && kinds_[kind].access.is_weak &&
                    !kinds_[kind].access.is_birth;
           });
  }
  /// The reference lasts until the next call.
  const JoinPlan& join_plan(StateId state);
  [[nodiscard]] bool may_use_value(StateId state, Location location) const {
    return cells_.has(location) && cells_[location].value_used != Bit::None &&
           test(words(states_[state].future).data(), cells_[location].value_used);
  }

  /// All that the cell can ever hold; empty if that is not known. The first call makes the footprints too
  /// small, and from the next rebuild on they also tell which of these values each state may write.
  std::vector<Value> values_of(Location location);
  /// Precondition: `values_of` has given the value.
  [[nodiscard]] bool may_write(StateId state, Location location, Value value) const {
    const auto known = cells_[location].written.find(value);
    return known != cells_[location].written.end() &&
           test(words(states_[state].future).data(), known->second);
  }

  /// Whether the thread, after its first join, has joined every thread that has an access in conflict with
  /// its own.
  [[nodiscard]] bool is_aloof(ThreadName thread) const;

  /// Adds the cells whose values some thread may still use. Precondition: the list is sorted.
  void add_live_cells(const World& world, std::vector<Location>& cells);
  /// Appends the changed cells whose values some thread may still use.
  void put_live_memory(std::string& key, const World& world);

  /// Those for whose values `values_of` has been asked.
  [[nodiscard]] std::vector<Location> watched_cells() const;

  [[nodiscard]] std::size_t bytes() const;

private:
  /// Wider sets would cost more at each node than their precision saves.
  static constexpr std::size_t kMostWords = 256;

  static constexpr std::size_t kStrideOfUses = 1237;

  enum class Bit : std::uint32_t { Joins, None = ~0U };
  enum class KindId : std::uint32_t {};
  enum class PlaceId : std::uint32_t {}; ///< a kind of access at one call stack
  enum class SetId : std::uint32_t { Empty };

  /// Accesses that conflict with the same things.
  struct AccessKind {
    Location location = Location::None;
    bool writes = false;
    bool locks = false;
    bool uses_value = false;
    ThreadName name = ThreadName::None;
    std::vector<Address> held;
    std::vector<ThreadName> joined;
    bool joined_all = false;
    bool is_plain = false; ///< these three are told apart only where it matters
    bool is_weak = false;
    bool peeks = false;
    bool is_birth = false; ///< of a block
    bool joins = false;    ///< instead of an access
  };
  struct Kind {
    AccessKind access;
    Bit bit = Bit::None;
    std::vector<Bit> conflicts{};
  };
  struct Cell {
    Bit value_used = Bit::None;
    std::vector<KindId> kinds;
    enum class Watch : std::uint8_t { Off, Wanted, On, GivenUp } watch = Watch::Off;
    boost::container::flat_map<Value, Bit> written;
  };
  struct State {
    KindId kind{};
    PlaceId place{};
    SetId future = SetId::Empty;
  };

  struct KnownUse {
    SetId future = SetId::Empty;
    Location location = Location::None;
    std::uint32_t bits = 0; ///< that there were then
    CellUse use{};
  };

  [[nodiscard]] CellUse find_use(StateId state, Location location) const;
  /// Sets have a fixed, bounded width. Bits past it wrap around, which only makes a footprint larger.
  [[nodiscard]] bool test(const std::uint64_t* set, Bit bit) const {
    return ((set[(raw(bit) / 64) & (width_ - 1)] >> (raw(bit) % 64)) & 1U) != 0;
  }
  [[nodiscard]] std::span<const std::uint64_t> words(SetId set) const {
    return {&sets_[raw(set) * width_], width_};
  }
  /// A new state inherits its predecessor's footprint, less what no state at its place was known to access.
  /// False if a footprint was too small.
  bool absorb();
  SetId intern_scratch();
  void unite_futures_in_scratch(const World& world);
  SetId united(SetId a, SetId b);
  SetId with_kind(SetId set, KindId kind);
  SetId intersected(SetId a, SetId b);
  SetId with_bit(SetId set, Bit bit);
  /// What the step writes to a watched cell.
  [[nodiscard]] std::optional<std::pair<Location, Value>> watched_write(const Automaton::Step& step) const;
  /// Gives the number of all bits.
  std::size_t number_watched_values(std::span<const Automaton::Step> steps);
  State classify(StateId state);
  KindId kind_of(const Action& action, const ThreadState& thread);
  [[nodiscard]] bool can_interfere(const AccessKind& pending, const AccessKind& future) const;

  Automaton& automaton_;
  Rivals rivals_;
  Joins joins_;
  bool holds_ = true;
  bool has_new_watch_ = false;
  bool watches_ = false;
  IdVector<StateId, State> states_;
  IdVector<KindId, Kind> kinds_;
  ByteTable kind_ids_;
  ByteTable place_ids_;
  IdVector<PlaceId, SetId> futures_at_; ///< of all states at a place, at the last rebuild
  IdVector<Location, Cell> cells_;
  boost::container::flat_map<Location, Bit> used_cells_; ///< each `value_used`, close together
  std::size_t bits_ = raw(Bit::Joins) + 1;               ///< without those of values, which follow them
  std::size_t width_ = 1;                                ///< words in a set; a power of two
  std::vector<std::uint64_t> sets_;
  IdVector<SetId, std::pair<std::size_t, std::size_t>> used_words_; ///< outside this range a set has no bit
  ByteTable set_ids_;
  IdVector<SetId, std::optional<JoinPlan>> join_plans_;
  std::vector<KnownUse> known_uses_;
  std::vector<std::uint64_t> scratch_;
  Automaton::Size known_;
  std::size_t steps_seen_ = 0;
  std::string buffer_;
};

} // namespace tracecount
