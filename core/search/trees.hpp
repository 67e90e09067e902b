// The tree with one complete leaf for each of a program's executions, under its equivalence.
#pragma once

#include "core/models/equivalences.hpp"
#include "core/search/fixed_tree.hpp"
#include "core/trees/lts.hpp"
#include "core/trees/trust_tree.hpp"

namespace tracecount {

/// Calls `use` with a shared pointer to the tree that stands in for D(P), if there is one. Else it calls
/// `use_plain()`.
template <class Use, class UsePlain>
auto with_stand_in(const ExecutablePtr& executable, Use use, UsePlain use_plain) {
  switch (*equivalence_of(*executable).tree) {
  case TreeKind::ReadsFrom: return use(std::make_shared<ReadsFromTree>(executable));
  case TreeKind::Bounded: return use(std::make_shared<BoundedTree>(executable));
  case TreeKind::Sifted:
  case TreeKind::Trust: break;
  }
  return use_plain();
}

/// Calls `use` with a shared pointer to D(P), or to what stands in for it.
template <class Use> auto with_tree(const ExecutablePtr& executable, Scheduler scheduler, Use use) {
  return with_stand_in(executable, use,
                       [&] { return use(std::make_shared<TrustTree>(executable, scheduler)); });
}

/// The same with T(P). A stand-in is the only space of its program.
template <class Use> auto with_lts(const ExecutablePtr& executable, Use use) {
  return with_stand_in(executable, use, [&] { return use(std::make_shared<Lts>(executable)); });
}

} // namespace tracecount
