// An execution graph as TruSt builds it: events in insertion order, with po, rf and mo as links, and a
// vector clock for each event's (po ∪ rf)-prefix. An atomic update is a read and then an exclusive write.
// Appending and removing the last event allocate nothing once the vectors have grown.
#pragma once

#include "core/automaton/action.hpp"

namespace tracecount {

enum class EventId : std::uint32_t { Init = 0, None = ~0U };
enum class EventKind : std::uint8_t { Init, Read, Write, Fence, Choice, Spawn, Join, JoinAll };

struct Event {
  EventKind kind = EventKind::Init;
  MemoryOrder order = MemoryOrder::Relaxed;
  bool update : 1 = false;    ///< part of an atomic update, even of one that only reads
  bool exclusive : 1 = false; ///< part of an update that writes
  bool stuck : 1 = false;     ///< a read whose thread waits for another value
  bool pinned : 1 = false;    ///< a write that has revisited a read, and so is never deleted
  bool seals : 1 = false;     ///< a read with every earlier read of its location in its prefix
  ThreadId thread{};
  ThreadId spawned = ThreadId::None;
  std::uint32_t position = 0; ///< in its thread, from 1
  Location location = Location::None;
  EventId previous = EventId::None; ///< in program order; for a thread's first event, its spawn or Init
  /// Holds `reads_from()`, `overwrites()` or `joins()`, by `kind`. One slot keeps an event in a cache line.
  EventId link = EventId::None;
  EventId overwriter = EventId::None;    ///< the next write in mo
  EventId same_location = EventId::None; ///< the access to this location that was inserted before
  EventId earlier_read = EventId::None;  ///< the latest read among those accesses
  StateId state{};                       ///< of its thread, before it
  std::uint32_t clock = 0;               ///< where its vector clock starts in the graph's pool
  Value value = 0;                       ///< read or written; of a choice, its option
  std::uint64_t stamp = 0;               ///< equal stamps mean equal (po ∪ rf)-prefixes

  [[nodiscard]] EventId reads_from() const { return link_of(EventKind::Read); }
  /// The write before this one in mo.
  [[nodiscard]] EventId overwrites() const { return link_of(EventKind::Write); }
  /// The last event of the thread that this one joins.
  [[nodiscard]] EventId joins() const { return link_of(EventKind::Join); }

  [[nodiscard]] bool is_join() const { return is_one_of(kind, EventKind::Join, EventKind::JoinAll); }
  /// Spawns and joins order all that comes before them with all that comes after.
  [[nodiscard]] bool is_spawn_or_join() const { return kind == EventKind::Spawn || is_join(); }

private:
  [[nodiscard]] EventId link_of(EventKind expected) const {
    TRACECOUNT_ASSERT(kind == expected);
    return link;
  }
};

class Graph {
public:
  Graph() = default;
  explicit Graph(const IdVector<ThreadId, StateId>& starts);

  [[nodiscard]] std::size_t size() const { return events_.size(); }
  [[nodiscard]] EventId newest() const { return make_id<EventId>(size() - 1); }
  const Event& operator[](EventId id) const { return events_[id]; }

  [[nodiscard]] std::size_t thread_count() const { return threads_.size(); }
  [[nodiscard]] StateId state(ThreadId thread) const {
    return threads_.has(thread) ? threads_[thread].state : StateId::Absent;
  }
  [[nodiscard]] EventId last(ThreadId thread) const { return threads_[thread].last; }
  /// The thread that has done the read of an update but not yet its write.
  [[nodiscard]] ThreadId updating() const { return updating_; }
  /// Whether the search has given up on the threads that wait for mutexes.
  [[nodiscard]] bool stalled() const { return stalled_; }

  /// The last write in mo.
  [[nodiscard]] EventId latest(Location location) const {
    return cells_.has(location) ? cells_[location].latest : EventId::Init;
  }
  [[nodiscard]] EventId last_access(Location location) const {
    return cells_.has(location) ? cells_[location].last_access : EventId::None;
  }
  [[nodiscard]] EventId last_read(Location location) const {
    return read_at_or_before(last_access(location));
  }
  [[nodiscard]] EventId overwriter(EventId write, Location location) const {
    if (write != EventId::Init) return events_[write].overwriter;
    return cells_.has(location) ? cells_[location].first : EventId::None;
  }

