// The things that a state of a machine is made of, as far as they can name a thread.
#pragma once

#include "core/automaton/automaton.hpp"
#include "core/support/mix.hpp"

namespace tracecount {

enum class Atom : std::uint32_t { None = ~0U };

/// Numbers thread states, locations, and values at a location.
class Atoms {
public:
  struct Meaning {
    StateId state = StateId::Absent;
    Location location = Location::None;
    std::optional<Value> value{};
  };

  Atom of(StateId state) { return number(of_states_.grow_to(state), {.state = state}); }
  Atom of(Location location) { return number(of_locations_.grow_to(location), {.location = location}); }
  Atom of(Location location, Value value) {
    return number(of_values_[{static_cast<std::uint32_t>(location), value}],
                  {.location = location, .value = value});
  }
  /// It does not depend on the order in which atoms were numbered.
  [[nodiscard]] std::uint64_t hash_of(Atom atom) const {
    const Meaning& meaning = meanings_[atom];
    return mix(mix(raw(meaning.state) << 32U | raw(meaning.location)) +
               (meaning.value ? mix(static_cast<std::uint64_t>(*meaning.value) + 1) + 1 : 0));
  }
  [[nodiscard]] Meaning operator[](Atom atom) const { return meanings_[atom]; }
  [[nodiscard]] std::size_t size() const { return meanings_.size(); }

private:
  Atom number(std::optional<Atom>& known, const Meaning& meaning) {
    return known ? *known : *(known = meanings_.add(meaning));
  }

  IdVector<Atom, Meaning> meanings_;
  IdVector<StateId, std::optional<Atom>> of_states_;
  IdVector<Location, std::optional<Atom>> of_locations_;
  boost::unordered_flat_map<std::pair<std::uint32_t, Value>, std::optional<Atom>> of_values_;
};

} // namespace tracecount
