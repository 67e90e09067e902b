#include "core/automaton/telling/stored_step.hpp"

#include "tracecount/text.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

const char* stored_kind(const Action& action) {
  switch (action.kind) {
  case ActionKind::Read: return "read";
  case ActionKind::Write: return action.atomic == Atomic::Unlock ? "unlock" : "write";
  case ActionKind::Update: return takes_mutex(action.atomic) ? "lock" : "update";
  case ActionKind::Fence: return "fence";
  case ActionKind::Choose: return "choose";
  case ActionKind::Spawn: return "spawn";
  case ActionKind::Join:
  case ActionKind::JoinAll: return "join";
  default: return "";
  }
}

} // namespace

StoredStep outline_of(const Automaton& automaton, ThreadId thread, const Action& action) {
  const std::string name = automaton.display_name(thread);
  return {printable(name.substr(0, name.find(':'))), stored_kind(action),
          action.is_access()
              ? printable(automaton.blocks().describe_plainly(automaton.address(action.location)))
              : ""};
}

std::string to_line(const StoredStep& step) {
  return fmt::format("{}\t{}\t{}\t{}\t{}\t{}\t{}\t{:d}\n", step.thread, step.kind, step.cell, step.number,
                     step.source, step.rank, step.option, step.is_binding);
}

std::string stored_model(Model model) { return fmt::format("model {}\n", name_in(kStoredModels, model)); }

} // namespace tracecount
