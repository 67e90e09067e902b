#include "core/search/merging/crew/epilogue.hpp"

#include "tracecount/errors.hpp"

#include <set>

namespace tracecount {

void Epilogue::forget() {
  cells_.clear();
  tried_.clear();
}

const std::vector<Location>& Epilogue::cells_used_by(StateId main) {
  if (const auto known = cells_.find(main); known != cells_.end()) return known->second;
  std::vector<Location> open;
  for (Location cell{}; raw(cell) < automaton_.location_count(); cell = make_id<Location>(raw(cell) + 1))
    if (footprints_.may_use_value(main, cell)) open.push_back(cell);
  std::set<Location> cells;
  Atoms& atoms = symmetry_.atoms();
  while (!open.empty()) {
    const Location cell = open.back();
    open.pop_back();
    if (!cells.insert(cell).second) continue;
    for (const Atom image : symmetry_.orbits().of(atoms.of(cell)).atoms)
      open.push_back(atoms[image].location);
  }
  return cells_[main] = {cells.begin(), cells.end()};
}

bool Epilogue::is_new(StateId main, const Image& image, bool is_complete) {
  const std::vector<Location>& used = cells_used_by(main);
  seen_.clear();
  for (const Atom atom : image)
    if (const Location cell = symmetry_.atoms()[atom].location;
        cell == Location::None || std::ranges::binary_search(used, cell))
      seen_.push_back(atom);
  std::ranges::sort(seen_);
  const std::string key = encode(main) + encode(is_complete) + encode(seen_);
  if (tried_.find(key)) return false;
  tried_.insert(key, {});
  return true;
}

bool Epilogue::runs_well(StateId main, const Image& image, bool is_complete) {
  constexpr ThreadId kMain{};
  World world(automaton_);
  world.set_state(kMain, main);
  for (const Atom atom : image) {
    const Atoms::Meaning meaning = symmetry_.atoms()[atom];
    if (meaning.value)
      world.set_value(automaton_, meaning.location, *meaning.value);
    else
      world.set_state(symmetry_.owner_of(meaning.state), meaning.state);
  }
  for (std::size_t events = 0; world.enabled(automaton_, kMain); ++events)
    if (events == kMostEvents ||
        is_one_of(automaton_.action(world.state(kMain)).kind, ActionKind::Spawn, ActionKind::Choose) ||
        refusal_of([&] { world.step(automaton_, {kMain}); }))
      return false;
  const Action& last = automaton_.action(world.state(kMain));
  return !last.rehearses && (is_one_of(last.kind, ActionKind::Ended, ActionKind::Exited)
                                 ? is_complete
                                 : last.kind == ActionKind::Join && !is_complete);
}

bool Epilogue::ends_well(StateId main, const World& leaf, bool is_complete) {
  Atoms& atoms = symmetry_.atoms();
  Image first;
  for (const StateId state : leaf.states())
    if (automaton_.action(state).kind == ActionKind::Ended) first.push_back(atoms.of(state));
  const std::vector<Location>& used = cells_used_by(main);
  for (const Location cell : used) first.push_back(atoms.of(cell, leaf.value(automaton_, cell)));
  if (!is_new(main, first, is_complete)) return true;
  for (Location cell{}; raw(cell) < automaton_.location_count(); cell = make_id<Location>(raw(cell) + 1))
    if (!std::ranges::binary_search(used, cell))
      first.push_back(atoms.of(cell, leaf.value(automaton_, cell)));
  for (std::vector<Image> open{first}; !open.empty();) {
    const Image image = std::move(open.back());
    open.pop_back();
    if (!runs_well(main, image, is_complete)) return false;
    for (const Sitter& sitter : symmetry_.orbits().seating()) {
      if (sitter.with_next == nullptr) continue;
      Image next = image;
      for (Atom& atom : next) atom = sitter.with_next->image(atom);
      if (is_new(main, next, is_complete)) open.push_back(std::move(next));
    }
  }
  return true;
}

} // namespace tracecount
