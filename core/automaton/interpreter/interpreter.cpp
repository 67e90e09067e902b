#include "core/automaton/interpreter/interpreter.hpp"

#include "core/automaton/interpreter/clearing.hpp"
#include "core/automaton/refusals.hpp"
#include "core/program/values/checks.hpp"
#include "core/support/backstop.hpp"
#include "tracecount/errors.hpp"
#include "tracecount/text.hpp"

#include <fmt/core.h>

#include <utility>

namespace tracecount {

namespace {

/// Empty if there is none.
std::string literal_at(const Bytecode& program, Address address) {
  const std::optional<GlobalCell> cell = global_at(program, address);
  if (!cell || cell->offset >= cell->global->image.size()) return "";
  return printable(cell->global->image.c_str() + cell->offset);
}

/// In one line, and with the colon before it; or nothing.
std::string last_words_in(const std::vector<Note>& notes) {
  std::string words;
  for (const Note& note : notes)
    for (auto left = static_cast<std::uint64_t>(note.value);
         note.key >= kLastWords && note.key < kLastWords + kNotesOfLastWords && left != 0; left >>= 8U)
      words += is_one_of(static_cast<char>(left), '\n', '\r', '\t') ? ' ' : static_cast<char>(left);
  words.erase(words.find_last_not_of(" ;") + 1).erase(0, words.find_first_not_of(' '));
  return words.empty() ? "" : ": " + printable(words);
}

} // namespace

void LoopTally::refuse(const Bytecode& program, Pc fallback, const std::string& limit) const {
  const auto worst = std::ranges::max_element(loops_, {}, [](const auto& loop) { return loop.second; });
  if (worst == loops_.end())
    throw EndlessLoop(fmt::format("{}: a run passes the step limit of {}", program.where(fallback), limit));
  throw EndlessLoop(fmt::format("{}: this loop does not end within the step limit of {}; make it shorter, or "
                                "pass LoadOptions::unroll = K to "
                                "leave out runs with more than K rounds",
                                program.where(worst->first), limit));
}

void Interpreter::start(ThreadName name, FunctionId function, std::span<const Value> arguments) {
  thread_ = {};
  thread_.name = program_.threads_have_names ? name : ThreadName::None;
  thread_.only_reads = std::ranges::count(program_.read_only, name) != 0;
  left_by_round_.clear();
  just_read_.reset();
  push_frame(function, arguments);
  if (std::ranges::count(program_.left_out, name) == 0)
    run();
  else
    leave(0);
}

void Interpreter::resume(Value value, std::string_view packed) {
  packed_ = packed;
  claims_.clear();
  left_by_round_.clear();
  just_read_.reset();
  if (thread_.only_reads && writes_for_others(value))
    stop(ActionKind::Blocked);
  else if (std::exchange(thread_.status, ActionKind::Read) == ActionKind::Spinning ||
           finish_event(program_.code[pc()], value))
    run();
}

bool Interpreter::run_for(std::uint64_t work) {
  constexpr std::uint64_t kWorkOfPoll = 64;
  native_.in_use = tally_ == nullptr ? native_.code.get() : nullptr;
  native_.has_given_up = native_.has_restart = false;
  const std::uint64_t first = work_;
  const std::uint64_t last = first + work;
  for (std::uint64_t slice_end = first + HotSpots::kWorkOfSample; work_ < last;) {
    if (!compute_until(std::min(slice_end, last))) return true;
    if (work_ >= std::min(slice_end, last)) {
      Backstop::poll(HotSpots::kWorkOfSample / kWorkOfPoll);
      note_hot_spot(work_ - first);
      slice_end = work_ + HotSpots::kWorkOfSample;
    } else if (const std::uint64_t before = work_; native_.in_use != nullptr && run_natively(last)) {
      Backstop::poll(1 + (std::max(work_, before) - before) / kWorkOfPoll);
      slice_end += work_ - before; // only what is interpreted is sampled
    } else {
      const Instruction& instruction = program_.code[pc()];
      native_.has_restart &= is_one_of(instruction.op, Op::Call, Op::Return, Op::Assert, Op::Assume);
      ++work_;
      if (!execute(instruction)) return true;
    }
  }
  return false;
}

void Interpreter::run() {
  if (run_for(kMostLocalSteps - kMostLocalSteps / 8)) return;
  LoopTally tally;
  LoopTally* const outer = std::exchange(tally_, &tally);
  const bool paused = run_for(kMostLocalSteps / 8);
  tally_ = outer;
  if (!paused)
    tally.refuse(program_, thread_.place(program_),
                 fmt::format("{} instructions without a shared access", kMostLocalSteps));
}

bool Interpreter::give(const Instruction& instruction, Value value) {
  Frame& frame = thread_.frames.back();
  if (instruction.result != Register::None) thread_.registers[frame.base + raw(instruction.result)] = value;
  frame.pc = after(frame.pc);
  return true;
}

bool Interpreter::execute(const Instruction& instruction) {
  const Value a = get(instruction.a);
  switch (instruction.op) {
  case Op::Call: return call(instruction);
  case Op::Return:
    arguments_.clear();
    for (const Operand& part : instruction.arguments) arguments_.push_back(get(part));
    return leave(a);
  case Op::Result:
    return give(instruction,
                std::cmp_less(a, arguments_.size()) ? arguments_[static_cast<std::size_t>(a)] : 0);
  case Op::EndThread: return stop(ActionKind::Ended, a);
  case Op::Exit: return stop(ActionKind::Exited);
  case Op::Assume: return a != 0 ? give(instruction) : stop(ActionKind::Blocked);
  case Op::Assert:
    return a != 0 ? give(instruction)
                  : fail(program_.texts[instruction.text] + literal_at(program_, address(instruction.c)),
                         instruction.b.value == 1);
  case Op::CheckDivision:
    if (a == 0) return fail("division by zero");
    return get(instruction.b) == -1 &&
                   get(instruction.c) == wrap(std::uint64_t{1} << (instruction.bits - 1U), instruction.bits)
               ? fail("division of the least integer by -1, which overflows")
               : give(instruction);
  case Op::LoopEnter:
    if (tally_ != nullptr) tally_->enter(instruction.target);
    return give(instruction);
  case Op::LoopRound:
    if (tally_ != nullptr && !instruction.where.in_library) tally_->round(pc());
    return a != 0 ? give(instruction) : stop(ActionKind::Cut);
  case Op::SpinBegin: return begin_round(instruction);
  case Op::SpinEnd: return end_round(instruction);
  case Op::Allocate: return allocate(instruction);
  case Op::BlockSize: {
    if (instruction.b.value == 1)
      return give(instruction,
                  static_cast<Value>(next_touched_word(program_, blocks_, address(instruction.a))));
    const Block* block = blocks_.at(address(instruction.a));
    return give(instruction, block == nullptr ? 0 : static_cast<Value>(block->size));
  }
  case Op::Expose:
    if (executable_.spin_loops && is_private(address(instruction.a))) publish();
    return give(instruction);
  case Op::Holds:
    return give(instruction, std::ranges::count(thread_.held, address(instruction.a)) != 0 ? 1 : 0);
  case Op::Refuse: refuse_unsupported(instruction);
  case Op::Self: return give(instruction, static_cast<Value>(thread_.name));
  case Op::ThreadLocal: return give(instruction, static_cast<Value>(own_copy_of(address(instruction.a))));
  case Op::Note: {
    const auto note = std::ranges::find(thread_.runtime.notes, a, &Note::key);
    return give(instruction, note == thread_.runtime.notes.end() ? 0 : note->value);
  }
  case Op::SetNote: set_note({a, get(instruction.b)}); return give(instruction);
  case Op::Shadow: return give(instruction, static_cast<Value>(shadow_of(instruction)));
  case Op::Pin:
    thread_.runtime.pinned.resize(thread_.runtime.pinned.size() - static_cast<std::size_t>(a));
    for (const Operand& each : instruction.arguments) thread_.runtime.pinned.push_back(get(each));
    return give(instruction);
  case Op::Rehearse: thread_.runtime.rehearses = true; return give(instruction);
  default: return reach_event(instruction);
  }
}

void Interpreter::set_note(Note note) {
  std::vector<Note>& notes = thread_.runtime.notes;
  std::erase_if(notes, [&](const Note& each) { return each.key == note.key; });
  if (note.value != 0) notes.insert(std::ranges::lower_bound(notes, note.key, {}, &Note::key), note);
}

// Catches what is wrong with an event, and does at once those that touch nothing shared.
bool Interpreter::reach_event(const Instruction& instruction) {
  const Address target = address(instruction.a);
  switch (instruction.op) {
  case Op::CheckAlive: return check_alive(instruction);
  case Op::Announce: return check_announcement(instruction);
  case Op::Free: return check_free(instruction);
  case Op::Spawn:
    if (!child_name(thread_.name, thread_.kin.children))
      refuse("too many threads: one thread may create 4095, and fewer the deeper they nest");
    return function_at(program_, get(instruction.a))
               ? false
               : fail("a thread is started from a pointer that is no function");
  case Op::Join: {
    const auto name = static_cast<ThreadName>(get(instruction.a));
    if (name == ThreadName::None || raw(name) != raw(target))
      return fail("join of something that is no thread");
    return std::ranges::count(thread_.kin.joined, name) == 0 ? false : fail("the thread is joined twice");
  }
  case Op::Choose:
    if (get(instruction.a) > get(instruction.b)) return stop(ActionKind::Blocked);
    if (raw(address(instruction.b)) - raw(target) >= kMostOptions)
      refuse(fmt::format("a choice among more values than the limit of {}", kMostOptions));
    return false;
  case Op::Load:
  case Op::Store:
  case Op::Update: return check_access(instruction);
  default: return false;
  }
}

Request Interpreter::request() const {
  Request request;
  Action& action = request.action;
  if (!thread_.running()) {
    action.kind = thread_.status;
    action.operand = program_.threads_have_names ? thread_.stop.result : 0;
    action.has_failed = !thread_.stop.failure.empty();
    action.ends_process = thread_.stop.returned && thread_.name == ThreadName{1};
    return request;
  }
  const Instruction& instruction = program_.code[pc()];
  action.order = instruction.order;
  action.uses_value = instruction.result != Register::None;
  action.operand = get(instruction.b);
  switch (instruction.op) {
  case Op::Load:
  case Op::Store:
  case Op::Update: return access_request(instruction);
  case Op::Announce:
  case Op::CheckAlive:
  case Op::Free:
    request.address = blocks_.at(address(instruction.a))->freed_flag();
    action.kind = instruction.op == Op::CheckAlive ? ActionKind::Read : ActionKind::Write;
    action.order = MemoryOrder::NonAtomic;
    action.bits = action.cell_bits = 8;
    action.operand = instruction.op == Op::Free ? Block::kFreed
                     : program_.finds_leaks     ? Block::kAllocated
                                                : 0;
    action.uses_value = instruction.op == Op::CheckAlive;
    break;
  case Op::Spawn:
    action.kind = ActionKind::Spawn;
    action.uses_value = false;
    request.other = child_name(thread_.name, thread_.kin.children).value();
    request.function = function_at(program_, get(instruction.a)).value();
    break;
  case Op::Join:
    action.kind = ActionKind::Join;
    request.other = static_cast<ThreadName>(get(instruction.a));
    break;
  case Op::JoinAll: action.kind = ActionKind::JoinAll; break;
  case Op::Choose:
    action.kind = ActionKind::Choose;
    action.expected = get(instruction.a);
    action.operand = action.operand - action.expected + 1;
    action.is_whim = instruction.c.value == 1;
    break;
  default: action.kind = ActionKind::Fence; break;
  }
  return request;
}

bool Interpreter::finish_event(const Instruction& instruction, Value value) {
  switch (instruction.op) {
  case Op::CheckAlive:
    if (value != Block::kFreed) break;
    if (!blocks_.at(address(instruction.a))->is_on_heap()) return fail(failure_of(Check::Alive, 0, 0, 0));
    return fail(get(instruction.b) != 0 ? "the pointer is freed twice" : "access through a freed pointer");
  case Op::Announce:
  case Op::Free: finish_announcement_or_free(instruction); break;
  case Op::Spawn:
    if (executable_.spin_loops && is_private(address(instruction.b))) publish();
    note_effect();
    return give(instruction, static_cast<Value>(child_name(thread_.name, thread_.kin.children++).value()));
  case Op::Join:
    note_effect();
    thread_.kin.joined.push_back(static_cast<ThreadName>(get(instruction.a)));
    break;
  case Op::JoinAll: thread_.kin.joined_all = true; break;
  case Op::Choose: return give(instruction, get(instruction.a) + value);
  case Op::Fence: break;
  default: return finish_access(instruction, value);
  }
  return give(instruction, value);
}

bool Interpreter::call(const Instruction& instruction) {
  const std::optional<FunctionId> callee = function_at(program_, get(instruction.a));
  if (!callee) return fail("call through a pointer that is no function");
  if (thread_.frames.size() >= kMostCallDepth)
    refuse(fmt::format("calls nest deeper than the limit of {}; does this recursion end?", kMostCallDepth));
  arguments_.clear();
  for (const Operand& argument : instruction.arguments) arguments_.push_back(get(argument));
  push_frame(*callee, arguments_);
  return true;
}

void Interpreter::push_frame(FunctionId function, std::span<const Value> arguments) {
  std::size_t base = 0;
  if (!thread_.frames.empty())
    base = thread_.frames.back().base + program_.functions[thread_.frames.back().function].registers;
  const Function& callee = program_.functions[function];
  if (base + callee.registers > kMostLocalValues && !thread_.frames.empty())
    refuse(fmt::format("the open calls of a thread have more local values than the limit of {}",
                       kMostLocalValues));
  if (thread_.registers.size() < base + callee.registers) thread_.registers.resize(base + callee.registers);
  for (std::size_t i = 0; i < callee.parameters; ++i)
    thread_.registers[base + i] = i < arguments.size() ? arguments[i] : 0;
  thread_.frames.push_back({function, callee.entry, base});
}

bool Interpreter::leave(Value result) {
  thread_.stop.returned = thread_.frames.size() == 1;
  if (thread_.stop.returned) return stop(ActionKind::Ended, result);
  just_read_.reset();
  std::erase_if(thread_.idling.rounds,
                [&](const Round& round) { return round.depth == thread_.frames.size(); });
  thread_.frames.pop_back();
  return give(program_.code[pc()], result);
}

bool Interpreter::stop(ActionKind status, Value result) {
  thread_.status = status;
  thread_.stop.result = result;
  return false;
}

bool Interpreter::fail(std::string message, bool is_reach_error) {
  if ((program_.only_reach_error && !is_reach_error) || !program_.left_out.empty())
    return stop(ActionKind::Blocked);
  thread_.stop.failure = std::move(message) + last_words_in(thread_.runtime.notes);
  return stop(program_.failures_end_threads ? ActionKind::Ended : ActionKind::Failed);
}

void Interpreter::refuse_unsupported(const Instruction& refusal) const {
  constexpr std::size_t kMostFramesShown = 10;
  const auto text = [&](const Operand& id) { return program_.texts[static_cast<TextId>(id.value)]; };
  std::string calls = text(refusal.a);
  const std::vector<Frame>& frames = thread_.frames;
  for (std::size_t up = 2; up <= std::min(frames.size(), kMostFramesShown); ++up)
    calls += program_.texts[program_.code[frames[frames.size() - up].pc].text];
  refuse(fmt::format("unsupported: {}{}\n{}", program_.texts[refusal.text], calls, text(refusal.b)));
}

void Interpreter::refuse(const std::string& cause) const {
  throw InputError(program_.where(thread_.place(program_)) + ": " + cause);
}

} // namespace tracecount
