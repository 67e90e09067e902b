// The state of the reads-from machine, and its key.
//
// A later event comes after its thread's *front*, and is in a dilemma only with events on its own cell. So
// the key needs only these nodes, with their order among themselves and to the fronts:
//
// - writes that some thread may still read. One that is hidden from all is before a write that they all
//   follow, which rules out at least as much;
// - reads that some thread may still write ahead of, and their sources;
// - the nodes of open dilemmas.
//
// A write that all users of its cell follow, as all other writes that are kept do, is as good as an initial
// one, and only its value is kept. The nodes of one thread form a *chain*. Chains have no names, and are
// sorted by a hash of their surroundings, so that most graphs that differ by a renaming of threads get one
// key.
#pragma once

#include "core/search/interleaving_machine.hpp"
#include "core/search/reads_from/weak_graphs.hpp"

namespace tracecount {

struct ReadsFromState {
  struct Thread {
    ReadsFromGraph::Node front{};      ///< its last node, or the one that spawned it
    ReadsFromGraph::Node first_open{}; ///< its next read has declined the writes before this one
  };
  World world; ///< with the memory that the graph's witness leaves
  ReadsFromGraph graph{};
  std::optional<ModelGraph> weak{};
  IdVector<ThreadId, Thread> threads{};
  std::uint64_t stamp = 0; ///< equal only for copies of one state
};

/// What a thread may still do, as AllMayMatter or Footprints tell it.
class Prospects {
public:
  virtual ~Prospects() = default;
  [[nodiscard]] virtual bool may_access(StateId state, Location location) const = 0;
  [[nodiscard]] virtual bool may_overwrite(StateId state, Location location) const = 0;
  [[nodiscard]] virtual bool may_use_value(StateId state, Location location) const = 0;
  [[nodiscard]] virtual const JoinPlan& join_plan(StateId state) const = 0;
};

template <class Uses> class ProspectsFrom final : public Prospects {
public:
  explicit ProspectsFrom(Uses& uses) : uses_(uses) {}
  [[nodiscard]] bool may_access(StateId state, Location location) const override {
    return uses_.may_access(state, location);
  }
  [[nodiscard]] bool may_overwrite(StateId state, Location location) const override {
    return uses_.may_overwrite(state, location);
  }
  [[nodiscard]] bool may_use_value(StateId state, Location location) const override {
    return uses_.may_use_value(state, location);
  }
  [[nodiscard]] const JoinPlan& join_plan(StateId state) const override { return uses_.join_plan(state); }

private:
  Uses& uses_;
};

class ReadsFromKeys {
public:
  explicit ReadsFromKeys(Automaton& automaton) : automaton_(automaton) {}

  void put(std::string& key, const ReadsFromState& state, const SleepSet& asleep, const Prospects& prospects);

private:
  using Node = ReadsFromGraph::Node;
  using Clock = ReadsFromGraph::Clock;
  enum class ChainId : std::uint32_t {};

  struct NodeFacts {
    bool is_kept = false;
    bool keeps_source = false;
    bool shows_value = false;
    bool is_as_initial = false;
    std::uint32_t rank = 0; ///< the kept nodes of its thread, up to and with it
  };
  struct Chain {
    ThreadId thread;
    std::size_t first = 0; ///< in `kept_`
    std::size_t end = 0;
    std::uint64_t colour = 0;
    std::uint64_t next_colour = 0;
  };
  struct Member {
    ThreadId thread;
    StateId state;
    bool goes_on = false;
    bool sleeps = false;
    bool shows_horizon = false;
    bool shows_front = false;
  };

  [[nodiscard]] const ReadsFromGraph& graph() const { return state_->graph; }
  [[nodiscard]] Clock front(ThreadId thread) const { return graph().clock(state_->threads[thread].front); }
  /// What all the thread's accesses to shared cells will follow: its front, and those of the threads that it
  /// joins first.
  std::span<Node> horizon(ThreadId thread) {
    return {horizons_.data() + raw(thread) * graph().width(), graph().width()};
  }
  [[nodiscard]] bool has_declined(const Member& member, Node write) const;
  std::uint64_t hash_of(StateId state);

  void find_members(const SleepSet& asleep, const Prospects& prospects);
  void keep(Node node, bool with_source);
  void select_at(std::string& key, Location location, const Prospects& prospects);
  void form_chains();
  void refine_colours();
  void sort_chains();
  void put_clock(std::string& key, Clock clock) const;
  void put_chains(std::string& key) const;
  void put_members(std::string& key);

  Automaton& automaton_;
  const ReadsFromState* state_ = nullptr; ///< during `put`
  IdVector<StateId, std::uint64_t> hashes_;
  std::vector<Member> members_; ///< all threads that have been spawned
  std::vector<Node> horizons_;
  IdVector<Node, NodeFacts> nodes_;
  IdVector<Location, Node> as_initial_;
  std::vector<Node> kept_; ///< chain by chain
  IdVector<ChainId, Chain> chains_;
  IdVector<ThreadId, ChainId> chain_of_;
  std::vector<Node> before_users_;
  std::vector<Node> before_writers_;
  std::vector<Node> last_writes_;
  std::vector<std::uint64_t> colours_;
  std::vector<std::string> parts_;
};

} // namespace tracecount
