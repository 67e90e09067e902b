// A graph of po and rf that some interleaving has, with the exact test for whether it may grow by an event.
// It follows Abdulla, Atig, Jonsson, Lång, Ngo and Sagonas (OOPSLA 2019, section 5).
//
// No write may come between a read and its source. So for a read r of w, and another write v to that cell,
// either v comes before w, or r comes before v. The test has three stages:
//
// 1. The graph keeps one interleaving, its *witness*. Mostly the new event fits into that.
// 2. *Saturation*: where the known order rules out one side of such a dilemma, the other side joins the
//    order. A cycle shows that there is no interleaving.
// 3. A search tries both sides of the dilemmas that are still open. The problem is NP-complete (Gibbons and
//    Korach 1997), so this stage cannot be left out, though it seldom has to go back.
//
// Under a weak model the graph is *by cells*: it orders only the accesses to one cell among each other, which
// is coherence. The rest of the model is an `Axiom`, whose objections to a witness stage 3 takes as dilemmas
// too.
#pragma once

#include "core/automaton/action.hpp"

#include <functional>
#include <span>

namespace tracecount {

class ReadsFromGraph {
public:
  /// Nodes are numbered as they are added. The first stands for all initial writes, and precedes the rest.
  enum class Node : std::uint32_t { Initial };
  /// For each thread, its last node that is known to come before something.
  using Clock = std::span<const Node>;

  /// An access, or without a location a spawn or a join.
  struct Access {
    Location location = Location::None;
    std::optional<Node> source{};
    bool writes = false;
    Value value = 0; ///< that it writes
  };
  struct Event : Access {
    ThreadId thread{};
    Node previous{};            ///< of its thread
    Node previous_at_cell{};    ///< in the order of adding
    Node newest_write{};        ///< to its cell, up to and with it
    bool is_alone = true;       ///< no other thread has used the cell before
    std::uint32_t position = 0; ///< in the witness
  };
  struct Dilemma {
    Node read;
    Node rival; ///< comes before the read's source, or after the read
  };

  /// All that has changed, so that it can be taken back.
  struct Journal {
    struct Entry {
      Node node;
      ThreadId thread;
      Node before;
    };
    std::vector<Entry> clocks;
    std::vector<Dilemma> settled;
  };
  struct Mark {
    std::size_t nodes = 0;
    std::size_t clocks = 0;
    std::size_t settled = 0;
  };
  enum class Growth : std::uint8_t { Impossible, Fits, Reorders };

  /// Either the first comes before the second, as in the witness, or the other way round. Without them, no
  /// order that extends the known one will do.
  struct Objection {
    std::optional<std::pair<Node, Node>> in_doubt{};
  };
  /// To the graph's witness. Precondition: it has none to a new access that is the last of its cell.
  using Axiom = std::function<std::optional<Objection>()>;

  ReadsFromGraph() = default;
  explicit ReadsFromGraph(bool is_by_cells) : is_by_cells_(is_by_cells) {}

  /// Adds the thread's next event, which also comes after the nodes in `after`. If that is impossible, the
  /// graph must be rolled back.
  Growth add(ThreadId thread, const Access& access, std::span<const Node> after, Journal& journal,
             const Axiom& axiom = {});
  [[nodiscard]] Mark mark(const Journal& journal) const {
    return {events_.size(), journal.clocks.size(), journal.settled.size()};
  }
  /// The witness may stay in another order than it had.
  void roll_back(const Mark& mark, Journal& journal);

  /// Stage 1, for a read of `source` that comes after the node. False does not mean impossible.
  [[nodiscard]] bool fits_witness(Location location, Node source, Node after) const;
  /// Whether an update reads the write.
  [[nodiscard]] bool is_taken(Location location, Node write) const;
  /// Puts the write after all others to its cell, if some interleaving does.
  bool make_last(Node write, Journal& journal, const Axiom& axiom);

