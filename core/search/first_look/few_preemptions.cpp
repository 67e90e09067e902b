#include "core/search/first_look/few_preemptions.hpp"

namespace tracecount {

FewPreemptions::FewPreemptions(ExecutablePtr executable, std::size_t memory_bytes)
    : machine_(std::move(executable)), memory_bytes_(memory_bytes) {
  report_bug_at_start(machine_.automaton());
}

void FewPreemptions::run(const Deadline& deadline) {
  if (has_tried_all()) return;
  const std::uint32_t bound = finished_ ? *finished_ + 1 : 0;
  if (forks_.empty()) {
    met_.clear();
    bytes_met_ = 0;
    has_cut_ = false;
    node_ = walk_.root();
    visit(bound);
  }
  while (!forks_.empty()) {
    if (machine_.automaton().tick(machine_.agents().size()) && deadline.passed()) return;
    const Fork fork = forks_.back();
    const Turn turn = turns_.back();
    turns_.pop_back();
    if (turns_.size() == fork.first_turn) forks_.pop_back();
    walk_.retreat(node_, fork.depth);
    walk_.step(node_, turn);
    visit(is_one_of(fork.goes_on, Agent::None, turn.thread) ? fork.left : fork.left - 1);
  }
  finished_ = bound;
}

void FewPreemptions::visit(std::uint32_t left) {
  const Agent last = node_.past.last();
  const Fork fork{node_.past.size(), turns_.size(), left, could_go_on(last) ? last : Agent::None};
  if (fork.goes_on == Agent::None && !is_new(left)) return;
  const bool must_go_on = fork.goes_on != Agent::None && left == 0;
  // By index, since a look at a thread's next state may name new agents.
  for (std::size_t index = 0; index < machine_.agents().size(); ++index) {
    const Agent agent = machine_.agents()[index];
    const bool is_barred = must_go_on && agent != last;
    if ((is_barred && has_cut_) || !machine_.enabled(node_.state, agent)) continue;
    has_cut_ |= is_barred;
    for (std::size_t option = is_barred ? 0 : machine_.options(node_.state, agent); option-- > 0;)
      turns_.push_back({agent, make_id<Option>(option)});
  }
  node_.at_end = turns_.size() == fork.first_turn;
  if (node_.at_end)
    has_met_an_end_ |= walk_.is_complete(node_);
  else
    forks_.push_back(fork);
}

bool FewPreemptions::could_go_on(Agent thread) {
  return machine_.enabled(node_.state, thread) &&
         !waiting_.must_wait(node_.state.state(thread),
                             [&](Location cell) { return node_.state.value(machine_.automaton(), cell); });
}

bool FewPreemptions::is_new(std::uint32_t left) {
  constexpr std::size_t kBytesOfEntry = 100;
  std::string key;
  machine_.put_key(key, node_.state, {});
  machine_.automaton().count_work(node_.state.changes().size() / 4);
  if (const auto met = met_.find(key); met != met_.end()) {
    const bool has_more = left > met->second;
    met->second = std::max(met->second, left);
    skipped_ += has_more ? 0 : 1;
    return has_more;
  }
  if ((bytes_met_ += key.capacity() + kBytesOfEntry) > memory_bytes_) {
    met_.clear();
    bytes_met_ = 0;
  } else {
    met_.emplace(std::move(key), left);
  }
  return true;
}

} // namespace tracecount
