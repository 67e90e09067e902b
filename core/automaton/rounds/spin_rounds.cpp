// Which rounds of a spin loop are idle. A thread stops after an idle round, and that run is not counted.
//
// A round is idle if it can be cut out: for every execution with it there is a *shorter* one without it, in
// which this thread comes to the same state, memory is the same, and every other thread reads the same
// values. Whatever goes wrong in the one goes wrong in the shorter one, since cutting out events only removes
// synchronisation. Cutting cannot go on for ever, so each bug is left in some run that is not stopped. We
// decide this from what the round really did:
//
// 1. It had no *effect*. It only read, wrote back the value that it found, locked and unlocked a mutex that
//    no one can try, or wrote to *private* memory: its own blocks whose address it has not yet let out.
// 2. The thread is as it was at the start of the round. Or it would have been, had the read that led
//    straight into the round seen what the round then saw at that address; we run the thread again to find
//    out. In the shorter execution that read takes the later one's place, so it must not be the stronger of
//    the two.
// 3. What it left in private memory from before the round is *stale*. The thread stops only once it has
//    overwritten all of that, before it has read any of it or had an effect.
//
// The push of a lock-free stack needs all three:
//
//     old = top;  do { node->next = old; } while (!compare_exchange(&top, &old, node));
//
// A round whose exchange fails has written only to the private node (1). It has changed `old`, but to what
// the read before the loop could have seen (2). It leaves `node->next` stale, and the next round overwrites
// that first of all (3). So each thread's only round is the one that succeeds.
//
// restoring.cpp widens 1 and 3 for programs that would otherwise have no count.
#include "core/automaton/interpreter/interpreter.hpp"

