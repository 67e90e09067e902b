// Execution graphs, T(P) and D(P) in Graphviz's DOT language.
#pragma once

#include "core/support/deadline.hpp"
#include "core/trees/trust_tree.hpp"
#include "tracecount/execution.hpp"

namespace tracecount::cli {

struct PictureOptions {
  std::string title;
  std::size_t most_nodes = 200;
  bool compress = false;
  Scheduler scheduler = Scheduler::InOrder;
  Deadline deadline;
};

struct Picture {
  std::string dot;
  std::size_t nodes = 0;
  bool cut = false; ///< the picture says so too
  Findings findings;
};

Picture draw_executions(const ExecutablePtr& executable, const PictureOptions& options);
/// As DOT.
std::string draw_samples(const std::vector<Execution>& executions, const Executable& executable,
                         const std::string& title);
Picture draw_lts(const ExecutablePtr& executable, const PictureOptions& options);
Picture draw_tree(const ExecutablePtr& executable, const PictureOptions& options);

} // namespace tracecount::cli
