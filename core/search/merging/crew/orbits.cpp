#include "core/search/merging/crew/orbits.hpp"

#include <set>

namespace tracecount {

void Orbits::reset(Seating seating) {
  seating_ = std::move(seating);
  entries_.clear();
  orbits_.clear();
  mentions_.clear();
  rows_.clear();
}

std::vector<Atom> Orbits::reach_from(Atom atom) const {
  std::vector<Atom> reached{atom};
  std::set<Atom> seen{atom};
  for (std::size_t next = 0; next < reached.size(); ++next, Backstop::poll(seating_.size()))
    for (const Sitter& sitter : seating_)
      if (sitter.with_next != nullptr)
        if (const Atom image = sitter.with_next->image(reached[next]);
            image != reached[next] && seen.insert(image).second)
          reached.push_back(image);
  return reached;
}

Atom Orbits::swapped(Atom atom, std::size_t low, std::size_t high) const {
  const auto swap_with_next = [&](std::size_t seat) {
    atom = seating_[make_id<Seat>(seat)].with_next->image(atom);
  };
  for (std::size_t seat = high; seat-- > low;) swap_with_next(seat);
  for (std::size_t seat = low + 1; seat < high; ++seat) swap_with_next(seat);
  return atom;
}

// Two peers have one role if to swap them leaves the atom as it is. The commonest role is not mentioned.
Orbits::Mentions Orbits::find_mentions(Atom atom) const {
  Mentions mentions;
  std::uint32_t role = 0;
  for (Seat first{}; seating_.has(first); first = seating_[first].end_of_peers) {
    std::vector<std::vector<std::size_t>> roles;
    for (std::size_t seat = raw(first); seat < raw(seating_[first].end_of_peers); ++seat) {
      const auto same = std::ranges::find_if(roles, [&](const std::vector<std::size_t>& seats) {
        return swapped(atom, seats.back(), seat) == atom;
      });
      (same == roles.end() ? roles.emplace_back() : *same).push_back(seat);
    }
    roles.erase(std::ranges::max_element(roles, {}, &std::vector<std::size_t>::size));
    for (const std::vector<std::size_t>& seats : roles) {
      ++role;
      for (const std::size_t seat : seats) mentions.push_back({role, make_id<Seat>(seat)});
    }
  }
  return mentions;
}

std::uint32_t Orbits::add_row() {
  if (rows_.size() + seating_.size() >= kEmpty) throw std::bad_alloc();
  rows_.resize(rows_.size() + seating_.size(), kEmpty);
  return static_cast<std::uint32_t>(rows_.size() - seating_.size());
}

std::size_t Orbits::place_in(std::uint32_t table, const Mentions& mentions) {
  std::size_t place = table + raw(mentions.front().seat);
  for (const Mention& mention : std::span(mentions).subspan(1)) {
    if (rows_[place] == kEmpty) {
      const std::uint32_t row = add_row();
      rows_[place] = row;
    }
    place = rows_[place] + raw(mention.seat);
  }
  return place;
}

std::vector<Orbits::Filling> Orbits::fill_table(std::uint32_t table, Filling first) {
  const std::size_t first_place = place_in(table, first.second);
  rows_[first_place] = static_cast<std::uint32_t>(first.first);
  std::vector<Filling> fillings{std::move(first)};
  for (std::size_t next = 0; next < fillings.size(); ++next, Backstop::poll(seating_.size()))
    for (Seat seat{}; seating_.has(seat); seat = make_id<Seat>(raw(seat) + 1)) {
      Mirror* mirror = seating_[seat].with_next;
      if (mirror == nullptr) continue;
      const Atom image = mirror->image(fillings[next].first);
      const auto neighbour = make_id<Seat>(raw(seat) + 1);
      moved_ = fillings[next].second;
      for (Mention& each : moved_)
        each.seat = each.seat == seat ? neighbour : each.seat == neighbour ? seat : each.seat;
      std::ranges::sort(moved_);
      const std::size_t place = place_in(table, moved_);
      if (rows_[place] == kEmpty) {
        rows_[place] = static_cast<std::uint32_t>(image);
        fillings.emplace_back(image, moved_);
      }
      if (rows_[place] != raw(image)) mirror->refute();
      if (!mirror->holds()) return {};
    }
  return fillings;
}

// The roles are numbered on the atom with the least hash, so that they do not depend on which was met first.
void Orbits::explore(Atom atom) {
  const std::vector<Atom> reached = reach_from(atom);
  const Atom seed = *std::ranges::min_element(reached, {}, [&](Atom each) { return atoms_.hash_of(each); });
  Orbit orbit{.hash = atoms_.hash_of(seed)};
  std::vector<Filling> fillings;
  if (Mentions mentions = reached.size() == 1 ? Mentions() : find_mentions(seed); !mentions.empty())
    fillings = fill_table(orbit.table = add_row(), {seed, std::move(mentions)});
  // Mirrors that all hold have left the atom alone, or have filled a table that has it.
  if (std::ranges::count(fillings, atom, &Filling::first) == 0) {
    for (const Sitter& sitter : seating_)
      if (sitter.with_next != nullptr && sitter.with_next->image(atom) != atom && !is_broken())
        sitter.with_next->refute();
    fillings.assign(1, {atom, {}});
  }
  const Mentions& roles = fillings.front().second;
  orbit.mentions = static_cast<std::uint32_t>(roles.size());
  orbit.has_several_roles = !roles.empty() && roles.front().role != roles.back().role;
  for (const auto& [member, mentions] : fillings) {
    Entry& entry = entries_.grow_to(member);
    if (entry.orbit == orbits_.next_id()) continue;
    entry = {orbits_.next_id(), static_cast<std::uint32_t>(mentions_.size())};
    mentions_.insert(mentions_.end(), mentions.begin(), mentions.end());
    orbit.atoms.push_back(member);
  }
  orbits_.add(std::move(orbit));
}

Atom Orbits::image(Atom atom, const Reseating& reseating) {
  const std::span<const Mention> own = mentions(atom);
  if (own.empty()) return atom;
  std::uint32_t cell = orbits_[entries_[atom].orbit].table;
  if (own.size() == 1) return Atom{rows_[cell + raw(reseating[own.front().seat])]};
  moved_.assign(own.begin(), own.end());
  for (Mention& each : moved_) each.seat = reseating[each.seat];
  std::ranges::sort(moved_);
  for (const Mention& each : moved_) cell = rows_[cell + raw(each.seat)];
  TRACECOUNT_ASSERT(cell != kEmpty);
  return Atom{cell};
}

std::size_t Orbits::bytes() const {
  return entries_.capacity() * (sizeof(Entry) + sizeof(Atom)) + orbits_.capacity() * sizeof(Orbit) +
         mentions_.capacity() * sizeof(Mention) + rows_.capacity() * sizeof(std::uint32_t);
}

} // namespace tracecount