namespace tracecount {
namespace {

/// Whether every execution that has the second read is still one with the first in its place.
bool can_stand_in(const ReadKind& first, const ReadKind& second, Model model) {
  if (first.range != second.range) return false;
  if (model != Model::Sc && first.is_update && !second.is_update)
    return false; // an update drains a store buffer
  if (!is_c11(model)) return true;
  const auto keeps = [&](auto has) { return !has(first.order) || has(second.order); };
  return keeps([](MemoryOrder order) { return order != MemoryOrder::NonAtomic; }) && keeps(acquires) &&
         keeps([](MemoryOrder order) { return order == MemoryOrder::SeqCst; });
}

bool covers(const ByteRange& outer, const ByteRange& inner) {
  return outer.start <= inner.start && inner.start + inner.bytes <= outer.start + outer.bytes;
}

} // namespace

Interpreter& Interpreter::understudy() {
  if (!understudy_) understudy_ = std::make_unique<Interpreter>(executable_, blocks_);
  understudy_->halt_at_.reset();
  return *understudy_;
}

std::vector<Value> Interpreter::variables_at(Pc begin) const {
  std::vector<Value> values;
  for (const Register reg : executable_.spin_sites.at(begin).variables) values.push_back(get(in(reg)));
  // The shorter execution has used up less of an allowance, so it can do all that the longer one can.
  for (const Note& note : thread_.runtime.notes)
    if (note.key >= 0) values.insert(values.end(), {note.key, note.value});
  return values;
}

// Notes what condition 2 will compare. If a read led straight here, the thread as it was before that read is
// kept too.
bool Interpreter::begin_round(const Instruction& instruction) {
  if (halt_at_ == pc()) return false;
  const std::size_t depth = thread_.frames.size();
  std::erase_if(thread_.idling.rounds,
                [&](const Round& round) { return round.depth == depth && round.begin == pc(); });
  Round round{depth, pc(), variables_at(pc()), thread_.held, thread_.allocations};
  round.footsteps = std::exchange(left_by_round_, {});
  if (just_read_) {
    ThreadState& before = understudy().thread_;
    before.unpack(executable_, packed_);
    before.idling.rounds.clear(); // or each entry would hold all the earlier ones
    before.idling.stale.clear();
    if (before.frames.size() == depth) before.pack(executable_, round.entry.emplace(*just_read_).thread);
  }
  thread_.idling.rounds.push_back(std::move(round));
  return give(instruction);
}

// A round with an effect has already been taken off the list, so one that is still there meets condition 1.
bool Interpreter::end_round(const Instruction& instruction) {
  const auto open = std::ranges::find_if(thread_.idling.rounds, [&](const Round& round) {
    return round.depth == thread_.frames.size() && round.begin == instruction.target;
  });
  if (open == thread_.idling.rounds.end()) return give(instruction);
  Round round = std::move(*open);
  thread_.idling.rounds.erase(open);
  if (!has_restored(round) || round.held != thread_.held) return give(instruction);
  const bool unchanged = round.variables == variables_at(round.begin);
  if (!unchanged && !could_have_entered_later(round)) return give(instruction);
  for (const Footstep& step : round.footsteps)
    if (step.is_written && !step.is_reference_count && !is_private(step.range.start))
      claims_.push_back(step.range);

  thread_.idling.spin_loop = round.begin;
  if (!round.scribbled.empty()) {
    thread_.idling.stale = std::move(round.scribbled);
    if (!surely_overwrites_stale()) return give(instruction);
    thread_.idling.stale.clear();
  }
  // Only a round that would do the same again can be the start of a hang. Its own blocks are garbage by now,
  // and its clock must not keep it from coming back to this state.
  if (!unchanged || round.saw_change) return stop(ActionKind::Blocked, kOvertaken);
  thread_.allocations = round.allocations;
  set_note({kOwnClock, 0});
  return stop(ActionKind::Spinning);
}

// The second half of condition 2: the understudy makes the earlier read again with the later value, and must
// come to the start of the loop in the state that this thread has now.
bool Interpreter::could_have_entered_later(const Round& round) {
  if (!round.entry || !round.entry->reread) return false;
  Interpreter& stand_in = understudy();
  stand_in.thread_.unpack(executable_, round.entry->thread);
  if (effect_of(stand_in.request().action, *round.entry->reread).kind != Effect::Kind::Reads) return false;
  stand_in.halt_at_ = round.begin;
  stand_in.resume(*round.entry->reread);
  const ThreadState& other = stand_in.thread_;
  return other.running() && other.frames.size() == round.depth && stand_in.pc() == round.begin &&
         other.held == thread_.held && other.allocations == round.allocations &&
         stand_in.variables_at(round.begin) == variables_at(round.begin);
}

// The next round's first events are the same whatever they read, so they can be tried out on any values. This
// only stops the thread sooner, which saves a search the branches of those reads.
bool Interpreter::surely_overwrites_stale() {
  std::size_t events = executable_.spin_sites.at(thread_.idling.spin_loop).blind_events;
  if (events == 0 || program_.assumptions.restoring.is_on) return false;
  Interpreter& stand_in = understudy();
  stand_in.thread_ = thread_;
  stand_in.just_read_.reset();
  stand_in.run();
  while (stand_in.thread_.running() && !stand_in.thread_.idling.stale.empty()) {
    const bool is_check = program_.code[stand_in.pc()].op == Op::CheckAlive;
    if (!is_check && stand_in.thread_.pieces.bytes_done == 0 && --events == 0) return false;
    stand_in.resume(0);
  }
  return stand_in.thread_.idling.stale.empty() &&
         is_one_of(stand_in.thread_.status, ActionKind::Spinning, ActionKind::Blocked);
}

bool Interpreter::stop_if_nothing_stays_stale(const Instruction& store) {
  const ByteRange written{address(store.a), (store.bits + 7U) / 8U};
  std::erase_if(thread_.idling.stale, [&](const ByteRange& each) { return covers(written, each); });
  return thread_.idling.stale.empty() && stop(ActionKind::Spinning);
}

bool Interpreter::is_private(Address address) const {
  const Block* block = blocks_.at(address);
  return block != nullptr && block->storage != Storage::Shadow && block->owner == thread_.name &&
         block->number >= thread_.idling.published;
}

// One private block may point to the others, so all are let out together.
void Interpreter::publish() {
  thread_.idling.published = thread_.allocations + 1;
  thread_.idling.stale.clear();
  std::erase_if(thread_.idling.rounds, [](const Round& round) { return !round.scribbled.empty(); });
}

void Interpreter::note_effect() {
  thread_.idling.rounds.clear();
  thread_.idling.stale.clear();
}

// Condition 1, for each event of the thread. Whatever another thread could notice ends all open rounds.
void Interpreter::note_access(const Instruction& instruction, const Request& done, Value read,
                              const Effect& effect) {
  const Action& action = done.action;
  if (action.atomic == Atomic::Elapse) return;
  if (effect.writes() && takes_mutex(action.atomic)) {
    // As in GenMC, a round that takes two locks is a retry and no wait. Atomic sections do not count. The
    // argument above needs no such limit, and one that follows a timeout is a wait whatever it takes.
    if (action.expected == 0)
      std::erase_if(thread_.idling.rounds, [&](Round& round) {
        return program_.code[round.begin].b.value == 0 && std::exchange(round.locked, true);
      });
    return;
  }
  if (action.atomic == Atomic::Unlock) {
    if (executable_.try_locks) return note_effect(); // a trylock may have seen it held
    std::erase_if(thread_.idling.rounds,
                  [&](const Round& round) { return std::ranges::count(round.held, done.address) != 0; });
    return;
  }
  const ByteRange range{done.address, (action.cell_bits + 7U) / 8U};
  const bool may_be_restored =
      program_.assumptions.restoring.is_on && note_footstep(instruction, done, read, effect);
  if (action.kind != ActionKind::Write) {
    const bool is_update = action.kind == ActionKind::Update;
    const ReadKind kind{range, is_update && !effect.writes() ? action.failure_order : action.order,
                        is_update};
    note_read(kind, read);
    if (!effect.writes() && !packed_.empty() && action.bits == instruction.bits && action.uses_value &&
        !is_private(range.start))
      just_read_ = {{}, kind};
  }
  if (effect.writes() && (instruction.op == Op::Store || effect.written != read)) {
    if (instruction.bits == kPairBits && !is_private(range.start))
      for (const unsigned shift : {0U, 64U})
        if (is_private(static_cast<Address>(part_of_pair(effect.written, shift, 64)))) publish();
    // An address leaves whole, or in a copy of its bytes, or as a number; Expose sees to the last.
    const Instruction& written = executable_.source->code[pc()];
    const bool is_word =
        instruction.bits == 64 &&
        (instruction.op == Op::Store || is_one_of(written.atomic, Atomic::Exchange, Atomic::CompareExchange));
    note_write(range, !is_word && written.only_copies, is_word ? get(instruction.b) : 0, may_be_restored);
  }
}

void Interpreter::note_read(const ReadKind& read, Value value) {
  if (std::ranges::any_of(thread_.idling.stale,
                          [&](const ByteRange& each) { return each.overlaps(read.range); }))
    thread_.idling.stale.clear();
  for (Round& round : thread_.idling.rounds) {
    if (round.entry && can_stand_in(round.entry->read, read, executable_.model)) round.entry->reread = value;
    if (!round.first_read) round.first_read = {read.range.start, value};
    round.saw_change |= round.first_read->address == read.range.start && round.first_read->value != value &&
                        !is_private(read.range.start);
  }
}

void Interpreter::note_write(ByteRange range, bool may_carry_address, Value value, bool may_be_restored) {
  if (!is_private(range.start)) {
    if (may_carry_address || is_private(static_cast<Address>(value))) publish();
    return may_be_restored ? thread_.idling.stale.clear() : note_effect();
  }
  const Block& block = *blocks_.at(range.start);
  std::erase_if(thread_.idling.rounds, [&](Round& round) {
    if (block.number > round.allocations) return false; // garbage by the end of an idle round
    if (std::ranges::count(round.scribbled, range) == 0) round.scribbled.push_back(range);
    return range.start == block.freed_flag();
  });
}

} // namespace tracecount
