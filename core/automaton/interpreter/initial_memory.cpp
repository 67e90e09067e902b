#include "core/automaton/interpreter/initial_memory.hpp"

#include "core/automaton/runs/witness.hpp"
#include "core/automaton/runs/world.hpp"

#include <utility>

namespace tracecount {
namespace {

constexpr std::uint64_t kCellSize = sizeof(Value); // only `.conc` programs have the block

void set_initial_value(Bytecode& program, Address address, Value value) {
  const GlobalCell cell = global_at(program, address).value();
  Global& global =
      program.globals[make_id<GlobalId>(static_cast<std::size_t>(cell.global - program.globals.data()))];
  const auto put_cell = [&](std::uint64_t offset, Value contents) {
    for (std::uint64_t byte = 0; byte < kCellSize; ++byte)
      global.image[offset + byte] = static_cast<char>(static_cast<std::uint64_t>(contents) >> (8 * byte));
  };
  if (global.fill != 0 && global.image.empty()) {
    global.image.resize(global.size);
    for (std::uint64_t offset = 0; offset < global.size; offset += kCellSize) put_cell(offset, global.fill);
  }
  global.image.resize(std::max(global.image.size(), cell.offset + kCellSize));
  put_cell(cell.offset, value);
}

} // namespace

// `init` runs alone, so it has one run. If that does not simply end, `init` stays as the only thread, and
// the engines report it like any other.
void run_init(Bytecode& program) {
  const StartingThread init = std::exchange(program.init, {}).value();
  std::vector<StartingThread> threads = std::exchange(program.threads, {init});
  Automaton automaton(prepare(program, Model::Sc, Values::All));
  World world(automaton);
  for (std::size_t events = 0; events <= kMostEvents && world.enabled(automaton, ThreadId{}); ++events) {
    if (const StateId state = world.state(ThreadId{}); automaton.action(state).kind == ActionKind::Choose)
      throw InputError(automaton.where(state) +
                       ": 'init' cannot choose, since it has only one run; choose in a thread");
    world.step(automaton, {ThreadId{}});
  }
  if (automaton.action(world.state(ThreadId{})).kind != ActionKind::Ended) return;
  for (std::size_t index = 0; index < world.changes().size(); ++index) {
    const auto location = make_id<Location>(index);
    if (world.changes()[location] != 0)
      set_initial_value(program, automaton.address(location), world.value(automaton, location));
  }
  program.threads = std::move(threads);
}

} // namespace tracecount
