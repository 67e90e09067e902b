#include "core/search/merging/crew/symmetry.hpp"

#include "core/support/mix.hpp"

#include <map>

namespace tracecount {
namespace {

constexpr ThreadId kMain{};

} // namespace

Symmetry::Symmetry(Automaton& automaton) : automaton_(automaton) {
  constexpr std::size_t kMostWorkers = 12; // the mirrors and the normal form grow with their square
  std::map<ThreadName, StateId> starts;
  for (const Automaton::Step& step : automaton.steps())
    if (const Action& action = automaton.action(step.from); action.kind == ActionKind::Spawn)
      starts.try_emplace(automaton.name(action.other), action.child);
  for (const auto& [name, state] : starts) starts_.push_back(state);
  for (std::size_t first = 0; first < starts_.size() && starts_.size() <= kMostWorkers; ++first)
    for (std::size_t second = first + 1; second < starts_.size(); ++second)
      swaps_held_.push_back(make_swap(first, second));
  catch_up();
  form_teams();
}

Symmetry::Swap Symmetry::make_swap(std::size_t first, std::size_t second) {
  Swap swap{first, second, {automaton_, atoms_, prepared_}};
  for (std::size_t worker = 0; worker < starts_.size(); ++worker)
    swap.mirror.pair_states(starts_[worker], starts_[worker == first    ? second
                                                     : worker == second ? first
                                                                        : worker]);
  return swap;
}

ThreadId Symmetry::owner_of(StateId state) {
  std::optional<ThreadId>& owner = owners_.grow_to(state);
  if (!owner)
    owner = *std::ranges::lower_bound(automaton_.threads(), automaton_.inspect(state).name, {},
                                      [&](ThreadId each) { return automaton_.name(each); });
  return *owner;
}

void Symmetry::note_preparations() {
  for (; steps_noted_ < automaton_.steps().size(); ++steps_noted_) {
    const Automaton::Step step = automaton_.steps()[steps_noted_];
    const Action action = automaton_.action(step.from);
    if (action.may_write() && owner_of(step.from) == kMain &&
        automaton_.inspect(step.from).kin.joined.empty())
      if (const Effect effect = effect_of(action, step.read); effect.writes())
        prepared_.grow_to(action.location) = effect.written;
  }
}

// Each mirror adds steps for the others to follow. They take turns, so that a wrong one breaks before it has
// led them far.
bool Symmetry::follow_all() {
  const std::size_t end = automaton_.steps().size();
  bool all_hold = true;
  for (Swap& swap : swaps_held_) {
    for (; swap.mirror.holds() && swap.steps_followed < end; ++swap.steps_followed)
      if (const Automaton::Step step = automaton_.steps()[swap.steps_followed]; owner_of(step.from) != kMain)
        swap.mirror.follow(step);
    all_hold &= swap.mirror.holds();
  }
  return all_hold;
}

bool Symmetry::catch_up() {
  bool all_held = true;
  for (bool is_done = false; !is_done;) {
    note_preparations();
    if (follow_all()) {
      is_done = steps_noted_ == automaton_.steps().size();
      continue;
    }
    all_held = false;
    for (Swap& swap : swaps_held_) // the steps may now say what it had to guess
      if (!swap.mirror.holds() && swap.mirror.has_guessed_idly()) swap = make_swap(swap.first, swap.second);
    std::erase_if(swaps_held_, [](const Swap& swap) { return !swap.mirror.holds(); });
  }
  if (!all_held) form_teams();
  return all_held;
}

void Symmetry::form_teams() {
  const auto mirror_of = [&](std::size_t first, std::size_t second) -> Mirror* {
    const auto found = std::ranges::find_if(
        swaps_held_, [&](const Swap& each) { return each.first == first && each.second == second; });
    return found == swaps_held_.end() ? nullptr : &found->mirror;
  };
  std::vector<std::vector<std::size_t>> teams;
  for (std::size_t worker = 0; worker < starts_.size() && !swaps_held_.empty(); ++worker) {
    const auto team = std::ranges::find_if(teams, [&](const std::vector<std::size_t>& members) {
      return std::ranges::all_of(members,
                                 [&](std::size_t member) { return mirror_of(member, worker) != nullptr; });
    });
    (team == teams.end() ? teams.emplace_back() : *team).push_back(worker);
  }
  places_.clear();
  generators_.clear();
  for (const std::vector<std::size_t>& team : teams)
    for (std::size_t place = 0; place + 1 < team.size(); ++place) {
      generators_.push_back(mirror_of(team[place], team[place + 1]));
      Place& added = places_.emplace_back();
      for (std::size_t later = place + 1; later < team.size(); ++later)
        added.with_later.push_back(mirror_of(team[place], team[later]));
    }
  for (std::size_t place = 0; place < places_.size(); ++place)
    places_[place].among_later.assign(generators_.begin() + static_cast<std::ptrdiff_t>(place) + 1,
                                      generators_.end());
  for (const Place& place : places_)
    generators_.insert(generators_.end(), place.with_later.begin() + 1, place.with_later.end());
}

bool Symmetry::agrees_with(const Symmetry& other) const {
  return starts_ == other.starts_ &&
         std::ranges::equal(swaps_held_, other.swaps_held_, [](const Swap& own, const Swap& theirs) {
           return own.first == theirs.first && own.second == theirs.second &&
                  own.mirror.agrees_with(theirs.mirror);
         });
}

// The least hash in the atom's orbit, so that all who search together come to the same normal forms.
std::uint64_t Symmetry::hash_of(Place& place, Atom atom) const {
  if (place.hashes.grow_to(atom) != 0) return place.hashes[atom];
  std::uint64_t least = place.hashes[atom] = atoms_.hash_of(atom) | 1U;
  std::vector<Atom> orbit{atom};
  for (std::size_t next = 0; next < orbit.size(); ++next)
    for (Mirror* mirror : place.among_later)
      if (const Atom image = mirror->image(orbit[next]); place.hashes.grow_to(image) == 0) {
        least = std::min(least, place.hashes[image] = atoms_.hash_of(image) | 1U);
        orbit.push_back(image);
      }
  const std::uint64_t hash = mix(least) | 1U;
  for (const Atom each : orbit) place.hashes[each] = hash;
  return hash;
}

void Symmetry::fill_row(Place& place, Atom atom) const {
  const std::size_t width = place.with_later.size() + 1;
  place.rows.resize(std::max(place.rows.size(), (raw(atom) + 1) * width));
  for (std::size_t index = 0; index < width; ++index)
    place.rows[raw(atom) * width + index] =
        hash_of(place, index == 0 ? atom : place.with_later[index - 1]->image(atom));
}

void Symmetry::normalise(std::span<Part> parts) {
  bool has_swapped = false;
  for (Place& place : places_) {
    const std::size_t width = place.with_later.size() + 1;
    scores_.assign(width, 0);
    for (const Part& part : parts) {
      if (part.role == 0) continue;
      const std::size_t row = raw(part.atom) * width;
      if (row >= place.rows.size() || place.rows[row] == 0) fill_row(place, part.atom);
      const std::uint64_t factor = 2 * part.role * 0x9E3779B97F4A7C15U + 1;
      for (std::size_t index = 0; index < width; ++index) scores_[index] += factor * place.rows[row + index];
    }
    const auto best = std::ranges::min_element(scores_, {}, [&](std::uint64_t score) {
      return std::pair(std::ranges::count(scores_, score), score);
    });
    if (best == scores_.begin()) continue;
    Mirror& mirror = *place.with_later[static_cast<std::size_t>(best - scores_.begin()) - 1];
    for (Part& part : parts) part.atom = mirror.image(part.atom);
    has_swapped = true;
  }
  swaps_ += has_swapped ? 1 : 0;
}

std::size_t Symmetry::bytes() const {
  constexpr std::size_t kBytesOfAtom = 64;
  std::size_t sum = atoms_.size() * (kBytesOfAtom + places_.size() * sizeof(std::uint64_t));
  for (const Place& place : places_) sum += place.rows.capacity() * sizeof(std::uint64_t);
  for (const Swap& swap : swaps_held_) sum += swap.mirror.bytes();
  return sum;
}

} // namespace tracecount
