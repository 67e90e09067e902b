#include "core/trees/lts.hpp"

namespace tracecount {

Lts::Lts(ExecutablePtr executable) : automaton_(std::move(executable)) { report_bug_at_start(automaton_); }

void Lts::moves(const Node& node, std::vector<Move>& moves) const {
  moves.clear();
  for (const ThreadId thread : automaton_.threads())
    if (node.world.enabled(automaton_, thread))
      for (std::size_t option = 0; option < automaton_.action(node.world.state(thread)).options(); ++option)
        moves.push_back({thread, make_id<Option>(option)});
}

void Lts::advance(Node& node, Move turn) {
  const ThreadId thread = turn.thread;
  const Action action = automaton_.action(node.world.state(thread));
  const World::Change change = node.world.step(automaton_, turn);
  RunEvent event{.thread = thread, .state = change.before, .read = change.read, .option = turn.option};
  if (action.is_access()) {
    std::uint32_t& last_write = node.last_write.grow_to(action.location);
    event.source = std::int64_t{last_write} - 1;
    if (change.touch.writes) {
      event.rank = last_write == 0 ? 1 : node.run[last_write - 1].rank + 1;
      last_write = static_cast<std::uint32_t>(node.run.size() + 1);
    }
  }
  node.run.push_back(event);

  const ThreadId joined = action.kind == ActionKind::Join ? action.other : thread;
  std::erase_if(node.tips, [&](const Node::Tip& tip) {
    return action.kind == ActionKind::JoinAll || tip.thread == thread || tip.spawned == thread ||
           tip.thread == joined || tip.spawned == joined || tip.touch.conflicts_with(change.touch);
  });
  node.tips.push_back({thread, change.spawned, change.touch});

  if (node.world.failed(automaton_, change)) report_bug(automaton_, witness_of(node.run));
  if (node.run.size() > kMostEvents) refuse_endless_run(automaton_, witness_of(node.run));
}

bool Lts::is_complete(const Node& node) {
  return note_leaf(findings_, automaton_, node.world.outcome(automaton_, !findings_.hang),
                   [&] { return witness_of(node.run); }) &&
         sieve_.keeps(automaton_, [&] { return node.run; });
}

// A thread's events follow from what it has read and chosen, so the mo rank that each access met and the
// option of each choice fix the graph.
std::string Lts::key(const Node& node) {
  std::vector<std::pair<ThreadId, std::uint32_t>> met;
  met.reserve(node.run.size());
  for (const RunEvent& event : node.run)
    met.emplace_back(event.thread, event.source < 0 ? static_cast<std::uint32_t>(event.option)
                                                    : node.run[static_cast<std::size_t>(event.source)].rank);
  std::ranges::stable_sort(met, {}, [](const auto& each) { return each.first; });
  std::string key;
  for (const auto& [thread, rank] : met) {
    put(key, thread);
    put(key, rank);
  }
  return key;
}

std::optional<bool> is_lts_a_tree(const ExecutablePtr& executable) {
  constexpr std::size_t kMostWork = 20'000'000; // about a tenth of a second
  Lts lts(executable);
  std::vector<Lts::Node> open{lts.root()};
  std::size_t work = 0;
  for (std::vector<Lts::Move> moves; !open.empty();) {
    const Lts::Node node = std::move(open.back());
    open.pop_back();
    lts.moves(node, moves);
    for (const Lts::Move move : moves) {
      lts.advance(open.emplace_back(node), move);
      if (Lts::predecessors(open.back()) > 1) return false;
      if ((work += 32 + node.run.size() + node.world.states().size()) > kMostWork) return std::nullopt;
    }
  }
  return true;
}

} // namespace tracecount
