// Goes through the search of a finished `memo` again, with the count of each child at hand. Mostly the cache
// has those. The executions are numbered from 0, in the order of the search.
#pragma once

#include "core/count/memo/memo.hpp"
#include "core/count/memo/trip.hpp"

namespace tracecount {

template <InterleavingMachine M, Merging<M> G> class Tour {
public:
  /// With a number, it takes only the way to that execution. Precondition: the count is done, and exceeds the
  /// number. Without one, no short cut may be in force that takes different states for equal.
  Tour(Memo<M, G>& memo, std::optional<Count> number)
      : memo_(memo), node_(memo.node_), number_(std::move(number)), notes_(memo.machine_) {}

  /// Empty if it has spoiled the pass. The numbers of the next pass may be others.
  std::optional<Trip> run() {
    const Tally whole = memo_.best_bound_ = memo_.levels_.front().sum;
    node_ = memo_.search_.root();
    for (arrive(whole.total); !stops_.empty() && memo_.is_counting_;) go_on();
    memo_.levels_.assign(1, {.sum = whole});
    return memo_.check_merging() ? std::optional(std::move(trip_)) : std::nullopt;
  }

private:
  struct Child {
    std::size_t choice = 0;
    Option option = Option::First;
    Count executions{};
  };
  /// A branching on the way to the current node.
  struct Stop {
    Branching branching;
    std::string key;
    std::size_t depth = 0;
    std::size_t notes = 0;
    SleepSet asleep;
    std::vector<Agent> choices;
    std::vector<Child> children{};
    std::size_t entered = 0; ///< of those
  };

  Branching::Way& current_way() {
    return stops_.empty() ? first_way_ : stops_.back().branching.ways[stops_.back().entered - 1];
  }

  void step(Turn turn) {
    notes_.follow(node_, turn.thread, current_way(), [&] {
      memo_.step(turn);
      return node_.past.changes.back();
    });
  }

  /// Gives the turn that leads to the child.
  Turn return_for(const Stop& stop, const Child& child) {
    memo_.search_.retreat(node_, stop.depth);
    notes_.retreat(stop.notes);
    memo_.machine_.will_return_to(node_.state);
    node_.asleep = stop.asleep;
    node_.asleep.insert(node_.asleep.end(), stop.choices.data(), stop.choices.data() + child.choice);
    return {stop.choices[child.choice], child.option};
  }

  /// Goes down from the current node, which has that many executions, to the next branching or leaf.
  void arrive(const Count& executions) {
    for (memo_.search_.expand(node_); memo_.check_merging() && node_.children == 1;
         memo_.search_.expand(node_))
      step({node_.choices.front()});
    if (!memo_.is_counting_) return;
    if (node_.children == 0) return end_at_leaf();
    std::string key;
    if (!number_) {
      memo_.merging_.put_key(key, node_.state, node_.asleep);
      if (const auto known = ids_.find(key)) return void(current_way().to = decode<BranchingId>(*known));
    }
    std::vector<Agent> choices;
    memo_.put_in_order(choices);
    share_out(stops_.emplace_back(Stop{notes_.branching_at(node_.state, choices), std::move(key),
                                       node_.past.size(), notes_.size(), node_.asleep, choices}),
              executions);
  }

  void end_at_leaf() {
    if (!number_) return;
    const RunEnd<typename M::State> end =
        node_.at_end ? memo_.merging_.finish(node_.state) : RunEnd<typename M::State>();
    if (!memo_.check_merging()) return;
    if (*number_ != 0 || !node_.at_end || !memo_.search_.is_complete(node_, end))
      throw std::logic_error("the counts of a search do not add up");
    trip_.execution = memo_.search_.witness(node_, true, end.rest);
  }

  Count count_below(const Stop& stop, const Child& child) {
    memo_.levels_.assign(1, {});
    memo_.step(return_for(stop, child));
    for (memo_.descend(); memo_.go_on();) {
    }
    return memo_.levels_.front().sum.total;
  }

  void share_out(Stop& stop, const Count& executions) {
    for (std::size_t choice = 0; choice < stop.choices.size(); ++choice)
      for (std::size_t option = 0; option < stop.branching.choices[choice].options; ++option)
        stop.children.push_back({choice, make_id<Option>(option)});
    Count left = executions;
    bool has_way = false;
    for (std::size_t index = 0; index < stop.children.size() && left > 0 && memo_.is_counting_; ++index) {
      Child& child = stop.children[index];
      child.executions = index + 1 == stop.children.size() ? left : count_below(stop, child);
      left -= child.executions;
      Branching::Way& way = stop.branching.ways[index];
      way.share = share_of(child.executions, executions);
      if (!number_)
        way.flow = way.share;
      else if (!has_way && (has_way = *number_ < child.executions))
        way.flow = 1;
      else if (!has_way)
        *number_ -= child.executions;
    }
  }

  /// Enters the next child of the deepest branching, or leaves that branching.
  void go_on() {
    Stop& stop = stops_.back();
    while (stop.entered < stop.children.size())
      if (stop.branching.ways[stop.entered++].flow > 0) {
        const Child child = stop.children[stop.entered - 1];
        step(return_for(stop, child));
        return arrive(child.executions);
      }
    const BranchingId id = trip_.branchings.add(std::move(stop.branching));
    if (!number_) ids_.insert(stop.key, encode(id));
    stops_.pop_back();
    current_way().to = id;
  }

  /// It is 0 only if the part is.
  static double share_of(const Count& part, const Count& whole) {
    constexpr std::size_t kBitsKept = 900;
    const std::size_t cut = std::max<std::size_t>(msb(whole), kBitsKept) - kBitsKept;
    if (part == 0) return 0;
    return std::max(Count(part >> cut).convert_to<double>(), 1.0) / Count(whole >> cut).convert_to<double>();
  }

  Memo<M, G>& memo_;
  typename Memo<M, G>::Search::Node& node_;
  std::optional<Count> number_; ///< among the executions below the current node
  BranchingNotes<M> notes_;
  std::vector<Stop> stops_;
  Branching::Way first_way_;
  ByteTable ids_; ///< of the branchings that it has left, by their keys
  Trip trip_;
};

} // namespace tracecount
