// One way to merge or to skip nodes, on top of the footprints. LearnedMerging asks each that is in force.
//
// A short cut overrides what it needs of `Merging` (merging.hpp). Its header states the lemma that makes it
// right, and names beside each hypothesis the function that checks it.
#pragma once

#include "core/search/merging/endings.hpp"
#include "core/search/merging/footprints.hpp"
#include "tracecount/exact.hpp"

#include <set>

namespace tracecount {

using Mechanisms = std::set<Mechanism>;

struct MergingOptions {
  std::size_t memory_bytes = kDefaultMemoryMib << 20U;
  Endings* endings = nullptr; ///< it must outlive the search
  Mechanisms without{};       ///< short cuts that are never tried
  /// For tests: each short cut is tried after this many steps, and is kept whether or not it pays.
  std::optional<std::uint64_t> eager_after{};
};

/// The terms of a short cut that another searcher has in force. With them, it is not asked whether it pays.
using Precedent = std::optional<std::string_view>;

/// What all short cuts work on.
template <InterleavingMachine M> struct Ground {
  M& machine;
  Footprints& footprints;
  MergingOptions options;
  StateId held_back = StateId::Absent; ///< the state of `main`, at nodes that lack it
};

enum class Standing : std::uint8_t {
  Holds,
  Slipped, ///< the pass is void, and it has learned from that
  Refuted, ///< the program is not of its kind, and the pass must end at once
};

template <InterleavingMachine M> class ShortCut {
public:
  using State = typename M::State;
  using Pointer = std::unique_ptr<ShortCut>;

  ShortCut() = default;
  ShortCut(const ShortCut&) = delete;
  ShortCut& operator=(const ShortCut&) = delete;
  virtual ~ShortCut() = default;

  /// Holds its hypotheses against all steps that the automaton has met, and all that it has been asked.
  virtual Standing catch_up() { return Standing::Holds; }
  /// After `catch_up`, and a rebuild of the footprints. False if it is refuted.
  virtual bool begin_pass() = 0;
  [[nodiscard]] virtual bool has_chores() const { return false; }
  virtual void do_chore() {}

  virtual void note_step(State& /*state*/, Turn /*turn*/, std::size_t /*depth*/) {}
  virtual bool is_barren(const State& /*state*/, const SleepSet& /*asleep*/) { return false; }
  /// Whether the node after a step of this agent is worth a key, though it does not branch.
  [[nodiscard]] virtual bool is_landmark(Agent /*moved*/) const { return false; }
  virtual const Count* recall(const State& /*state*/, const SleepSet& /*asleep*/) { return nullptr; }
  /// False if it leaves the key to the machine.
  virtual bool put_key(std::string& /*key*/, const State& /*state*/, const SleepSet& /*asleep*/) {
    return false;
  }
  virtual void finish(RunEnd<State>& /*end*/) {}

  virtual void open() {}
  virtual void close(const Count& /*executions*/, std::string& /*note*/) {}
  virtual void reuse(std::string_view& /*note*/) {}

  [[nodiscard]] virtual bool can_be_shared() const = 0;
  /// What its keys and notes rest on, besides the steps. The next two take those of another of its class, and
  /// throw MalformedBytes.
  [[nodiscard]] virtual std::string terms() const { return {}; }
  virtual void learn(std::string_view /*terms*/) {}
  virtual bool accepts(std::string_view /*terms*/) { return true; }

  /// Adds those that have made a difference in this pass.
  virtual void add_used(Mechanisms& used) const = 0;
  [[nodiscard]] virtual std::size_t bytes() const = 0;
};

} // namespace tracecount
