// A thread's state matters only as far as the thread can still get. This pays where it has fallen so far
// behind a writer that it cannot finish. All that it has remembered is then of no account.
//
// Lemma. Take a closed node below which the *observer* makes at most h steps; h is the node's *reach*. Put
// another state in the observer's place. The new node has the same count, bugs and findings, if
//
// 1. a read takes the latest value, never waits, and ends no round of a spin loop (`Observer::find`);
// 2. the observer only reads, in every state that it can come to (`Observer::follow`);
// 3. no other thread can be in one of its states, since a key does not say who is where (`Observer::find`);
// 4. the two states make the same reads for h steps, on all values of a set V, and then come to the same kind
//    of action (`Observer::class_within`, in `make_key`);
// 5. its cells never hold a value outside V, whether or not anyone uses it (`Observer::is_closed`);
// 6. no one sleeps, and the other threads and all of memory are the same (`recall`);
// 7. no ending is asked for (`try_on`).
//
// Proof. By 6 the search has met every maximal trace below the node, complete or not, so h bounds them all; a
// count from the cache brings its own reach (`reuse`). By 4 and 5 each is a run from the new node too, step
// by step, in which the observer ends alike. The others cannot tell the difference, so they make the same
// steps, and `Observer::prepare` has met all of the observer's.
#pragma once

#include "core/search/merging/horizon/observer.hpp"
#include "core/search/merging/short_cut.hpp"
#include "core/search/sc/sc_machine.hpp"

namespace tracecount {

class Horizon final : public ShortCut<ScMachine> {
public:
  static Pointer try_on(Ground<ScMachine>& ground, Precedent precedent);
  static std::uint64_t steps_before_try(const Automaton& automaton);
  Horizon(Ground<ScMachine>& ground, Observer observer)
      : machine_(ground.machine), memory_bytes_(ground.options.memory_bytes), observer_(std::move(observer)) {
  }

  Standing catch_up() override;
  bool begin_pass() override;
  [[nodiscard]] bool has_chores() const override { return progress_ == Observer::Progress::Unfinished; }
  void do_chore() override { progress_ = observer_.prepare(memory_bytes_ / 3); }

  void note_step(World& world, Turn turn, std::size_t depth) override;
  /// Where it stops reading, the runs from many of its states meet.
  [[nodiscard]] bool is_landmark(Agent moved) const override { return moved == observer_.thread(); }
  const Count* recall(const World& world, const SleepSet& asleep) override;
  void open() override;
  /// The note is the node's reach.
  void close(const Count& executions, std::string& note) override;
  void reuse(std::string_view& note) override;

  [[nodiscard]] bool can_be_shared() const override { return false; }
  [[nodiscard]] std::string terms() const override { return encode(observer_.thread()); }
  bool accepts(std::string_view terms) override { return terms == this->terms(); }
  void add_used(Mechanisms& used) const override {
    if (is_used_) used.insert(Mechanism::Horizon);
  }
  [[nodiscard]] std::size_t bytes() const override { return table_bytes() + observer_.bytes(); }

private:
  using Steps = Observer::Steps;
  /// A node without sleepers, less what the observer does after its next few accesses.
  enum class Rest : std::uint32_t { None = ~0U };
  struct OpenNode {
    Rest rest = Rest::None;
    StateId observer = StateId::Absent; ///< Absent if someone sleeps
    Steps observed = 0;                 ///< the observer's steps before it
    Steps furthest = 0;                 ///< the most of them on a path through it
  };

  /// The observer's class within the largest reach that this rest has had. False if no other state is in it.
  bool make_key(const OpenNode& node);
  void note_reach(Steps reach) {
    open_.back().furthest = std::max(open_.back().furthest, current_.observed + reach);
  }
  void forget();
  [[nodiscard]] std::size_t table_bytes() const { return counts_.bytes() + rests_.bytes(); }

  ScMachine& machine_;
  std::size_t memory_bytes_;
  Observer observer_;
  Observer::Progress progress_ = Observer::Progress::Unfinished;
  ByteTable rests_;
  IdVector<Rest, Steps> reaches_;
  ByteTable counts_;
  std::vector<Steps> observed_; ///< after each step of the run
  OpenNode current_;
  std::vector<OpenNode> open_; ///< the first stands above the root
  World others_;
  std::string rest_key_;
  std::string key_;
  Count known_;
  bool is_used_ = false;
};

} // namespace tracecount
