// The interpreter's dealings with memory: blocks, what is wrong with an access, and accesses in pieces.
#include "core/automaton/interpreter/interpreter.hpp"
#include "core/program/names/cell_names.hpp"
#include "core/program/values/checks.hpp"

#include <fmt/core.h>

#include <bit>

namespace tracecount {
namespace {

std::uint64_t bytes_of(const Instruction& access) { return (access.bits + 7U) / 8U; }

} // namespace

bool Interpreter::allocate(const Instruction& instruction) {
  constexpr std::uint32_t kMostBlocks = 1U << 20U;
  const auto size = static_cast<std::uint64_t>(get(instruction.a));
  const auto alignment = static_cast<std::uint64_t>(get(instruction.c));
  if (get(instruction.a) < 0) return fail("allocation of a negative size");
  const bool is_mapping = get(instruction.b) == Value{raw(Storage::Mapped)};
  if (is_mapping && size > kLargestMapping)
    refuse(fmt::format("too much memory: a mapping may have {} GiB", kLargestMapping >> 30U));
  if ((size > kLargestBlock && !is_mapping) || alignment > kLargestBlock ||
      thread_.allocations == kMostBlocks)
    refuse(fmt::format("too much memory: a block may have {} MiB, and a thread may allocate {} of them",
                       kLargestBlock >> 20U, kMostBlocks));
  if (alignment != 0 && !std::has_single_bit(alignment)) return fail("an alignment that is no power of two");
  const Block block{thread_.name, ++thread_.allocations, static_cast<Storage>(get(instruction.b)),
                    static_cast<std::uint32_t>(pc()), size};
  return give(instruction, static_cast<Value>(blocks_.place(block, alignment)));
}

Address Interpreter::own_copy_of(Address global) {
  const Global& original = *global_at(program_, global).value().global;
  const auto id = static_cast<std::uint32_t>(&original - program_.globals.data());
  return blocks_.place({thread_.name, 0, Storage::ThreadLocal, id, original.size},
                       0); // no alignment exceeds its size
}

// The key takes the place of the owner and the number.
Address Interpreter::shadow_of(const Instruction& instruction) {
  const auto key = static_cast<std::uint64_t>(get(instruction.a));
  return blocks_.place({static_cast<ThreadName>(key >> 32U), static_cast<std::uint32_t>(key), Storage::Shadow,
                        static_cast<std::uint32_t>(get(instruction.b)),
                        static_cast<std::uint64_t>(get(instruction.c))},
                       0);
}

bool Interpreter::check_alive(const Instruction& instruction) {
  const Block* block = blocks_.at(address(instruction.a));
  if (block == nullptr || is_one_of(block->storage, Storage::ThreadLocal, Storage::Shadow))
    return give(instruction);
  if (block->is_on_heap() ? executable_.frees : program_.is_strict_as_released) return false;
  const bool is_mortal = blocks_.is_mortal(*block);
  if (block->owner != thread_.name) return !is_mortal && !executable_.announces && give(instruction);
  return !is_mortal || is_living(*block) ? give(instruction) : fail(failure_of(Check::Alive, 0, 0, 0));
}

bool Interpreter::is_living(const Block& local) const {
  return std::ranges::binary_search(thread_.living, local.number);
}

bool Interpreter::check_announcement(const Instruction& instruction) {
  const Block& block = *blocks_.at(address(instruction.a));
  if (blocks_.is_mortal(block)) return is_living(block) && give(instruction);
  return !executable_.announces && !block.is_on_heap() && give(instruction);
}

// The end of a scope, and the start of the next, are no effects of a round: the local is alive or dead as it
// was before the round, and whoever could meet it dead within the round can do so at the same place in the
// next.
void Interpreter::finish_announcement_or_free(const Instruction& instruction) {
  const Block& block = *blocks_.at(address(instruction.a));
  if (!blocks_.is_mortal(block)) {
    if (instruction.op == Op::Free && executable_.spin_loops) note_write({block.freed_flag(), 1}, false, 0);
  } else if (instruction.op == Op::Free) {
    std::erase(thread_.living, block.number);
  } else {
    thread_.living.insert(std::ranges::lower_bound(thread_.living, block.number), block.number);
  }
}

bool Interpreter::check_free(const Instruction& instruction) {
  const Address target = address(instruction.a);
  if (target == Address{}) return give(instruction);
  const Block* block = blocks_.at(target);
  if (get(instruction.b) != 0) return blocks_.is_mortal(*block) && !is_living(*block) && give(instruction);
  const auto is_inside = [&](Address mutex) { return blocks_.at(mutex) == block; };
  if (program_.strict && block != nullptr && std::ranges::any_of(thread_.held, is_inside))
    return fail("a mutex is freed while this thread holds it");
  return block != nullptr && block->start == target && block->is_on_heap() &&
                 (block->storage == Storage::Mapped) == (instruction.c.value == 1)
             ? false
             : fail("free of a pointer that malloc did not return");
}

// Only the first piece of an access counts, since padding never comes first.
bool Interpreter::must_be_written(const Instruction& access) const {
  if (!program_.finds_uninitialised || access.op == Op::Store || access.only_copies ||
      thread_.pieces.bytes_done != 0)
    return false;
  const Block* block = blocks_.at(address(access.a));
  return block != nullptr && blocks_.starts_unwritten(*block);
}

bool Interpreter::check_access(const Instruction& instruction) {
  const Address target = address(instruction.a);
  const std::uint64_t size = bytes_of(instruction);
  if (const Block* block = blocks_.at(target)) {
    if (raw(target) - raw(block->start) + size > block->size)
      return fail("access out of bounds, or through a wild pointer");
  } else {
    if (raw(target) < kFunctionsStart) return fail("access through a null pointer");
    const std::optional<GlobalCell> cell = global_at(program_, target);
    if (cell && !cell->global->unsupported.empty()) refuse("unsupported: " + cell->global->unsupported);
    if (!cell || cell->offset + size > cell->global->size || cell->global->region != instruction.region)
      return fail("access out of bounds, or through a wild pointer");
    if (cell->global->read_only && instruction.op != Op::Load) return fail("write to read-only memory");
    if (cell->global->read_only) return give(instruction, initial_value(*cell, instruction.bits));
  }
  // To stop before a sure write makes the read that has led to it futile, which spares a search the dead
  // runs.
  if (thread_.only_reads && !is_steered_by_old_value(instruction.atomic) && writes_for_others(0))
    return stop(ActionKind::Blocked);
  // Only the first lock and the last unlock of a re-entrant mutex are events.
  std::vector<Address>& held = thread_.held;
  const auto times = std::ranges::count(held, target);
  if (instruction.atomic == Atomic::Unlock) {
    if (times == 0)
      return fail(fmt::format("unlock of '{}', which this thread does not hold", blocks_.describe(target)));
    if (times == 1) return false;
    held.erase(std::prev(std::find(held.rbegin(), held.rend(), target).base()));
    return give(instruction);
  }
  if (instruction.atomic == Atomic::Lock && times != 0 && get(instruction.c) == 1) {
    held.push_back(target);
    return give(instruction);
  }
  return !thread_.idling.stale.empty() && instruction.op == Op::Store &&
         stop_if_nothing_stays_stale(instruction);
}

Request Interpreter::access_request(const Instruction& instruction) const {
  Request request = request_for_cell(instruction);
  if (program_.allowed_races.empty() || request.action.order != MemoryOrder::NonAtomic) return request;
  const std::string cell = blocks_.describe_plainly(request.address + request.action.shift / 8U);
  if (std::ranges::any_of(program_.allowed_races,
                          [&](const std::string& name) { return matches_cell_name(name, cell); }))
    request.action.order = request.action.failure_order = MemoryOrder::Relaxed;
  return request;
}

Request Interpreter::request_for_cell(const Instruction& instruction) const {
  Request request{.address = address(instruction.a) + thread_.pieces.bytes_done};
  Action& action = request.action;
  action.kind = instruction.op == Op::Load    ? ActionKind::Read
                : instruction.op == Op::Store ? ActionKind::Write
                                              : ActionKind::Update;
  action.atomic = instruction.atomic;
  action.order = instruction.order;
  action.failure_order = instruction.failure_order;
  action.bits = action.cell_bits = instruction.bits;
  action.operand = get(instruction.b);
  action.expected = instruction.op == Op::Update ? get(instruction.c) : 0;
  action.uses_value =
      instruction.result != Register::None || must_be_written(instruction) ||
      ((program_.is_strict_as_released || program_.counts_values()) && instruction.op != Op::Store) ||
      (instruction.op == Op::Update && (action.atomic != Atomic::Exchange || executable_.spin_loops));
  if (program_.assumptions.layout.is_plain()) return request;

  const Extent rest = blocks_.extent(request.address, bytes_of(instruction) - thread_.pieces.bytes_done);
  const Extent cell = program_.assumptions.layout.first_cell(rest);
  if (cell == rest && thread_.pieces.bytes_done == 0) return request;
  if (cell.end() < rest.end() && instruction.order != MemoryOrder::NonAtomic)
    throw WrongAssumption(program_.where(thread_.place(program_)), WrongAssumption::Cause::Overlap,
                          {{rest, true}});
  if (may_wait(action.atomic) || action.atomic == Atomic::Unlock)
    refuse("unsupported: an atomic access that covers a lock and more");
  request.address = Address{raw(request.address) - (rest.offset - cell.offset)};
  action.bits = static_cast<std::uint8_t>(8 * (std::min(cell.end(), rest.end()) - rest.offset));
  action.cell_bits = static_cast<std::uint8_t>(8 * cell.bytes);
  action.shift = static_cast<std::uint8_t>(8 * (rest.offset - cell.offset));
  action.operand =
      wrap(static_cast<std::uint64_t>(action.operand) >> (8U * thread_.pieces.bytes_done), action.bits);
  if (action.is_partial() && action.kind == ActionKind::Write) { // the rest of the cell must stay as it is
    action.kind = ActionKind::Update;
    action.atomic = Atomic::Exchange;
    if (action.order == MemoryOrder::NonAtomic) action.failure_order = MemoryOrder::NonAtomic;
  }
  return request;
}

bool Interpreter::writes_for_others(Value read) const {
  const Request pending = request();
  if (!pending.action.is_access() || !effect_of(pending.action, read).writes()) return false;
  const Block* block = blocks_.at(pending.address);
  while (block != nullptr && block->storage == Storage::Shadow) block = blocks_.at(Address{block->key()});
  if (block == nullptr || block->owner == thread_.name) return block == nullptr;
  return std::ranges::none_of(program_.alike, [&](const AlikeGroup& group) {
    return group.find_gift(block->owner, block->number).has_value();
  });
}

bool Interpreter::finish_access(const Instruction& instruction, Value value) {
  const Request done = access_request(instruction);
  const Effect effect = effect_of(done.action, value);
  const Address target = address(instruction.a);
  Value read = done.action.part_of(value);
  if (program_.finds_uninitialised && read == kUninitialised) {
    if (must_be_written(instruction))
      return fail(
          tolerable_failure(fmt::format("read of '{}', which was never written", blocks_.describe(target)),
                            Tolerable::Uninitialised));
    read = 0;
  }
  if (effect.writes() && takes_mutex(instruction.atomic)) thread_.held.push_back(target);
  if (instruction.atomic == Atomic::Unlock) thread_.held.erase(std::ranges::find(thread_.held, target));
  if (executable_.spin_loops) note_access(instruction, done, value, effect);

  if (done.action.bits == instruction.bits) return give(instruction, read);
  if (instruction.result != Register::None)
    thread_.pieces.gathered |= low_bits(read, done.action.bits) << (8U * thread_.pieces.bytes_done);
  thread_.pieces.bytes_done = static_cast<std::uint8_t>(thread_.pieces.bytes_done + done.action.bits / 8);
  if (thread_.pieces.bytes_done < bytes_of(instruction)) return false;
  thread_.pieces.bytes_done = 0;
  return give(instruction, wrap(std::exchange(thread_.pieces.gathered, 0), instruction.bits));
}

} // namespace tracecount
