// The tree with one complete leaf for each of a program's executions, under its equivalence.
#pragma once

#include "core/models/equivalences.hpp"
#include "core/search/fixed_tree.hpp"
#include "core/trees/lts.hpp"
#include "core/trees/trust_tree.hpp"

namespace tracecount {

/// Calls `use` with a shared pointer to D(P), or to the tree of reads-from classes.
template <class Use> auto with_tree(const ExecutablePtr& executable, Scheduler scheduler, Use use) {
  switch (*equivalence_of(*executable).tree) {
  case TreeKind::ReadsFrom: return use(std::make_shared<ReadsFromTree>(executable));
  case TreeKind::Trust: break;
  }
  return use(std::make_shared<TrustTree>(executable, scheduler));
}

/// The same with T(P). Reads-from classes have only the one space.
template <class Use> auto with_lts(const ExecutablePtr& executable, Use use) {
  switch (*equivalence_of(*executable).tree) {
  case TreeKind::ReadsFrom: return use(std::make_shared<ReadsFromTree>(executable));
  case TreeKind::Trust: break;
  }
  return use(std::make_shared<Lts>(executable));
}

} // namespace tracecount
