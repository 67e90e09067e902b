// Any model up to reads-from equivalence, as an interleaving machine. Its state is a graph of po and rf. A
// write is only added to it, and a read takes any write with which some mo keeps it consistent.
//
// Each class exactly once: a prefix of a consistent graph under po ∪ rf is consistent, so the runs of a class
// are all the orders that extend po ∪ rf, and in each an event has exactly one option that agrees with the
// class. As in the view machine, a write is quiet, and a sleeping read has *declined* the writes that are
// there. A new write to its cell wakes it, and the declined ones stay closed to it.
#pragma once

#include "core/search/quiet_writes.hpp"
#include "core/search/reads_from/reads_from_keys.hpp"

namespace tracecount {

class ReadsFromMachine : public QuietWrites<ReadsFromMachine> {
public:
  using State = ReadsFromState;
  using Node = ReadsFromGraph::Node;
  struct Change {
    Turn turn; ///< as `apply` takes it
    World::Change event{};
    bool races = false;
    // What `undo` needs.
    ReadsFromGraph::Mark mark{};
    State::Thread thread{};
    std::uint64_t stamp = 0;
    std::size_t wakings = 0;
  };

  static constexpr bool kKeysAreGraphs = true;

  ReadsFromMachine(ExecutablePtr executable, Undo undo);

  Automaton& automaton() { return automaton_; }
  [[nodiscard]] State start();
  [[nodiscard]] const std::vector<Agent>& agents() const { return automaton_.threads(); }
  static const World& world(const State& state) { return state.world; }
  static StateId place(const State& state, Agent thread) { return state.world.state(thread); }
  static std::optional<World::Change> event_of(const Change& change) { return change.event; }

  [[nodiscard]] bool is_live(const State& state, Agent thread) const {
    return next(state, thread).is_event();
  }
  [[nodiscard]] bool enabled(const State& state, Agent thread);
  [[nodiscard]] bool may_write(const State& state, Agent thread) const {
    return next(state, thread).may_write();
  }
  [[nodiscard]] std::size_t options(const State& state, Agent thread) {
    return next(state, thread).reads() ? sources(state, thread).size() : next(state, thread).options();
  }
  Change step(State& state, Turn turn);
  static void will_return_to(State& /*state*/) {}
  static std::size_t bytes() { return 0; }
  void undo(State& state, const Change& change);
  bool wakes(State& state, Agent sleeper, const Change& change);
  [[nodiscard]] bool failed(const State& state, const Change& change) const {
    return state.world.failed(automaton_, change.event);
  }
  [[noreturn]] void report_race(std::span<const Turn> run);
  [[nodiscard]] Outcome outcome(const State& state, bool find_hang);
  /// Under a weak model its steps come in the order of the run.
  Witness witness(std::span<const Turn> run, bool at_end);
  static void hide(State& state, Agent thread) { state.world.hide(thread); }

  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const State& state, const SleepSet& asleep, Uses&& uses = {}) {
    if (weak_) return put_whole_graph(key, state, asleep);
    keys_.put(key, state, asleep, ProspectsFrom<std::remove_reference_t<Uses>>(uses));
  }

private:
  friend QuietWrites;

  [[nodiscard]] const Action& next(const State& state, Agent thread) const {
    return automaton_.action(state.world.state(thread));
  }
  [[nodiscard]] Value value_of(const ReadsFromGraph& graph, Location location, Node write) const {
    return write == Node::Initial ? automaton_.initial(location) : graph[write].value;
  }
  /// No two nodes of the search have the same.
  static void put_whole_graph(std::string& key, const State& state, const SleepSet& asleep);
  /// The nodes that the thread's next access is known to follow.
  std::span<const Node> known_before(const State& state, ThreadId thread);
  ReadsFromGraph::Axiom axiom_on(const State& state, const ReadsFromGraph& graph);
  /// Whether the thread's next access can be that one. The first call for a state makes `trial_` a copy of
  /// it.
  bool is_possible(const State& state, ThreadId thread, const ReadsFromGraph::Access& access,
                   bool& has_trial);
  /// Whether it waits for a better value. A read that may race never does.
  bool is_put_off(const State& state, ThreadId thread, Value value);
  /// The writes that the thread's next read may take, the newest first.
  const std::vector<Node>& sources(const State& state, ThreadId thread);
  void find_sources(const State& state, ThreadId thread, std::vector<Node>& found);
  /// Throws InputError if the thread might either go on or wait for ever.
  void require_sure_wait(const ReadsFromGraph& graph, StateId thread, bool has_source);

  /// The witness has every node, and `world` has the memory that it leaves.
  [[nodiscard]] bool is_well_formed(const State& state) const;

  /// The option of a read is here the number of newer writes to its cell. So a run can be replayed without
  /// its sleep sets.
  Change apply(State& state, Turn turn, ReadsFromGraph::Journal& journal);
  void access(State& state, Change& change, ReadsFromGraph::Journal& journal);
  void synchronise(State& state, Change& change, ReadsFromGraph::Journal& journal);
  void refresh(State& state, Location location) const;

  /// With the memory that the witness leaves. `in_doubt` gets a cell that was read and might end otherwise.
  Outcome outcome_of_witness(const State& state, const ReadsFromGraph& graph, Location& in_doubt);
  State replay(std::span<const Turn> run);
  /// Orders last writes in the graph until it hangs or leaks, if that can be done.
  bool find_faulty_order(const State& state, ReadsFromGraph& graph);

  Automaton automaton_;
  std::optional<WeakGraphs> weak_; ///< empty if the code alone shows that interleavings will do
  ReadsFromKeys keys_{automaton_};
  bool takes_back_;
  ReadsFromGraph::Journal journal_;
  std::vector<std::pair<ThreadId, Node>> wakings_; ///< each with what the thread had declined before
  std::uint64_t stamps_ = 0;

  struct KnownSources {
    std::uint64_t stamp = 0;
    ThreadId thread = ThreadId::None;
    std::vector<Node> sources;
  };
  static constexpr std::size_t kKnownSources = 4096;
  std::vector<KnownSources> known_sources_{kKnownSources};
  ReadsFromGraph trial_;
  ModelGraph weak_trial_;
  std::vector<Node> horizon_;
  ReadsFromGraph::Journal trial_journal_;
  std::vector<Node> last_writes_;
};

} // namespace tracecount
