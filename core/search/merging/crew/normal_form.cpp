#include "core/search/merging/crew/normal_form.hpp"

#include <utility>

namespace tracecount {

void NormalForm::colour_by(std::span<const Part> parts, const Pinned& pinned) {
  colours_.assign(orbits_.seating().size(), 0);
  is_linked_.assign(colours_.size(), 0);
  links_.clear();
  for (Seat seat{}; pinned.has(seat); seat = make_id<Seat>(raw(seat) + 1))
    if (pinned[seat] != 0) colours_[seat] = mix(raw(seat) + 1);
  for (const Part& part : parts) {
    if (part.role == 0) continue;
    const Orbits::Orbit& orbit = orbits_.of(part.atom);
    if (orbit.mentions == 0) continue;
    const std::uint64_t hash = orbit.hash + (part.role << 32U);
    if (orbit.has_several_roles) links_.push_back({part.atom, hash});
    for (const Orbits::Mention& mention : orbits_.mentions(part.atom)) {
      colours_[mention.seat] += mix(hash + mention.role);
      if (orbit.has_several_roles) is_linked_[mention.seat] = 1;
    }
  }
}

void NormalForm::sort_peers() {
  const Seating& seating = orbits_.seating();
  for (Seat first{}; seating.has(first); first = seating[first].end_of_peers)
    std::ranges::sort(std::span(order_).subspan(raw(first), raw(seating[first].end_of_peers) - raw(first)),
                      {}, [&](Seat seat) { return std::pair(colours_[seat], seat); });
}

void NormalForm::mix_linked_colours() {
  mixed_ = colours_;
  for (const Link& link : links_) {
    std::uint64_t together = link.hash;
    for (const Orbits::Mention& mention : orbits_.mentions(link.atom))
      together += mix(colours_[mention.seat] + mention.role);
    for (const Orbits::Mention& mention : orbits_.mentions(link.atom))
      mixed_[mention.seat] += mix(together + mention.role);
  }
  std::swap(colours_, mixed_);
}

// Workers of one colour that no link mentions are alike in every way, so their order does not matter.
void NormalForm::break_ties() {
  const auto are_tied = [&](Seat one, Seat other) {
    return colours_[one] == colours_[other] && is_linked_[one] != 0;
  };
  std::size_t ties_before = order_.size();
  for (std::size_t round = 0; round < 2 * order_.size(); ++round) {
    const auto first_tie = std::ranges::adjacent_find(order_, are_tied);
    if (first_tie == order_.end()) return;
    std::size_t ties = 0;
    for (auto seat = first_tie; seat + 1 != order_.end(); ++seat)
      ties += are_tied(seat[0], seat[1]) ? 1U : 0U;
    if (ties == std::exchange(ties_before, ties)) ++colours_[*first_tie];
    mix_linked_colours();
    sort_peers();
  }
}

bool NormalForm::apply(std::span<Part> parts, const Pinned& pinned) {
  colour_by(parts, pinned);
  order_.resize(colours_.size());
  for (std::size_t seat = 0; seat < order_.size(); ++seat) order_[seat] = make_id<Seat>(seat);
  reseating_.assign(order_.begin(), order_.end());
  sort_peers();
  break_ties();

  const auto is_pinned = [&](Seat seat) { return pinned.has(seat) && pinned[seat] != 0; };
  bool moves = false;
  std::size_t vacant = 0;
  for (const Seat seat : order_) {
    if (is_pinned(seat)) continue;
    while (is_pinned(make_id<Seat>(vacant))) ++vacant;
    reseating_[seat] = make_id<Seat>(vacant++);
    moves |= reseating_[seat] != seat;
  }
  if (moves)
    for (Part& part : parts) part.atom = orbits_.image(part.atom, reseating_);
  return moves;
}

} // namespace tracecount
