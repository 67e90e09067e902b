#include "core/search/merging/crew/symmetry.hpp"

namespace tracecount {

Symmetry::Symmetry(Automaton& automaton, std::size_t most_bytes)
    : automaton_(automaton), most_bytes_(most_bytes) {
  std::map<ThreadName, StateId> starts;
  for (const Automaton::Step& step : automaton.steps())
    if (const Action& action = automaton.action(step.from);
        action.kind == ActionKind::Spawn && action.child != StateId::Absent)
      starts.try_emplace(automaton.name(action.other), action.child);
  for (const auto& [name, state] : starts)
    starts_by_thread_.grow_to(owner_of(state)) = starts_[starts_.add(state)];
  note_preparations();
  seat_workers();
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
    if (action.may_write() && owner_of(step.from) == kMainThread &&
        automaton_.inspect(step.from).kin.joined.empty())
      if (const Effect effect = effect_of(action, step.read); effect.writes())
        prepared_.grow_to(action.location) = effect.written;
  }
}

Symmetry::Swap Symmetry::make_swap(Pair pair) {
  Swap swap{{automaton_, atoms_, prepared_}, automaton_.steps().size()};
  swap.mirror.pair_states(starts_[pair.first], starts_[pair.second]);
  for (Worker other{}; starts_.has(other) && swap.mirror.holds(); other = make_id<Worker>(raw(other) + 1))
    if (other != pair.first && other != pair.second) swap.mirror.pair_states(starts_[other], starts_[other]);
  return swap;
}

// Workers that all differ would have every pair tried, so only a few tries are allowed for each.
bool Symmetry::may_swap(Pair pair) {
  const std::size_t most_refuted = 8 * starts_.size() + 64;
  if (is_too_large_) return false;
  if (swaps_.contains(pair)) return true;
  if (refuted_.contains(pair) || refuted_.size() >= most_refuted ||
      !are_alike(automaton_.action(starts_[pair.first]), automaton_.action(starts_[pair.second])))
    return false;
  swaps_.emplace(pair, make_swap(pair));
  return true;
}

void Symmetry::seat_workers() {
  std::erase_if(swaps_, [&](const auto& swap) { return refuted_.contains(swap.first); });
  std::vector<std::vector<Worker>> all_peers;
  for (Worker worker{}; starts_.has(worker); worker = make_id<Worker>(raw(worker) + 1)) {
    const auto own = std::ranges::find_if(all_peers, [&](const std::vector<Worker>& peers) {
      return may_swap({peers.back(), worker});
    });
    (own == all_peers.end() ? all_peers.emplace_back() : *own).push_back(worker);
  }
  std::map<Pair, Swap> in_use;
  Seating seating;
  for (const std::vector<Worker>& peers : all_peers) {
    const Seat first = seating.next_id();
    for (std::size_t index = 0; peers.size() > 1 && index < peers.size(); ++index) {
      Mirror* with_next =
          index + 1 == peers.size()
              ? nullptr
              : &in_use.insert(swaps_.extract({peers[index], peers[index + 1]})).position->second.mirror;
      const StateId start = starts_[peers[index]];
      seating.add({owner_of(start), start, first, make_id<Seat>(raw(first) + peers.size()), with_next});
    }
  }
  swaps_.swap(in_use);
  orbits_.reset(std::move(seating));
}

bool Symmetry::is_behind() const {
  return std::ranges::any_of(swaps_, [&](const auto& each) {
    return !each.second.mirror.holds() || each.second.steps_followed != automaton_.steps().size();
  });
}

// Each mirror adds steps for the others to follow. They take turns, so that a wrong one breaks before it has
// led them far.
bool Symmetry::follow_some() {
  constexpr std::size_t kStepsInTurn = 256;
  note_preparations();
  const std::size_t known = automaton_.steps().size();
  for (auto& [pair, swap] : swaps_)
    for (const std::size_t end = std::min(known, swap.steps_followed + kStepsInTurn);
         swap.mirror.holds() && swap.steps_followed < end; ++swap.steps_followed)
      if (const Automaton::Step step = automaton_.steps()[swap.steps_followed];
          owner_of(step.from) != kMainThread)
        swap.mirror.follow(step);
  automaton_.count_work(swaps_.size());
  is_too_large_ |= !swaps_.empty() && 2 * bytes() + automaton_.bytes() > most_bytes_;
  if (is_whole() && (swaps_.empty() || !is_too_large_)) return true;
  for (auto& [pair, swap] : swaps_) {
    if (swap.mirror.holds()) continue;
    if (swap.mirror.has_guessed_idly() && swap.steps_known != known)
      swap = make_swap(pair); // the steps may now say what it had to guess
    else
      refuted_.insert(pair);
  }
  seat_workers();
  return false;
}

Symmetry::Terms Symmetry::terms() const {
  Terms terms{starts_, {refuted_.begin(), refuted_.end()}};
  for (const auto& [pair, swap] : swaps_) {
    terms.swapped.push_back(pair);
    terms.mirrors.push_back(swap.mirror.terms());
  }
  return terms;
}

// It takes the other's guesses before its mirrors follow the steps, and would make their own.
void Symmetry::learn(const Terms& other) {
  if (starts_ != other.starts) return;
  const std::size_t before = refuted_.size();
  refuted_.insert(other.refuted.begin(), other.refuted.end());
  if (refuted_.size() != before) seat_workers();
  accepts(other);
}

bool Symmetry::accepts(const Terms& other) {
  if (starts_ != other.starts ||
      !std::ranges::equal(swaps_, other.swapped, {}, [](const auto& each) { return each.first; }))
    return false;
  return std::equal(swaps_.begin(), swaps_.end(), other.mirrors.begin(), other.mirrors.end(),
                    [](auto& own, const Mirror::Terms& theirs) { return own.second.mirror.accepts(theirs); });
}

std::size_t Symmetry::bytes() const {
  constexpr std::size_t kBytesOfAtom = 64;
  std::size_t sum = atoms_.size() * kBytesOfAtom + orbits_.bytes();
  for (const auto& [pair, swap] : swaps_) sum += swap.mirror.bytes();
  return sum;
}

} // namespace tracecount
