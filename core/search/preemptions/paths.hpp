// The runs with few preemptions that can still turn out to have the trace which a search is building.
//
// The search adds events in its own order. A *path* is a run of some of those events that stops where its
// thread is about to make one that the search has not added: its *exit*. The added events that a path has not
// made are its *lag*.
//
// Invariant. A maximal trace below the node has a run with at most K preemptions exactly if it has one that
// begins with a path and its exit. A path is moved on when its exit is added, when that conflicts with an
// event in its lag, or when its thread sleeps. In the last two cases the exit cannot come next, so the path
// switches. Two lemmas keep the paths few. In both, a write *releases* if it may end some thread's wait.
//
// 1. Greed. A thread whose next event e could come now goes on, unless e releases. For take a run that
//    switches away before e, and move e up to there. The events that it passes are independent of it, and no
//    wait among them ends, so no free switch gets a price. The switch after e is free if the one before it
//    was. If e ends its thread, a preemption is saved, and at most the one that joins it loses a free switch.
// 2. Dominance. Let B have made all events of A, and further ones of which none releases or ends a thread
//    that may be joined. Take a run that begins with A, and cut those further events out of its rest. No
//    switch in that rest gets a price, and B can go on with it, at the price of one switch if its exit is
//    another. So A is dropped if B has no more preemptions even then.
#pragma once

#include "core/search/interleaving_machine.hpp"
#include "core/search/preemptions/waiting.hpp"

#include <boost/container/small_vector.hpp>
#include <boost/container_hash/hash.hpp>

namespace tracecount {

struct Paths {
  /// Among the events of one thread.
  using Position = std::uint32_t;
  /// How many events of each thread have been made.
  using Cut = boost::container::small_vector<Position, 10>;

  struct Need {
    ThreadId thread{};
    Position events = 0;
  };
  // NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors never allocates
  struct Event {
    World::Change change{};
    std::size_t step = 0;
    bool releases = false;
    Position marks = 0; ///< the events of its thread, up to and with it, that lemma 2 cannot cut out
    boost::container::small_vector<Need, 2> needs{};
  };
  /// Of one thread, the events that are in some lag.
  struct Lane {
    Position first = 0;
    Position marks_before = 0;
    std::vector<Event> events{};
    std::uint64_t written = 0; ///< at least the `sign_of` each cell that they write

    [[nodiscard]] Position end() const { return first + static_cast<Position>(events.size()); }
    [[nodiscard]] std::span<const Event> from(Position position) const {
      return std::span(events).subspan(position - first);
    }
    [[nodiscard]] Position marks_at(Position position) const {
      return position == first ? marks_before : events[position - first - 1].marks;
    }
  };
  // NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors never allocates
  struct Path {
    Cut done{};
    ThreadId thread = ThreadId::None; ///< None at the end of the run
    std::uint32_t preemptions = 0;
    /// It has only just switched to its thread. If that cannot go on, the paths that took others remain.
    bool is_fresh = false;
    std::size_t last_turn = 0; ///< only in `cheapest_run`
  };

  IdVector<ThreadId, Lane> lanes{};
  std::vector<Path> paths{};
  std::size_t steps = 0;
};

class PathFinder {
public:
  using Path = Paths::Path;
  /// How often each lemma has dropped something.
  struct Savings {
    std::uint64_t by_greed = 0;
    std::uint64_t by_dominance = 0;
  };

  explicit PathFinder(Automaton& automaton);

  Paths start(const World& world);
  /// Of the step that has led to `world`, in which those still sleep. Gives whether some path has made it.
  /// If it `is_quiet`, no other thread can come to its cell while it is pending.
  bool add(Paths& paths, const World& world, const World::Change& change, const SleepSet& asleep,
           bool is_quiet);
  /// Threads whose sleep leaves no path, or else all of `enough`. Each is an exit once those before it sleep.
  void find_exits(const Paths& paths, const World& world, SleepSet asleep, std::span<const Agent> enough,
                  std::vector<Agent>& exits);

  /// A run within the bound that has the same trace, or with `up_to_last` one that ends with the same event.
  /// Precondition: there is one.
  std::vector<Turn> cheapest_run(std::span<const Turn> run, bool up_to_last);

  /// All but the memory. Which thread is which does not matter.
  void put_key(std::string& key, const Paths& paths, const World& world, const SleepSet& asleep);
  [[nodiscard]] const Savings& savings() const { return savings_; }

private:
  using Cut = Paths::Cut;
  using Event = Paths::Event;
  struct CutHash {
    std::size_t operator()(const Cut& cut) const { return boost::hash_range(cut.begin(), cut.end()); }
  };
  /// What the paths are moved on through.
  struct Scene {
    const IdVector<ThreadId, Paths::Lane>& lanes;
    const World& world;
    const SleepSet& asleep;
    std::uint32_t bound;
    /// If set, there are no exits, and the first path that has made these events is the only one.
    std::optional<Cut> goal{};
  };
  struct LinkedTurn {
    Turn turn;
    std::size_t earlier = 0;
  };

  void append(Paths& paths, const World& world, const World::Change& change, bool is_quiet);
  bool releases(const World::Change& change, bool is_quiet);

  static StateId state_at(const Scene& scene, const Cut& cut, ThreadId thread);
  [[nodiscard]] Value value_at(const Scene& scene, const Cut& cut, Location location) const;
  static bool is_ready(const Event& event, const Cut& cut);
  bool is_enabled(const World& world, ThreadId thread);
  bool is_exit(const Scene& scene, const Cut& cut, ThreadId thread);
  bool must_wait(const Scene& scene, const Cut& cut, ThreadId thread);

  /// Takes `open_` on to exits, and appends those paths.
  void move_on(const Scene& scene, std::vector<Path>& paths);
  void switch_away(const Scene& scene, const Path& path, std::vector<Path>& paths);
  void drop_dominated(Paths& paths);
  void sort(std::vector<Path>& paths) const;
  static void forget_the_past(Paths& paths);

  Automaton& automaton_;
  Waiting waiting_{automaton_};
  std::uint32_t bound_ = automaton_.program().preemptions.value();
  bool has_joins_ = false;       ///< of one thread; `final` waits for all from the start
  bool has_other_waits_ = false; ///< than for a mutex, or in a spin loop
  Savings savings_;
  std::size_t newest_made_ = 0; ///< the latest step that `move_on` has made

  // These only save allocations.
  std::vector<Path> open_;
  std::vector<Path> tried_;
  boost::unordered_flat_map<Cut, std::uint32_t, CutHash> switched_; ///< with the fewest preemptions
  std::vector<LinkedTurn> turns_;
  std::vector<ThreadId> order_;
  IdVector<ThreadId, std::size_t> ranks_;
  std::vector<std::string> rows_;
};

} // namespace tracecount
