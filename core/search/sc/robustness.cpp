#include "core/search/sc/robustness.hpp"

#include "core/automaton/rounds/futile_reads.hpp"
#include "core/program/analyses/reachable.hpp"
#include "core/trees/race_report.hpp"

#include <set>

namespace tracecount {
namespace {

/// What the accesses in the code are like.
struct Orders {
  bool non_atomic = false;
  bool seq_cst = false;
  bool weak = false;
  bool weak_but_for_orderly = false;
  std::optional<Address> loose_cell;

  explicit Orders(const Bytecode& program) {
    std::set<std::optional<Address>> weak_cells; // empty for an address that is computed
    bool uses_weak_values = false;
    bool has_others = false;
    for (const Instruction* event : reachable_events(program)) {
      const Instruction& each = *event;
      if (each.op < Op::Load || each.op >= Op::Fence) continue;
      const bool is_plain = each.op > Op::Update || each.order == MemoryOrder::NonAtomic;
      const bool fails_weakly =
          each.atomic == Atomic::CompareExchange && each.failure_order != MemoryOrder::SeqCst;
      const bool is_weak =
          !is_plain && !is_mutex_step(each.atomic) && (each.order != MemoryOrder::SeqCst || fails_weakly);
      non_atomic |= is_plain;
      seq_cst |= !is_plain && each.order == MemoryOrder::SeqCst;
      has_others |= !is_weak;
      if (!is_weak) continue;
      weak_but_for_orderly |= !each.is_orderly;
      weak_cells.insert(each.a.is_constant() ? std::optional(static_cast<Address>(each.a.value))
                                             : std::nullopt);
      uses_weak_values |= each.result != Register::None || is_steered_by_old_value(each.atomic) ||
                          (each.op != Op::Store && program.has_spin_loops());
    }
    if (!program.allowed_races.empty()) weak_cells.insert(std::nullopt);
    weak = !weak_cells.empty();
    if (weak_cells.size() == 1 && program.allowed_races.empty() && !seq_cst &&
        !(uses_weak_values && has_others))
      loose_cell = *weak_cells.begin();
  }
};

bool synchronises(const Action& action, const Touch& touch) {
  if (is_mutex_step(action.atomic)) return true;
  return action.kind == ActionKind::Update && touch.writes && acquires(action.order) &&
         releases(action.order) &&
         (action.atomic != Atomic::CompareExchange || acquires(action.failure_order));
}

} // namespace

bool is_surely_robust(const Executable& executable) {
  const Orders orders(executable.program);
  return executable.model == Model::Sc ||
         ((!orders.weak || orders.loose_cell) && (!orders.non_atomic || executable.finds_races));
}

bool is_robust_if_defined(const Executable& executable) {
  const Bytecode& program = executable.program;
  return program.assumptions.is_robust && !program.assumptions.has_racing_reads && executable.finds_races &&
         program.allowed_races.empty() && !Orders(program).weak_but_for_orderly;
}

RaceWatch::RaceWatch(Automaton& automaton, bool watches_robustness)
    : automaton_(automaton), must_refute_(watches_robustness && automaton.program().assumptions.is_robust &&
                                          !is_surely_robust(*automaton.executable())),
      loose_cell_(Orders(automaton.program()).loose_cell) {}

bool RaceWatch::finds_race(const World& world, ThreadId thread, Location written) {
  const Location next = automaton_.action(world.state(thread)).location;
  return (next != Location::None && finds_race_on(world, next, thread)) ||
         (written != Location::None && finds_race_on(world, written, ThreadId::None));
}

// What an update does depends on the value that it finds, so a write gives each one new pairs.
bool RaceWatch::finds_race_on(const World& world, Location cell, ThreadId newcomer) {
  Backstop::poll_loop(automaton_.threads().size());
  present_.clear();
  bool is_only_mutex = true;
  for (const ThreadId each : automaton_.threads()) {
    const Action& action = automaton_.action(world.state(each));
    if (action.location != cell) continue;
    present_.push_back(each);
    is_only_mutex &= is_mutex_step(action.atomic);
  }
  if (is_only_mutex || present_.size() < 2) return false;
  return std::ranges::any_of(present_, [&](ThreadId one) {
    if (newcomer == ThreadId::None ? automaton_.action(world.state(one)).kind != ActionKind::Update
                                   : one != newcomer)
      return false;
    Backstop::poll_loop(present_.size());
    return std::ranges::any_of(present_,
                               [&](ThreadId other) { return other != one && is_race(world, one, other); });
  });
}

bool RaceWatch::wakes_weakly(const World& world, ThreadId writer, ThreadId waiter) const {
  const Action& write = automaton_.action(world.state(writer));
  if (releases(write.order)) return false;
  const Effect effect = effect_of(write, world.value(automaton_, write.location));
  return effect.writes() && !effect_of(automaton_.action(world.state(waiter)), effect.written).waits();
}

bool RaceWatch::is_race(const World& world, ThreadId one, ThreadId other) {
  const bool meet = world.enabled(automaton_, one) && world.enabled(automaton_, other)
                        ? world.touch(automaton_, one).conflicts_with(world.touch(automaton_, other))
                        : wakes_weakly(world, one, other) || wakes_weakly(world, other, one);
  if (!meet) return false;
  racers_ = {one, other};
  bool non_atomic = false;
  bool seq_cst = true;
  bool synchronising = true;
  for (const ThreadId thread : racers_) {
    const Action& action = automaton_.action(world.state(thread));
    const Touch touch = world.touch(automaton_, thread);
    non_atomic |= action.order == MemoryOrder::NonAtomic;
    seq_cst &= action.is_seq_cst();
    synchronising &= synchronises(action, touch);
  }
  if (non_atomic && automaton_.executable()->finds_races) return true;
  const bool is_loose = loose_cell_ == automaton_.address(world.touch(automaton_, one).location);
  if (!must_refute_) return false;
  const bool is_checked = automaton_.program().assumptions.has_racing_reads;
  if (!non_atomic && (synchronising || (!is_checked && (seq_cst || is_loose)))) return false;
  if (non_atomic || !(is_racing_read(world, one, other) || is_racing_read(world, other, one)))
    refute_robustness(automaton_);
  if (!is_checked)
    throw WrongAssumption(automaton_.program().files.front(), WrongAssumption::Cause::RacingRead);
  return false;
}

// The machines of the other models are about as quick as the check.
bool RaceWatch::is_racing_read(const World& world, ThreadId reader, ThreadId writer) {
  const Action read = automaton_.action(world.state(reader));
  const Action write = automaton_.action(world.state(writer));
  return is_c11(automaton_.executable()->model) && read.may_peek() &&
         !world.touch(automaton_, reader).writes &&
         acquires(read.kind == ActionKind::Read ? read.order : read.failure_order) && releases(write.order) &&
         !is_mutex_step(write.atomic) &&
         !is_futile(automaton_, world.state(reader), world.value(automaton_, read.location));
}

void RaceWatch::report(std::span<const Turn> run) {
  World world(automaton_);
  for (const Turn turn : run) world.step(automaton_, turn);
  report(world, interleaving(run), 0);
}

void RaceWatch::report(const World& world, Witness witness, std::uint32_t rank) {
  std::vector<RacingAccess> accesses;
  // The reader goes first, so that both still do what they were about to. But a waiter cannot.
  if (!world.enabled(automaton_, racers_[0]) ||
      (world.touch(automaton_, racers_[0]).writes && world.enabled(automaton_, racers_[1])))
    std::swap(racers_[0], racers_[1]);
  for (const ThreadId thread : racers_) {
    accesses.push_back({thread, world.state(thread), world.touch(automaton_, thread).writes});
    witness.push_back({.thread = thread, .rank = rank});
  }
  report_race(automaton_, accesses[1], accesses[0], witness);
}

} // namespace tracecount