  [[nodiscard]] std::size_t size() const { return events_.size(); }
  const Event& operator[](Node node) const { return events_[node]; }
  [[nodiscard]] std::size_t width() const { return last_.size(); }
  /// A node's clock includes the node.
  [[nodiscard]] Clock clock(Node node) const { return {clocks_.data() + raw(node) * width(), width()}; }
  [[nodiscard]] bool covers(Clock clock, Node node) const {
    return node == Node::Initial || node <= clock[raw(events_[node].thread)];
  }
  /// Also true for equal nodes.
  [[nodiscard]] bool precedes(Node first, Node second) const { return covers(clock(second), first); }
  [[nodiscard]] const std::vector<Dilemma>& open_dilemmas() const { return open_; }
  [[nodiscard]] const std::vector<Node>& witness() const { return witness_; }

  /// Cells from this number on have no event.
  [[nodiscard]] std::size_t cells() const { return newest_at_.size(); }
  /// From the newest to the oldest, without the initial write.
  template <class Visit> void for_each_at(Location location, Visit visit) const {
    for (Node node = newest_at(location); node != Node::Initial; node = events_[node].previous_at_cell)
      visit(node, events_[node]);
  }
  [[nodiscard]] Node newest_write(Location location) const {
    return events_[newest_at(location)].newest_write;
  }
  /// In the order of adding.
  [[nodiscard]] Node write_before(Node write) const {
    return events_[events_[write].previous_at_cell].newest_write;
  }
  /// Whether no other thread has used the cell. po then orders all its events, and nothing need be searched.
  [[nodiscard]] bool is_alone_at(Location location, ThreadId thread) const {
    const Node newest = newest_at(location);
    return newest == Node::Initial || (events_[newest].is_alone && events_[newest].thread == thread);
  }
  /// The write that is last in the witness.
  [[nodiscard]] Node latest(Location location) const;
  /// The writes in the clock that no other one in it follows. They *hide* the writes before them: a read that
  /// comes after the clock cannot take those. Without a clock, the writes that may be the last of all.
  void find_last_writes(Location location, std::optional<Clock> clock, std::vector<Node>& writes) const;
  [[nodiscard]] bool hides(std::span<const Node> last_writes, Node write) const {
    return std::ranges::any_of(last_writes,
                               [&](Node last) { return write != last && precedes(write, last); });
  }

private:
  enum class Progress : std::uint8_t { Open, Settled, Cycle };

  [[nodiscard]] Node newest_at(Location location) const {
    return newest_at_.has(location) ? newest_at_[location] : Node::Initial;
  }
  Node& entry(Node node, ThreadId thread) { return clocks_[raw(node) * width() + raw(thread)]; }
  [[nodiscard]] Node source_of(Node read) const { return events_[read].source.value_or(Node::Initial); }
  /// The write that follows in the witness, if there is one.
  [[nodiscard]] std::optional<Node> overwriter(Location location, Node write) const;
  void widen(std::size_t threads);
  Node append(ThreadId thread, const Access& access, std::span<const Node> after);
  void insert_in_witness(Node node, std::size_t position);
  void number_witness(std::size_t from);

  /// False for a cycle.
  bool order(Node first, Node second, Journal& journal);
  Progress settle(Dilemma dilemma, Journal& journal);
  bool add_dilemmas(Node node, Journal& journal);
  bool saturate(Journal& journal);
  bool find_witness(Journal& journal, const Axiom& axiom);
  bool search(Journal& journal, const Axiom& axiom);
  void sort_witness();

  bool is_by_cells_ = false;
  IdVector<Node, Event> events_{Event{}};
  std::vector<Node> clocks_; ///< a row for each node
  IdVector<ThreadId, Node> last_;
  IdVector<Location, Node> newest_at_;
  std::vector<Dilemma> open_;
  std::vector<Node> witness_{Node::Initial};
};

} // namespace tracecount