  /// Whether `event` is `viewer` or in its (po ∪ rf)-prefix.
  [[nodiscard]] bool covers(EventId viewer, EventId event) const {
    const Event& from = events_[viewer];
    const Event& to = events_[event];
    return to.position <=
           (to.thread == from.thread ? from.position : clock_entry(from.clock, raw(to.thread)));
  }

  /// Calls `visit` with the last event of each thread that a join waits for.
  template <class Visit> void for_each_joined(const Event& event, Visit visit) const {
    if (event.kind == EventKind::Join) visit(event.joins());
    if (event.kind != EventKind::JoinAll) return;
    for (const Thread& thread : threads_)
      if (&thread != &threads_[event.thread]) visit(thread.last);
  }

  /// The thread's next event, with its place in program order filled in.
  [[nodiscard]] Event next_event(ThreadId thread) const {
    const Thread& at = threads_[thread];
    const Event& before = events_[at.last];
    return {.thread = thread,
            .position = before.thread == thread ? before.position + 1 : 1,
            .previous = at.last,
            .state = at.state};
  }

  /// Appends an event from `next_event`. A write goes into mo right after the one that it overwrites.
  EventId push(const Event& event);
  /// Undoes the last `push`, if no `cut_back` came after it.
  void pop();

  void set_state(ThreadId thread, StateId state) { threads_[thread].state = state; }
  void start_thread(ThreadId thread, StateId state) { threads_.grow_to(thread) = {state, newest()}; }
  void set_stalled(bool stalled) { stalled_ = stalled; }

  /// The first half of a backward revisit. Of the events inserted after `read`, it keeps only those in the
  /// (po ∪ rf)-prefix of `writer`'s last event; `read` itself goes too if `delete_read`. The events that stay
  /// move up to close the gaps. `write` is the coming write's predecessor in mo; it must stay, and the result
  /// is its new id. The deleted events must have been added maximally: then no event that stays has read a
  /// deleted write, except that `read` may have, until `reread` gives it the coming one.
  EventId cut_back(EventId read, bool delete_read, ThreadId writer, EventId write);
  /// The second half: the read, now last in its thread, becomes `event`.
  void reread(EventId read, const Event& event);

private:
  struct Thread {
    StateId state = StateId::Absent;
    EventId last = EventId::Init;
  };
  struct Cell {
    EventId first = EventId::None;
    EventId latest = EventId::Init;
    EventId last_access = EventId::None;
  };

  [[nodiscard]] std::uint32_t clock_entry(std::uint32_t clock, std::size_t thread) const {
    return thread < clocks_[clock] ? clocks_[clock + 1 + thread] : 0;
  }
  [[nodiscard]] EventId read_at_or_before(EventId access) const {
    return access == EventId::None || events_[access].kind == EventKind::Read ? access
                                                                              : events_[access].earlier_read;
  }
  void link_to_location(EventId id);
  EventId& overwriter_link(EventId write, Location location) {
    return write == EventId::Init ? cells_[location].first : events_[write].overwriter;
  }
  void set_clock(EventId id);
  /// Each thread and each location lists its events backwards, through `previous` and `same_location`. This
  /// makes the event's two lists end before it.
  void take_off_lists(const Event& event);
  /// Takes back what the event did: its thread's step, the thread that it spawned, its place in mo.
  void undo_effects(const Event& event);
  /// Puts an event that `cut_back` has moved at the end of its thread's and its location's lists again.
  void put_back_on_lists(EventId id);
  void compact_clocks();

  IdVector<EventId, Event> events_;
  IdVector<ThreadId, Thread> threads_;
  IdVector<Location, Cell> cells_;
  /// Each clock is its length and then its entries. An event that learns nothing shares its predecessor's.
  std::vector<std::uint32_t> clocks_;
  std::size_t compact_clocks_at_ = 0;
  ThreadId updating_ = ThreadId::None;
  bool stalled_ = false;
};

constexpr EventId after(EventId id) { return make_id<EventId>(raw(id) + 1); }
constexpr EventId before(EventId id) { return make_id<EventId>(raw(id) - 1); }

} // namespace tracecount
