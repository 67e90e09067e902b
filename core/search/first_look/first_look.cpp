#include "core/search/first_look/first_look.hpp"

#include "core/search/first_look/few_preemptions.hpp"
#include "core/search/first_look/priority_runs.hpp"
#include "core/search/machines.hpp"

namespace tracecount {

struct FirstLook::Lookers {
  std::optional<PriorityRuns<ScMachine>> interleavings;
  // At most one of these two serves the model.
  std::optional<PriorityRuns<BufferMachine>> buffers;
  std::optional<PriorityRuns<ViewMachine>> views;
  std::optional<FewPreemptions> bounded;
  bool is_bounded_too_large = false;
};

FirstLook::FirstLook(ExecutablePtr executable, std::size_t memory_mib)
    : executable_(std::move(executable)),
      most_bytes_((std::min<std::size_t>(memory_mib, kDefaultMemoryMib) << 20U) / 32),
      lookers_(std::make_unique<Lookers>()) {}

FirstLook::~FirstLook() = default;

bool FirstLook::may_pay(const Bytecode& program) {
  if (program.preemptions) return false;
  return program.threads_have_names || std::ranges::any_of(program.code, [](const Instruction& each) {
           return each.op == Op::Assert || may_wait(each.atomic);
         });
}

void FirstLook::look(double seconds, const Deadline& deadline, std::size_t runs) {
  try {
    if (lookers_) take_turns(seconds, deadline, runs);
  } catch (const std::bad_alloc&) {
    lookers_.reset(); // the search may still have enough
  }
}

void FirstLook::look_past_endless_run(const Deadline& deadline) {
  constexpr double kTurn = 0.05;
  constexpr std::size_t kRunsInTurn = 200;
  constexpr std::size_t kMostTurns = 100;
  is_fair_ = true;
  lookers_ = std::make_unique<Lookers>();
  try {
    for (std::size_t turn = 0; turn < kMostTurns && !deadline.passed() && !findings_.deadlock; ++turn)
      look(kTurn, deadline, kRunsInTurn);
  } catch (const EndlessLoop&) { // one without any event
  }
}

// A race shows among interleavings only if its accesses meet, but the view machine sees it in any order.
void FirstLook::take_turns(double seconds, const Deadline& deadline, std::size_t runs) {
  const MachineKind kind = executable_->model == Model::Sc ? MachineKind::Interleavings
                                                           : *model_kind(executable_->model).value().machine;
  const double share = seconds / (kind == MachineKind::Interleavings ? 2 : 3);
  const auto run_randomly = [&](auto& looker) {
    if (!looker) looker.emplace(executable_, ++seed_, is_fair_);
    looker->run(deadline.within(share), deadline, runs);
    merge(findings_, looker->findings());
    if (looker->bytes() > most_bytes_) looker.reset();
  };
  run_randomly(lookers_->interleavings);
  if (kind == MachineKind::Views)
    run_randomly(lookers_->views);
  else if (kind != MachineKind::Interleavings)
    run_randomly(lookers_->buffers);

  if (is_fair_ || lookers_->is_bounded_too_large) return;
  FewPreemptions& bounded =
      lookers_->bounded ? *lookers_->bounded : lookers_->bounded.emplace(executable_, most_bytes_);
  const Deadline turn = deadline.within(share);
  for (std::size_t bounds = 0; bounds < runs && !bounded.has_tried_all() && !turn.passed(); ++bounds)
    bounded.run(turn);
  merge(findings_, bounded.findings());
  finished_bound_ = bounded.finished_bound();
  lookers_->is_bounded_too_large = bounded.automaton().bytes() > most_bytes_;
  if (lookers_->is_bounded_too_large) lookers_->bounded.reset();
}

} // namespace tracecount
