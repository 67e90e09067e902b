#include "core/search/first_look/change_points.hpp"

namespace tracecount {

void ChangePoints::draw(std::size_t number, std::mt19937_64& random) {
  constexpr std::size_t kEarlyVisits = 3;
  all_.now = 0;
  for (const Pc place : places_) visits_[place].now = 0;
  points_.clear();
  while (!places_.empty() && points_.size() < number) {
    const std::optional<Pc> place =
        random() % 2 == 0 ? std::optional(places_[random() % places_.size()]) : std::nullopt;
    const std::size_t most = place ? visits_[*place].most : all_.most;
    points_.push_back(
        {place, 1 + random() % (place && random() % 2 == 0 ? std::min(most, kEarlyVisits) : most)});
  }
}

bool ChangePoints::is_at_one(Automaton& automaton, ThreadId thread, StateId state) {
  const Location cell = automaton.action(state).location;
  if (cell == Location::None) return false;
  Users& users = users_.grow_to(cell);
  if (users.first == ThreadId::None) users.first = thread;
  users.has_others |= users.first != thread;
  if (!users.has_others) return false;
  std::optional<Pc>& known = place_of_.grow_to(state);
  if (!known) known = automaton.inspect(state).frames.back().pc;
  const Pc place = *known;
  Visits& visits = visits_.grow_to(place);
  if (visits.most == 0) places_.push_back(place);
  visits.add();
  all_.add();
  return std::ranges::any_of(points_, [&](const Point& point) {
    return point.place ? point.place == place && point.visit == visits.now : point.visit == all_.now;
  });
}

} // namespace tracecount
