#include "core/search/reads_from/reads_from_graph.hpp"

#include <boost/container/small_vector.hpp>

#include <tuple>
#include <utility>

namespace tracecount {

ReadsFromGraph::Growth ReadsFromGraph::add(ThreadId thread, const Access& access, std::span<const Node> after,
                                           Journal& journal, const Axiom& axiom) {
  // A read goes as early as it can, which leaves its thread the most room. A write goes as late as it can.
  std::size_t earliest = access.source ? events_[*access.source].position : 0;
  for (const Node node : after) earliest = std::max<std::size_t>(earliest, events_[node].position);
  const std::optional<Node> next = access.source ? overwriter(access.location, *access.source) : std::nullopt;
  const std::size_t end = next ? events_[*next].position : witness_.size();
  const bool fits = earliest < end && !(access.writes && next && events_[*next].source);
  const Node node = append(thread, access, after);
  insert_in_witness(node, !fits ? witness_.size() : access.writes ? end : earliest + 1);

  if (fits && events_[node].is_alone) return Growth::Fits;
  const std::size_t changes = journal.clocks.size();
  if (!add_dilemmas(node, journal)) return Growth::Impossible;
  if (journal.clocks.size() != changes && !saturate(journal)) return Growth::Impossible;
  if (fits && !(axiom && next && axiom())) return Growth::Fits;
  return find_witness(journal, axiom) ? Growth::Reorders : Growth::Impossible;
}

ReadsFromGraph::Node ReadsFromGraph::append(ThreadId thread, const Access& access,
                                            std::span<const Node> after) {
  if (!last_.has(thread)) widen(raw(thread) + 1 + raw(thread) / 8); // many threads come one by one
  const Node node = events_.next_id();
  Event event{access, thread, std::exchange(last_[thread], node)};
  if (access.location != Location::None) {
    event.newest_write = access.writes ? node : newest_write(access.location);
    event.is_alone = is_alone_at(access.location, thread);
    event.previous_at_cell = std::exchange(newest_at_.grow_to(access.location), node);
  }
  events_.add(event);
  clocks_.resize(clocks_.size() + width());
  const auto take_in = [&](Node earlier) {
    std::ranges::transform(clock(node), clock(earlier), &entry(node, ThreadId{}), std::ranges::max);
  };
  std::ranges::for_each(after, take_in);
  if (access.source) take_in(*access.source);
  entry(node, thread) = node;
  return node;
}

void ReadsFromGraph::widen(std::size_t threads) {
  std::vector<Node> wider(size() * threads);
  for (std::size_t row = 0; row < size(); ++row)
    std::ranges::copy(clock(make_id<Node>(row)), &wider[row * threads]);
  clocks_ = std::move(wider);
  last_.resize(threads);
}

void ReadsFromGraph::insert_in_witness(Node node, std::size_t position) {
  witness_.insert(witness_.begin() + static_cast<std::ptrdiff_t>(position), node);
  number_witness(position);
}

void ReadsFromGraph::number_witness(std::size_t from) {
  for (std::size_t position = from; position < witness_.size(); ++position)
    events_[witness_[position]].position = static_cast<std::uint32_t>(position);
}

// No event reads the newest one, so the witness without it is still a witness.
void ReadsFromGraph::roll_back(const Mark& mark, Journal& journal) {
  for (; journal.clocks.size() > mark.clocks; journal.clocks.pop_back())
    entry(journal.clocks.back().node, journal.clocks.back().thread) = journal.clocks.back().before;
  for (; journal.settled.size() > mark.settled; journal.settled.pop_back())
    open_.push_back(journal.settled.back());
  if (size() == mark.nodes) return;
  std::erase_if(open_, [&](Dilemma each) { return raw(std::max(each.read, each.rival)) >= mark.nodes; });
  while (size() > mark.nodes) {
    const Event event = events_.back();
    events_.pop_back();
    last_[event.thread] = event.previous;
    if (event.location != Location::None) newest_at_[event.location] = event.previous_at_cell;
    witness_.erase(witness_.begin() + event.position);
    number_witness(event.position);
  }
  clocks_.resize(size() * width());
}

std::optional<ReadsFromGraph::Node> ReadsFromGraph::overwriter(Location location, Node write) const {
  if (events_[newest_at(location)].is_alone && write == newest_write(location)) return std::nullopt;
  std::optional<Node> next;
  for (Node node = newest_write(location); node != Node::Initial; node = write_before(node))
    if (const std::uint32_t position = events_[node].position;
        position > events_[write].position && (!next || position < events_[*next].position))
      next = node;
  return next;
}

bool ReadsFromGraph::fits_witness(Location location, Node source, Node after) const {
  const std::optional<Node> next = overwriter(location, source);
  return !next || events_[after].position < events_[*next].position;
}

bool ReadsFromGraph::is_taken(Location location, Node write) const {
  const std::optional<Node> next = overwriter(location, write);
  return next && events_[*next].source;
}

ReadsFromGraph::Node ReadsFromGraph::latest(Location location) const {
  Node last = newest_write(location);
  for (Node node = last; !events_[node].is_alone;) {
    node = write_before(node);
    if (events_[node].position > events_[last].position) last = node;
  }
  return last;
}

void ReadsFromGraph::find_last_writes(Location location, std::optional<Clock> clock,
                                      std::vector<Node>& writes) const {
  writes.clear();
  for (Node node = newest_write(location);; node = write_before(node)) {
    if (clock && !covers(*clock, node)) continue;
    if (!hides(writes, node)) {
      std::erase_if(writes, [&](Node other) { return precedes(other, node); });
      writes.push_back(node);
    }
    if (events_[node].is_alone) return; // it hides all older ones
  }
}

bool ReadsFromGraph::order(Node first, Node second, Journal& journal) {
  if (precedes(second, first)) return false;
  const auto put_behind = [&](Node node) {
    if (precedes(first, node)) return;
    for (ThreadId thread{}; last_.has(thread); thread = make_id<ThreadId>(raw(thread) + 1))
      if (entry(first, thread) > entry(node, thread))
        journal.clocks.push_back({node, thread, std::exchange(entry(node, thread), entry(first, thread))});
  };
  if (is_by_cells_) {
    for_each_at(events_[second].location, [&](Node node, const Event& /*event*/) {
      if (precedes(second, node)) put_behind(node);
    });
    return true;
  }
  // The nodes that follow `second` are the last few of each thread.
  for (const Node last : last_)
    for (Node node = last; precedes(second, node); node = events_[node].previous) put_behind(node);
  return true;
}

ReadsFromGraph::Progress ReadsFromGraph::settle(Dilemma dilemma, Journal& journal) {
  const auto [read, rival] = dilemma;
  const Node source = source_of(read);
  if (precedes(rival, source) || precedes(read, rival)) return Progress::Settled;
  if (precedes(source, rival)) return order(read, rival, journal) ? Progress::Settled : Progress::Cycle;
  if (precedes(rival, read)) return order(rival, source, journal) ? Progress::Settled : Progress::Cycle;
  return Progress::Open;
}

bool ReadsFromGraph::add_dilemmas(Node node, Journal& journal) {
  const Event& added = events_[node];
  bool has_cycle = false;
  const auto pose = [&](Dilemma dilemma) {
    if (has_cycle || dilemma.rival == dilemma.read || dilemma.rival == source_of(dilemma.read)) return;
    const Progress progress = settle(dilemma, journal);
    if (progress == Progress::Open) open_.push_back(dilemma);
    has_cycle = progress == Progress::Cycle;
  };
  for_each_at(added.location, [&](Node other, const Event& event) {
    if (added.source && event.writes) pose({node, other});
    if (added.writes && event.source) pose({other, node});
  });
  return !has_cycle;
}

bool ReadsFromGraph::saturate(Journal& journal) {
  for (bool grew = true; grew;) {
    const std::size_t changes = journal.clocks.size();
    for (std::size_t index = open_.size(); index-- > 0;) {
      const Progress progress = settle(open_[index], journal);
      if (progress == Progress::Cycle) return false;
      if (progress == Progress::Open) continue;
      journal.settled.push_back(std::exchange(open_[index], open_.back()));
      open_.pop_back();
    }
    grew = journal.clocks.size() != changes;
  }
  return true;
}

bool ReadsFromGraph::make_last(Node write, Journal& journal, const Axiom& axiom) {
  bool is_acyclic = true;
  for_each_at(events_[write].location, [&](Node other, const Event& event) {
    if (event.writes && other != write) is_acyclic = is_acyclic && order(other, write, journal);
  });
  return is_acyclic && saturate(journal) && find_witness(journal, axiom);
}

bool ReadsFromGraph::find_witness(Journal& journal, const Axiom& axiom) {
  const boost::container::small_vector<Node, 256> before(witness_.begin(), witness_.end());
  if (search(journal, axiom)) return true;
  witness_.assign(before.begin(), before.end());
  number_witness(0);
  return false;
}

// Any order that extends the known one meets the settled dilemmas. If it breaks an open one, both sides of
// that are tried. The side taken is only a guess, so the known order does not keep it.
bool ReadsFromGraph::search(Journal& journal, const Axiom& axiom) {
  sort_witness();
  const auto broken = std::ranges::find_if(open_, [&](Dilemma each) {
    const std::uint32_t rival = events_[each.rival].position;
    return events_[source_of(each.read)].position < rival && rival < events_[each.read].position;
  });
  const auto works = [&](Node first, Node second) {
    const Mark before = mark(journal);
    const bool found = order(first, second, journal) && saturate(journal) && search(journal, axiom);
    roll_back(before, journal);
    return found;
  };
  if (broken != open_.end()) {
    const Dilemma dilemma = *broken;
    return works(dilemma.read, dilemma.rival) || works(dilemma.rival, source_of(dilemma.read));
  }
  const std::optional<Objection> objection = axiom ? axiom() : std::nullopt;
  if (!objection || !objection->in_doubt) return !objection;
  const auto [first, second] = *objection->in_doubt;
  return works(second, first) || works(first, second);
}

// Each node moves behind the last of its predecessors, and the rest stay. Of two that land in one place, the
// one with more predecessors comes second.
void ReadsFromGraph::sort_witness() {
  struct Place {
    std::uint32_t position = 0;
    std::uint64_t weight = 0;
    Node node{};
  };
  boost::container::small_vector<Place, 256> places;
  for (const Node node : witness_) {
    Place& place = places.emplace_back(Place{.node = node});
    for (const Node earlier : clock(node)) {
      place.position = std::max(place.position, events_[earlier].position);
      place.weight += raw(earlier);
    }
  }
  std::ranges::sort(places, {},
                    [](const Place& each) { return std::tuple(each.position, each.weight, each.node); });
  std::ranges::transform(places, witness_.begin(), &Place::node);
  number_witness(0);
}

} // namespace tracecount
