#include "core/count/trust_walker.hpp"

namespace tracecount {

TrustWalker::TrustWalker(ExecutablePtr executable, Scheduler scheduler) : scheduler_(scheduler) {
  tree_.emplace(std::move(executable), scheduler);
}

bool TrustWalker::is_graph_wanted_back() const {
  if (branches_.empty() || branches_.back().graph != current_) return false;
  return branches_.back().next != branches_.back().end || branches_.back().wanted_above;
}

void TrustWalker::open_branch() {
  const std::size_t first = branches_.empty() ? 0 : branches_.back().end;
  pending_.resize(first);
  pending_.insert(pending_.end(), moves_.begin(), moves_.end());
  branches_.push_back(
      {current_, graphs_[current_].size(), first, first, pending_.size(), is_graph_wanted_back()});
}

void TrustWalker::take_next_move() {
  Branch& branch = branches_.back();
  current_ = branch.graph;
  TrustTree::retract(graphs_[current_], branch.size);
  enter(pending_[branch.next++]);
}

void TrustWalker::enter(TrustTree::Move move) {
  if (move.is_backward() && is_graph_wanted_back()) {
    if (++current_ == graphs_.size()) graphs_.emplace_back();
    graphs_[current_] = graphs_[current_ - 1];
  }
  tree_->advance(graphs_[current_], move);
}

std::uint64_t TrustWalker::run_to_branch_or_leaf() {
  for (std::uint64_t nodes = 1;; ++nodes) {
    tree_->moves(graphs_[current_], moves_);
    if (moves_.size() != 1) return nodes;
    enter(moves_.front());
  }
}

bool TrustWalker::replay(const std::vector<Fork>& path) {
  graphs_.resize(std::max<std::size_t>(graphs_.size(), 1));
  graphs_[current_ = 0] = tree_->root();
  branches_.clear();
  return std::ranges::all_of(path, [&](Fork fork) {
    run_to_branch_or_leaf();
    if (fork.child >= moves_.size() || (fork.children != moves_.size() && fork.children != Fork::kUnknown))
      return false;
    open_branch();
    branches_.back().next += fork.child;
    take_next_move();
    return true;
  });
}

WalkReport TrustWalker::walk(const Stretch& stretch, double seconds, std::size_t pieces,
                             const Visitor& visit) {
  // The automaton only saves time, so it is dropped when it has grown, and a path finds the place again.
  constexpr std::size_t kAutomatonBytes = std::size_t{6} << 20U;
  if (automaton_limit_ != 0 && tree_->automaton().bytes() > automaton_limit_) {
    tree_.emplace(ExecutablePtr(tree_->automaton().executable()), scheduler_);
    automaton_limit_ = 0;
  }
  if (!replay(stretch.path)) throw std::logic_error("a worker has been given a path that its tree lacks");
  const Stopwatch watch;
  WalkReport report;
  for (bool go_on = true;; take_next_move()) {
    const std::uint64_t nodes = run_to_branch_or_leaf();
    report.nodes += nodes;
    const Graph& graph = graphs_[current_];
    if (!moves_.empty()) {
      open_branch();
    } else {
      const bool complete = tree_->is_complete(graph);
      ++(complete ? report.complete : report.dead);
      if (complete && visit) go_on = visit(tree_->execution(graph));
      if (automaton_limit_ == 0) automaton_limit_ = 2 * tree_->automaton().bytes() + kAutomatonBytes;
      while (branches_.size() > stretch.base && branches_.back().next == branches_.back().end)
        branches_.pop_back();
      if (branches_.size() <= stretch.base) break;
    }
    if (tree_->automaton().tick(nodes + graph.size() / 8))
      go_on = go_on && watch.seconds() < seconds &&
              (automaton_limit_ == 0 || tree_->automaton().bytes() <= automaton_limit_);
    if (go_on) continue;
    report.rest = split_rest(stretch.base, pieces);
    break;
  }
  report.findings = tree_->findings();
  return report;
}

// The branches nearest the root are given away, since they tend to hold the most.
std::vector<Stretch> TrustWalker::split_rest(std::size_t base, std::size_t pieces) const {
  std::vector<Stretch> rest;
  std::vector<Fork> path;
  for (const Branch& branch : branches_) {
    const bool last = &branch == &branches_.back();
    const bool gives = path.size() >= base && branch.next != branch.end && rest.size() + 1 < pieces;
    path.push_back({static_cast<std::uint32_t>(branch.next - branch.first),
                    static_cast<std::uint32_t>(branch.end - branch.first)});
    if (last || gives) {
      rest.push_back({path, static_cast<std::uint32_t>(base)});
      base = path.size();
    }
    --path.back().child;
  }
  return rest;
}

} // namespace tracecount
