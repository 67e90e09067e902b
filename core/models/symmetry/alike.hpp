// Which threads are alike: they start with the same code and the same arguments, and nothing tells them
// apart.
//
// Of threads that are there from the start, the code says so. Of spawned ones, random runs do when the
// program is loaded, and each search then holds that against all steps which it meets.
#pragma once

#include "core/models/symmetry/conduct.hpp"
#include "core/models/symmetry/renaming.hpp"

namespace tracecount {

/// The program with `alike` and `why_not_alike` filled in.
ExecutablePtr with_alike_threads(const ExecutablePtr& executable);

class AlikeCheck {
public:
  /// Precondition: it is always given the same automaton. If a group is not alike after all, it throws
  /// InputError, or WrongAssumption where that has only saved time.
  void catch_up(Automaton& automaton);

  /// Why the group is not alike on the steps that the conduct has taken in; else empty.
  std::string objection_to(Automaton& automaton, const AlikeGroup& group);

  Conduct& conduct() { return conduct_; }

private:
  Conduct conduct_;
  std::optional<bool> uses_results_;
  std::optional<bool> asks_names_;
  std::unique_ptr<Automaton> partners_;
  std::map<std::vector<ThreadName>, Renaming> renamings_;
};

} // namespace tracecount
