// What any order of the workers does to an atom, given only the mirrors that swap neighbours.
//
// Workers that can trade places are *peers*, and sit on neighbouring *seats*. An atom *mentions* some of
// them, each in a role: the state of worker 2 that has just read `&node[0]` mentions worker 2 as its owner
// and worker 0 as the one read. Its *orbit* has one atom for each way to fill those roles, so the image of an
// atom under any order is one look in a table.
//
// Lemma. If `fill_table` succeeds, every product of mirrors acts on the orbit as the order of the seats that
// it makes, so two products that make one order are equal there.
// Proof. The table maps the ways to fill the roles onto the orbit. `fill_table` checks, for each way and each
// mirror, that the mirror's image is the entry with those two seats swapped. By induction that holds for
// products.
//
// Mirrors that rest on guessed values need not be like that. One of them is then refuted.
#pragma once

#include "core/search/merging/crew/mirror.hpp"

#include <span>

namespace tracecount {

enum class Seat : std::uint32_t {};

struct Sitter {
  ThreadId thread{};
  StateId start{};
  Seat first_peer{};
  Seat end_of_peers{};
  Mirror* with_next = nullptr; ///< null for the last of its peers
};
using Seating = IdVector<Seat, Sitter>;

/// The seat to which each worker goes. It keeps peers among themselves.
using Reseating = IdVector<Seat, Seat>;

class Orbits {
public:
  enum class Id : std::uint32_t { None = ~0U };
  struct Mention {
    std::uint32_t role = 0;
    Seat seat{};

    auto operator<=>(const Mention&) const = default;
  };
  struct Orbit {
    std::vector<Atom> atoms;
    std::uint64_t hash = 0; ///< the same for all who search together
    std::uint32_t table = 0;
    std::uint32_t mentions = 0; ///< of each of its atoms
    bool has_several_roles = false;
  };

  explicit Orbits(Atoms& atoms) : atoms_(atoms) {}

  /// Forgets all orbits.
  void reset(Seating seating);
  [[nodiscard]] const Seating& seating() const { return seating_; }

  /// Whether a mirror no longer holds. Any question about an atom can break one.
  [[nodiscard]] bool is_broken() const {
    return std::ranges::any_of(
        seating_, [](const Sitter& each) { return each.with_next != nullptr && !each.with_next->holds(); });
  }

  /// If that breaks a mirror, the atom is alone in its orbit.
  Id id_of(Atom atom) {
    if (!entries_.has(atom) || entries_[atom].orbit == Id::None) [[unlikely]]
      explore(atom);
    return entries_[atom].orbit;
  }
  /// This reference and the next last until a new orbit is met.
  const Orbit& of(Atom atom) { return orbits_[id_of(atom)]; }
  /// By role, and then by seat. No order that leaves these seats alone changes the atom.
  std::span<const Mention> mentions(Atom atom) {
    const std::size_t count = of(atom).mentions;
    return {mentions_.data() + entries_[atom].first_mention, count};
  }
  Atom image(Atom atom, const Reseating& reseating);

  [[nodiscard]] std::size_t bytes() const;

private:
  struct Entry {
    Id orbit = Id::None;
    std::uint32_t first_mention = 0;
  };
  using Mentions = std::vector<Mention>;
  using Filling = std::pair<Atom, Mentions>;
  static constexpr std::uint32_t kEmpty = ~0U;

  void explore(Atom atom);
  [[nodiscard]] std::vector<Atom> reach_from(Atom atom) const;
  [[nodiscard]] Atom swapped(Atom atom, std::size_t low, std::size_t high) const;
  [[nodiscard]] Mentions find_mentions(Atom atom) const;
  /// Every way to fill the roles, with its atom. Empty if a mirror does not fit.
  std::vector<Filling> fill_table(std::uint32_t table, Filling first);
  std::uint32_t add_row();
  std::size_t place_in(std::uint32_t table, const Mentions& mentions);

  Atoms& atoms_;
  Seating seating_;
  IdVector<Atom, Entry> entries_;
  IdVector<Id, Orbit> orbits_;
  Mentions mentions_;
  /// A table is a tree of rows with a cell for each seat. The last mention picks an atom, and the others a
  /// row.
  std::vector<std::uint32_t> rows_;
  Mentions moved_;
};

} // namespace tracecount
