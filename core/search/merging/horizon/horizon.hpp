// A thread's state matters only as far as the thread can still get.
//
// Take a node without sleepers, below which an observer (observer.hpp) makes at most h steps in any run; h is
// the node's *reach*. Put another state in its place that behaves alike for h steps. Each run from the one
// node is then a run from the other, step by step, and both end together. So the two have the same count and
// the same bugs. The search gives the reach, since below such a node it meets every trace, complete or not.
// With sleepers it would not: a trace that it leaves out could go further, and wake them only in the other
// node.
//
// This pays where a thread has fallen so far behind a writer that it cannot finish. All that it has
// remembered is then of no account.
#pragma once

#include "core/search/merging/horizon/observer.hpp"
#include "core/search/sc/sc_machine.hpp"
#include "core/support/bytes/count_bytes.hpp"

namespace tracecount {

class Horizon {
public:
  using Steps = Observer::Steps;
  struct Known {
    Count executions;
    Steps reach = 0;
  };

  Horizon(ScMachine& machine, Observer observer) : machine_(machine), observer_(std::move(observer)) {}

  Observer& observer() { return observer_; }

  /// These two are for a node without sleepers.
  const Known* find(const World& world) {
    const std::optional<Steps> reach = make_key(world, std::nullopt);
    const std::optional<std::string_view> value = reach ? counts_.find(key_) : std::nullopt;
    if (!value) return nullptr;
    ++hits_;
    return &(known_ = decode<Known>(*value));
  }
  void insert(const World& world, const Known& known) {
    if (make_key(world, known.reach) && !counts_.find(key_)) counts_.insert(key_, encode(known));
  }

  void forget() {
    counts_.clear();
    places_.clear();
    reaches_.clear();
  }
  [[nodiscard]] std::size_t table_bytes() const { return counts_.bytes() + places_.bytes(); }
  [[nodiscard]] std::uint64_t hits() const { return hits_; }

private:
  /// The rest of the node, the largest reach that it has had, and the observer's class within that. Empty if
  /// no other state can come to have the same key.
  std::optional<Steps> make_key(const World& world, std::optional<Steps> found) {
    const StateId state = world.state(observer_.thread());
    rest_ = world;
    rest_.hide(observer_.thread());
    key_.clear();
    put(key_, observer_.class_within(state, 0));
    machine_.put_key(key_, rest_, {});
    const std::optional<std::string_view> known = places_.find(key_);
    if (!known && !found) return std::nullopt;
    const std::size_t place = known ? decode<std::size_t>(*known) : reaches_.size();
    if (!known) {
      places_.insert(key_, encode(place));
      reaches_.push_back(0);
    }
    const Steps reach = reaches_[place] = std::max(reaches_[place], found.value_or(0));
    if (!observer_.differs_later(state, reach)) return std::nullopt;
    key_ = encode(place);
    put(key_, reach);
    put(key_, observer_.class_within(state, reach));
    return reach;
  }

  ScMachine& machine_;
  Observer observer_;
  ByteTable places_; ///< in `reaches_`
  std::vector<Steps> reaches_;
  ByteTable counts_;
  World rest_;
  std::string key_;
  Known known_;
  std::uint64_t hits_ = 0;
};

} // namespace tracecount
