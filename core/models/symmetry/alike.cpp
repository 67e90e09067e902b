#include "core/models/symmetry/alike.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "core/automaton/settle.hpp"
#include "core/models/symmetry/same_code.hpp"
#include "tracecount/errors.hpp"

#include <fmt/format.h>

namespace tracecount {
namespace {

void find_among_starting_threads(Bytecode& program) {
  std::vector<const StartingThread*> firsts;
  for (std::uint32_t index = 0; index < program.threads.size(); ++index) {
    const StartingThread& thread = program.threads[index];
    const auto group = static_cast<std::size_t>(
        std::ranges::find_if(
            firsts, [&](const StartingThread* first) { return start_alike(program, *first, thread); }) -
        firsts.begin());
    if (group == firsts.size()) {
      firsts.push_back(&thread);
      program.alike.push_back({{}, {}, never_writes(program, thread.function)});
    }
    program.alike[group].names.push_back(ThreadName{index + 1});
    program.alike[group].labels.push_back(thread.name);
  }
}

// Each child joins the first group that it fits. A bug or a refusal only ends the runs: the search reports
// it.
void find_among_children(const ExecutablePtr& executable, Bytecode& program) {
  Automaton automaton(executable);
  try {
    make_random_runs(automaton, {.runs = 400, .events = 200'000});
  } catch (const ProgramBug&) {
  } catch (const InputError&) {
  }
  AlikeCheck check;
  check.conduct().catch_up(automaton);
  const std::map<ThreadName, Conduct::Child>& children = check.conduct().children();
  std::map<FunctionId, std::string> objections;
  for (const auto& entry : children) {
    const Conduct::Child& child = entry.second;
    const std::vector<std::uint32_t> gifts = check.conduct().gifts().find_for(entry.first);
    const auto with_child = [&](AlikeGroup group) {
      group.names.push_back(entry.first);
      group.labels.push_back(child.label);
      if (!group.gifts.empty() || (group.names.size() == 1 && !gifts.empty())) group.gifts.push_back(gifts);
      return group;
    };
    const auto group = std::ranges::find_if(program.alike, [&](const AlikeGroup& each) {
      const Conduct::Start& first = children.at(each.names.front()).start;
      if (first.parent != child.start.parent || first.function != child.start.function) return false;
      const std::string objection = check.objection_to(automaton, with_child(each));
      if (!objection.empty())
        objections.try_emplace(first.function, fmt::format("{} and {} are not alike: {}", each.labels.front(),
                                                           child.label, objection));
      return objection.empty();
    });
    if (group == program.alike.end())
      program.alike.push_back(
          with_child({{}, {}, never_writes(program, child.start.function), child.start.parent}));
    else
      *group = with_child(*group);
  }
  for (const auto& [function, objection] : objections) program.why_not_alike.push_back(objection);
}

} // namespace

ExecutablePtr with_alike_threads(const ExecutablePtr& executable) {
  Bytecode program = *executable->source;
  if (program.threads_have_names)
    settle(prepare(executable->source, executable->model, Values::All), [&](const ExecutablePtr& settled) {
      find_among_children(settled, program = *executable->source);
    });
  else
    find_among_starting_threads(program);
  std::erase_if(program.alike, [](const AlikeGroup& group) { return group.names.size() < 2; });
  return prepare(std::make_shared<const Bytecode>(std::move(program)), executable->model);
}

void AlikeCheck::catch_up(Automaton& automaton) {
  const Bytecode& program = automaton.program();
  if (program.alike.empty() || !program.threads_have_names || !program.assumptions.has_alike_threads ||
      !program.left_out.empty() || !conduct_.catch_up(automaton))
    return;
  for (const AlikeGroup& group : program.alike) {
    // A later stage of the search may have to start the others.
    if (!std::ranges::all_of(group.names,
                             [&](ThreadName each) { return conduct_.children().contains(each); }))
      continue;
    const std::string objection = objection_to(automaton, group);
    if (objection.empty()) continue;
    if (program.counts_values())
      throw WrongAssumption(program.files.front(), WrongAssumption::Cause::NotAlike);
    throw InputError(fmt::format("{}: {} are alike in most runs, but not in all: {}", program.files.front(),
                                 fmt::join(group.labels, ", "), objection));
  }
}

// A swap and a rotation generate all orders.
std::string AlikeCheck::objection_to(Automaton& automaton, const AlikeGroup& group) {
  const Executable& executable = *automaton.executable();
  if (!uses_results_) {
    const ExecutablePtr sliced = executable.values == Values::Steering
                                     ? automaton.executable()
                                     : prepare(executable.source, executable.model);
    uses_results_ = std::ranges::any_of(sliced->program.code, [](const Instruction& each) {
      return each.op == Op::Join && each.result != Register::None;
    });
    asks_names_ = std::ranges::count(executable.program.code, Op::Self, &Instruction::op) != 0;
  }
  if (std::string objection = conduct_.objection_to(group, *uses_results_); !objection.empty())
    return objection;
  const bool has_blocks =
      !group.gifts.empty() || std::ranges::any_of(automaton.blocks().all(), [&](const auto& each) {
        return std::ranges::count(group.names, each.second.owner) != 0;
      });
  if (has_blocks && executable.program.counts_values()) return "the addresses of their memory are values";
  if (!has_blocks && !asks_names_.value()) return {};
  if (!partners_) partners_ = std::make_unique<Automaton>(automaton.executable());
  for (const std::vector<ThreadName>& cycle : {std::vector{group.names[0], group.names[1]}, group.names})
    if (const std::string where = renamings_.try_emplace(cycle, group, cycle.size(), conduct_.gifts())
                                      .first->second.catch_up(automaton, *partners_);
        !where.empty()) {
      renamings_.erase(cycle);
      return fmt::format(
          "what happens at {} or just after depends on a thread's name, or on the address of its memory",
          where);
    }
  return {};
}

} // namespace tracecount
