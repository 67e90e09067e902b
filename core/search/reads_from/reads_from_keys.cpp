#include "core/search/reads_from/reads_from_keys.hpp"

#include "core/support/mix.hpp"

#include <utility>

namespace tracecount {

// Why equal keys mean equal counts. All that happens below a node is that events are added, and each is
// tested for a cycle with the graph. A new event has edges from its thread's front and its source. It can get
// an edge *to* an old node only through a dilemma on its own cell. So a new cycle enters and leaves the old
// graph at kept nodes and fronts, and the clocks in the key say whether the old graph links those.
//
// Take `a: x = 1; x = 2;`, which has ended, and b, which has read 2 and will read x again. The write of 1 is
// hidden from b, and nobody can write ahead of b's read. What is left is one write that all follow, so the
// key is that of a fresh graph in which x starts as 2.
void ReadsFromKeys::put(std::string& key, const ReadsFromState& state, const SleepSet& asleep,
                        const Prospects& prospects) {
  state_ = &state;
  automaton_.count_work(graph().size());
  find_members(asleep, prospects);
  nodes_.assign(graph().size(), {});
  as_initial_.assign(automaton_.location_count(), Node::Initial);
  for (const ReadsFromGraph::Dilemma& dilemma : graph().open_dilemmas()) {
    keep(dilemma.read, true);
    keep(dilemma.rival, false);
  }
  for (std::size_t cell = 0; cell < graph().cells(); ++cell)
    select_at(key, make_id<Location>(cell), prospects);
  key += '\0';
  form_chains();
  sort_chains();
  put_chains(key);
  put_members(key);
}

// A thread that only joins others and then looks at the result would hold every write in the key, since its
// own front is far back. Its *horizon* is where it will be by then. The front of another thread must be shown
// only if someone may yet join it at a time that we cannot foresee.
void ReadsFromKeys::find_members(const SleepSet& asleep, const Prospects& prospects) {
  members_.clear();
  for (const ThreadId thread : automaton_.threads())
    if (const StateId state = state_->world.state(thread); state != StateId::Absent)
      members_.push_back({.thread = thread,
                          .state = state,
                          .goes_on = automaton_.action(state).is_event() ||
                                     automaton_.action(state).kind == ActionKind::Spinning,
                          .sleeps = std::ranges::count(asleep, thread) != 0});
  horizons_.resize(state_->threads.size() * graph().width());
  for (Member& member : members_) {
    if (!member.goes_on) continue;
    const std::span<Node> own = horizon(member.thread);
    std::ranges::copy(front(member.thread), own.begin());
    const JoinPlan& plan = prospects.join_plan(member.state);
    member.shows_horizon = plan.shares;
    if (!plan.shares || !plan.may_join || !automaton_.executable()->joins) continue;
    const Action& action = automaton_.action(member.state);
    for (Member& other : members_) {
      const bool is_joined_first =
          action.kind == ActionKind::JoinAll ||
          (action.kind == ActionKind::Join && action.other == other.thread) ||
          std::ranges::binary_search(plan.joined_first, automaton_.name(other.thread));
      if (is_joined_first)
        std::ranges::transform(own, front(other.thread), own.begin(), std::ranges::max);
      else // only a thread with a name can be joined on its own
        other.shows_front |= automaton_.program().threads_have_names &&
                             !graph().covers(front(member.thread), state_->threads[other.thread].front);
    }
  }
}

void ReadsFromKeys::keep(Node node, bool with_source) {
  nodes_[node].is_kept = true;
  if (const std::optional<Node> source = graph()[node].source; source && with_source)
    nodes_[node].keeps_source = nodes_[*source].is_kept = true;
}

// `before_users_` is what all who may access the cell will follow, and `before_writers_` the same for those
// who may write it. A write can be read unless a later one in the first hides it. A read can still meet a
// rival write unless it is in the second.
void ReadsFromKeys::select_at(std::string& key, Location location, const Prospects& prospects) {
  constexpr auto kAfterAll = make_id<Node>(~0U);
  before_users_.assign(graph().width(), kAfterAll);
  before_writers_.assign(graph().width(), kAfterAll);
  bool is_used = false;
  bool shows_value = false;
  for (const Member& member : members_) {
    if (!member.goes_on || !prospects.may_access(member.state, location)) continue;
    is_used = true;
    shows_value = shows_value || prospects.may_use_value(member.state, location);
    std::ranges::transform(before_users_, horizon(member.thread), before_users_.begin(), std::ranges::min);
    if (prospects.may_overwrite(member.state, location))
      std::ranges::transform(before_writers_, horizon(member.thread), before_writers_.begin(),
                             std::ranges::min);
  }
  if (!is_used) return;

  graph().find_last_writes(location, before_users_, last_writes_);
  const Node base = last_writes_.front();
  bool is_as_initial = base != Node::Initial && !nodes_[base].is_kept;
  graph().for_each_at(location, [&](Node node, const ReadsFromGraph::Event& event) {
    if (event.source && !graph().covers(before_writers_, node)) keep(node, true);
    if (event.writes && !graph().hides(last_writes_, node)) {
      keep(node, false);
      nodes_[node].shows_value = shows_value;
    }
    is_as_initial &= !event.writes || !nodes_[node].is_kept || graph().precedes(base, node);
  });
  if (!is_as_initial) return;
  nodes_[base] = {.is_as_initial = true};
  as_initial_[location] = base;
  if (!shows_value || graph()[base].value == automaton_.initial(location)) return;
  put_varint(key, raw(location) + 1);
  tracecount::put(key, graph()[base].value);
}

// From here on a node is named by its chain and its rank. Any node has the rank of the last kept one before
// it in its thread, so a clock of the whole graph turns into one over the kept nodes.
void ReadsFromKeys::form_chains() {
  nodes_[Node::Initial] = {.is_as_initial = true};
  kept_.clear();
  for (auto node = make_id<Node>(1); nodes_.has(node); node = make_id<Node>(raw(node) + 1)) {
    nodes_[node].rank = nodes_[graph()[node].previous].rank + (nodes_[node].is_kept ? 1 : 0);
    if (nodes_[node].is_kept) kept_.push_back(node);
  }
  std::ranges::sort(kept_, {},
                    [&](Node node) { return std::pair(automaton_.name(graph()[node].thread), node); });
  chains_.clear();
  chain_of_.resize(graph().width());
  for (std::size_t index = 0; index < kept_.size(); ++index) {
    const ReadsFromGraph::Event& event = graph()[kept_[index]];
    const NodeFacts& facts = nodes_[kept_[index]];
    if (facts.rank == 1) chain_of_[event.thread] = chains_.add({event.thread, index});
    Chain& chain = chains_.back();
    chain.end = index + 1;
    chain.colour = mix(chain.colour + 4 * raw(automaton_.address(event.location)) + (event.writes ? 2 : 0) +
                       (facts.keeps_source ? 1 : 0));
    if (facts.shows_value) chain.colour = mix(chain.colour + static_cast<std::uint64_t>(event.value));
  }
}

// Colours must not depend on the machine's numbering, or workers would merge different nodes.
std::uint64_t ReadsFromKeys::hash_of(StateId state) {
  std::uint64_t& hash = hashes_.grow_to(state);
  if (hash == 0)
    for (const char byte : automaton_.packed(state)) hash = mix(hash + static_cast<std::uint8_t>(byte) + 1);
  return hash;
}

bool ReadsFromKeys::has_declined(const Member& member, Node write) const {
  return member.sleeps || write < state_->threads[member.thread].first_open;
}

// One round of colour refinement: each chain takes in the colours of those that it is linked with.
void ReadsFromKeys::refine_colours() {
  const auto link = [](Chain& from, Chain& to, std::uint64_t how) {
    const std::uint64_t both = mix(from.colour + 3 * to.colour + how);
    from.next_colour += both;
    to.next_colour += both >> 7U;
  };
  for (Chain& chain : chains_)
    for (std::size_t index = chain.first; index < chain.end; ++index) {
      const Node node = kept_[index];
      const std::uint64_t rank = std::uint64_t{nodes_[node].rank} << 32U;
      for (Chain& other : chains_)
        if (const std::uint32_t before = nodes_[graph().clock(node)[raw(other.thread)]].rank;
            before != 0 && &other != &chain)
          link(chain, other, rank + 2 * std::uint64_t{before});
      if (const Node source = graph()[node].source.value_or(Node::Initial);
          nodes_[node].keeps_source && nodes_[source].is_kept)
        link(chain, chains_[chain_of_[graph()[source].thread]],
             rank + 2 * std::uint64_t{nodes_[source].rank} + 1);
    }
  for (const Member& member : members_) {
    if (!member.shows_horizon && !member.shows_front) continue;
    const Clock clock = member.shows_front ? front(member.thread) : horizon(member.thread);
    const std::uint64_t own = hash_of(member.state) + (member.sleeps ? 1 : 0);
    for (Chain& chain : chains_) {
      const bool declined = member.goes_on && has_declined(member, kept_[chain.end - 1]);
      chain.next_colour +=
          mix(own + 4 * std::uint64_t{nodes_[clock[raw(chain.thread)]].rank} + (declined ? 2 : 0));
    }
  }
  for (Chain& chain : chains_) chain.colour = mix(chain.colour + std::exchange(chain.next_colour, 0));
}

// Any order gives a sound key. A better one only makes more keys equal.
void ReadsFromKeys::sort_chains() {
  const auto count_colours = [&] {
    colours_.clear();
    std::ranges::transform(chains_, std::back_inserter(colours_), &Chain::colour);
    std::ranges::sort(colours_);
    return static_cast<std::size_t>(std::unique(colours_.begin(), colours_.end()) - colours_.begin());
  };
  for (std::size_t before = 0, now = count_colours(); before < now && now < chains_.size();) {
    refine_colours();
    before = std::exchange(now, count_colours());
  }
  std::ranges::sort(chains_, {}, [](const Chain& chain) { return std::pair(chain.colour, chain.first); });
  for (std::size_t index = 0; index < chains_.size(); ++index)
    chain_of_[chains_[make_id<ChainId>(index)].thread] = make_id<ChainId>(index);
}

void ReadsFromKeys::put_clock(std::string& key, Clock clock) const {
  for (const Chain& chain : chains_) put_varint(key, nodes_[clock[raw(chain.thread)]].rank);
}

void ReadsFromKeys::put_chains(std::string& key) const {
  put_varint(key, chains_.size());
  for (const Chain& chain : chains_) {
    put_varint(key, chain.end - chain.first);
    for (const Node node : std::span(kept_).subspan(chain.first, chain.end - chain.first)) {
      const ReadsFromGraph::Event& event = graph()[node];
      const NodeFacts& facts = nodes_[node];
      put_varint(key, 8 * raw(event.location) + (event.writes ? 4 : 0) + (facts.shows_value ? 2 : 0) +
                          (facts.keeps_source ? 1 : 0));
      if (facts.shows_value) tracecount::put(key, event.value);
      if (const Node source = event.source.value_or(Node::Initial); facts.keeps_source) {
        put_varint(key, nodes_[source].is_as_initial ? 0 : nodes_[source].rank);
        if (!nodes_[source].is_as_initial) put_varint(key, raw(chain_of_[graph()[source].thread]));
      }
      put_clock(key, graph().clock(node));
    }
  }
}

// A sleeper has declined all writes, so one bit says it. A reader that has been woken has declined only those
// from before, and may take just the rest.
void ReadsFromKeys::put_members(std::string& key) {
  parts_.resize(members_.size());
  for (std::size_t index = 0; index < members_.size(); ++index) {
    const Member& member = members_[index];
    const Action& action = automaton_.action(member.state);
    const bool has_woken =
        action.reads() && !member.sleeps && state_->threads[member.thread].first_open != Node::Initial;
    std::string& part = parts_[index];
    part.clear();
    put_varint(part, 16 * raw(member.state) + (member.sleeps ? 8 : 0) + (has_woken ? 4 : 0) +
                         (member.shows_horizon ? 2 : 0) + (member.shows_front ? 1 : 0));
    if (member.shows_horizon) put_clock(part, horizon(member.thread));
    if (member.shows_front) put_clock(part, front(member.thread));
    if (!has_woken) continue;
    part += has_declined(member, as_initial_[action.location]) ? '\1' : '\0';
    for (const Chain& chain : chains_) // what it has declined is a prefix of each
      put_varint(part, static_cast<std::size_t>(std::ranges::count_if(
                           std::span(kept_).subspan(chain.first, chain.end - chain.first), [&](Node node) {
                             return graph()[node].writes && graph()[node].location == action.location &&
                                    has_declined(member, node);
                           })));
  }
  std::ranges::sort(parts_);
  put_varint(key, parts_.size());
  for (const std::string& part : parts_) key += part;
}

} // namespace tracecount
