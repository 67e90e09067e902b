// To find any interleaving in which reads get given values is NP-complete, so this is a search. An event is
// made at once if it does not write, or if no other thread uses its cell: it then keeps no other event from
// anything.
#include "core/models/values/first_of_class.hpp"

#include "core/models/values/sights.hpp"

#include <set>

namespace tracecount {
namespace {

class FirstOfClass {
public:
  FirstOfClass(Automaton& automaton, const Run& run) : automaton_(automaton), root_{World(automaton)} {
    Node node = root_;
    for (const RunEvent& event : run) {
      const Action action = automaton.action(node.world.state(event.thread));
      const Imprint sight = node.sights.of_next(automaton, node.world, event.thread);
      node.sights.note_next(automaton, node.world, event.thread);
      const Wanted& wanted =
          threads_.grow_to(event.thread)
              .emplace_back(Wanted{sight, node.world.step(automaton, {event.thread, event.option}), action});
      if (!action.is_access()) continue;
      Cell& cell = cells_.grow_to(action.location);
      cell.is_shared |= std::exchange(cell.user, event.thread) != event.thread && cell.is_used;
      cell.is_used = true;
      cell.has_parts |= action.is_partial();
      threads_[event.thread].back().writes_before = root_.writes.grow_to(action.location);
      root_.writes[action.location] += wanted.change.touch.writes ? 1 : 0;
    }
    std::ranges::fill(root_.writes, 0);
    root_.made.resize(threads_.size());
  }

  bool run() {
    for (std::vector<Node> open{root_}; !open.empty();) {
      Node node = std::move(open.back());
      open.pop_back();
      make_harmless_events(node);
      if (!seen_.insert(imprint_of(node)).second) continue;
      if (is_complete(node)) return node.is_the_run;
      const std::vector<ThreadId>& order = automaton_.threads();
      for (auto thread = order.rbegin(); thread != order.rend(); ++thread)
        if (can_go(node, *thread) && !loses_a_value(node, *thread)) step(open.emplace_back(node), *thread);
    }
    throw std::logic_error("an execution is not in its own class");
  }

private:
  struct Wanted {
    Imprint sight;
    World::Change change;
    Action action;
    std::uint32_t writes_before = 0; ///< to its cell, in the run; these fix rf and mo
  };
  struct Cell {
    ThreadId user{};
    bool is_used = false;
    bool is_shared = false;
    bool has_parts = false;
  };
  struct Node {
    World world;
    Sights sights{};
    IdVector<ThreadId, std::uint32_t> made{};
    IdVector<Location, std::uint32_t> writes{};
    bool is_the_run = true; ///< so far
  };

  [[nodiscard]] std::span<const Wanted> rest(const Node& node, ThreadId thread) const {
    return threads_.has(thread) ? std::span(threads_[thread]).subspan(node.made[thread])
                                : std::span<const Wanted>();
  }

  [[nodiscard]] bool can_go(const Node& node, ThreadId thread) const {
    return !rest(node, thread).empty() && node.world.enabled(automaton_, thread) &&
           node.sights.of_next(automaton_, node.world, thread) == rest(node, thread).front().sight;
  }

  void step(Node& node, ThreadId thread) {
    const Wanted& wanted = rest(node, thread).front();
    if (const Touch touch = wanted.change.touch; wanted.action.is_access()) {
      node.is_the_run &= node.writes[touch.location] == wanted.writes_before;
      node.writes[touch.location] += touch.writes ? 1 : 0;
    }
    node.sights.note_next(automaton_, node.world, thread);
    node.world.step(automaton_, wanted.change.turn);
    ++node.made[thread];
  }

  void make_harmless_events(Node& node) {
    for (bool has_moved = true; std::exchange(has_moved, false);)
      for (const ThreadId thread : automaton_.threads())
        for (; can_go(node, thread); has_moved = true) {
          if (const Touch touch = rest(node, thread).front().change.touch;
              touch.writes && cells_[touch.location].is_shared)
            break;
          step(node, thread);
        }
  }

  /// Whether the thread would overwrite a value that someone has yet to read, and that no one writes again.
  [[nodiscard]] bool loses_a_value(const Node& node, ThreadId writer) const {
    const Wanted& write = rest(node, writer).front();
    const Location cell = write.action.location;
    if (cells_[cell].has_parts) return false;
    const Value value = node.world.value(automaton_, cell);
    bool is_wanted = false;
    for (const ThreadId thread : automaton_.threads())
      for (const Wanted& later : rest(node, thread)) {
        if (later.action.location != cell) continue;
        if (later.change.touch.writes && effect_of(later.action, later.change.read).written == value)
          return false;
        is_wanted |= &later != &write && later.action.reads() && later.change.read == value;
      }
    return is_wanted;
  }

  [[nodiscard]] Imprint imprint_of(const Node& node) const {
    Imprint imprint;
    for (const std::uint32_t made : node.made) imprint.add(made);
    for (Location cell{}; cells_.has(cell); cell = make_id<Location>(raw(cell) + 1))
      if (cells_[cell].is_shared) imprint.add(static_cast<std::uint64_t>(node.world.value(automaton_, cell)));
    node.sights.add_to(imprint, [](Location /*cell*/) { return true; });
    return imprint;
  }

  /// A thread that waits at the end must do so on this memory too.
  bool is_complete(const Node& node) {
    return std::ranges::none_of(automaton_.threads(), [&](ThreadId thread) {
      return !rest(node, thread).empty() || node.world.enabled(automaton_, thread);
    });
  }

  Automaton& automaton_;
  Node root_;
  IdVector<ThreadId, std::vector<Wanted>> threads_;
  IdVector<Location, Cell> cells_;
  std::set<Imprint> seen_;
};

} // namespace

bool is_first_of_class(Automaton& automaton, const Run& run) { return FirstOfClass(automaton, run).run(); }

} // namespace tracecount
