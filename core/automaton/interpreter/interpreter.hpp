// Runs one thread from one event to the next.
#pragma once

#include "core/automaton/interpreter/blocks.hpp"
#include "core/automaton/interpreter/thread_state.hpp"
#include "core/automaton/native/hot_spots.hpp"

#include <map>
#include <span>

namespace tracecount {

inline constexpr std::uint64_t kMostLocalSteps = 200'000'000; ///< instructions between two events
inline constexpr std::size_t kMostCallDepth = 2'000;
inline constexpr std::size_t kMostLocalValues = std::size_t{1} << 25U; ///< in all frames of a thread

/// Finds the loop that does not end, from a stretch of a run.
class LoopTally {
public:
  void enter(Pc round) { loops_[round] = {false, 0}; }
  void round(Pc round) { ++loops_.try_emplace(round, true, 0).first->second.second; }
  /// Throws the InputError that refuses the program. `fallback` is blamed if no loop ran.
  [[noreturn]] void refuse(const Bytecode& program, Pc fallback, const std::string& limit) const;

private:
  std::map<Pc, std::pair<bool, std::uint64_t>> loops_; ///< whether it was running all along; its rounds
};

/// The next event of a paused thread, before the automaton has numbered what it names.
struct Request {
  Action action;
  Address address{}; ///< of the cell
  ThreadName other = ThreadName::None;
  FunctionId function{}; ///< that a spawned thread runs, with `action.operand`
};

class Interpreter {
public:
  Interpreter(const Executable& executable, Blocks& blocks)
      : executable_(executable), program_(executable.program),
        blocks_(blocks), native_{executable.hot_spots->code()} {}

  ThreadState& thread() { return thread_; }

  void start(ThreadName name, FunctionId function, std::span<const Value> arguments);
  /// Does the pending event, which gave `value`, and runs on to the next. A Spinning thread goes on with its
  /// loop. `packed` is the thread as it is now; without it, fewer rounds are found idle.
  void resume(Value value, std::string_view packed = {});
  [[nodiscard]] Request request() const;

  /// Whether no other thread can reach the address.
  [[nodiscard]] bool is_private(Address address) const;

  /// The cells that the last step has taken to be this thread's alone, for the length of a round.
  [[nodiscard]] const std::vector<ByteRange>& claims() const { return claims_; }

  /// Counts instructions.
  [[nodiscard]] std::uint64_t work() const { return work_; }
  /// The part of it that native code has done.
  [[nodiscard]] std::uint64_t native_work() const { return native_.done; }
  void tally_loops_in(LoopTally* tally) { tally_ = tally; }

private:
  struct Native {
    std::shared_ptr<const NativeCode> code;
    const NativeCode* in_use = nullptr; ///< in this step
    std::uint64_t done = 0;
    bool has_given_up = false;
    // Native code writes arrays in place. If it gives up, the thread restarts as it was here. Only calls,
    // returns and local instructions have come since.
    bool has_restart = false;
    std::vector<Frame> frames{};
    std::vector<Value> registers{};
    std::uint64_t work = 0;
  };

  void run();
  /// False if the thread has not paused or stopped after so much work.
  bool run_for(std::uint64_t work);
  /// Runs the instructions that only compute, up to the first other one or until `work()` reaches `end`.
  /// False if the thread fails.
  bool compute_until(std::uint64_t end);
  /// Any other instruction. False if the thread pauses or stops at it.
  bool execute(const Instruction& instruction);
  bool reach_event(const Instruction& instruction);
  bool finish_event(const Instruction& instruction, Value value);
  bool call(const Instruction& instruction);
  void set_note(Note note);
  bool leave(Value result);
  void push_frame(FunctionId function, std::span<const Value> arguments);

  bool stop(ActionKind status, Value result = 0);
  bool fail(std::string message, bool is_reach_error = false);
  [[noreturn]] void refuse_unsupported(const Instruction& refusal) const;
  [[noreturn]] void refuse(const std::string& cause) const;

  // Native code: native_steps.cpp.
  [[nodiscard]] NativeEntry native_entry(Pc at) const {
    return native_.in_use == nullptr ? nullptr : native_.in_use->entry_at(at);
  }
  /// False if there is none for this instruction. `work()` stays at most `last`.
  bool run_natively(std::uint64_t last);
  void note_hot_spot(std::uint64_t work_of_step);

  // Memory: memory_steps.cpp.
  bool allocate(const Instruction& instruction);
  [[nodiscard]] Address own_copy_of(Address global);
  [[nodiscard]] Address shadow_of(const Instruction& instruction);
  [[nodiscard]] bool is_living(const Block& local) const;
  [[nodiscard]] bool must_be_written(const Instruction& access) const;
  bool check_alive(const Instruction& instruction);
  bool check_announcement(const Instruction& instruction);
  void finish_announcement_or_free(const Instruction& instruction);
  bool check_free(const Instruction& instruction);
  bool check_access(const Instruction& instruction);
  /// The pending load, store or update, or its next piece.
  [[nodiscard]] Request access_request(const Instruction& instruction) const;
  [[nodiscard]] Request request_for_cell(const Instruction& instruction) const;
  [[nodiscard]] bool writes_for_others(Value read) const;
  bool finish_access(const Instruction& instruction, Value value);

  // Spin loops: spin_rounds.cpp.
  bool begin_round(const Instruction& instruction);
  bool end_round(const Instruction& instruction);
  [[nodiscard]] std::vector<Value> variables_at(Pc begin) const;
  [[nodiscard]] bool could_have_entered_later(const Round& round);
  [[nodiscard]] bool surely_overwrites_stale();
  /// Stops the thread if the store that it has reached leaves nothing stale.
  bool stop_if_nothing_stays_stale(const Instruction& store);
  void note_access(const Instruction& instruction, const Request& done, Value read, const Effect& effect);
  void note_read(const ReadKind& read, Value value);
  void note_write(ByteRange range, bool may_carry_address, Value value, bool may_be_restored = false);
  void note_effect();
  void publish();

  // Rounds that put back what they write: restoring.cpp.
  /// False if the access is a write that no round can take back.
  bool note_footstep(const Instruction& instruction, const Request& done, Value read, const Effect& effect);
  bool has_restored(Round& round);

  /// Another interpreter on the same blocks, for trying things out.
  Interpreter& understudy();

  [[nodiscard]] Pc pc() const { return thread_.frames.back().pc; }
  [[nodiscard]] Value get(const Operand& operand) const {
    return operand.is_constant() ? operand.value
                                 : thread_.registers[thread_.frames.back().base + raw(operand.reg)];
  }
  [[nodiscard]] Address address(const Operand& operand) const { return static_cast<Address>(get(operand)); }
  /// Sets the instruction's result and moves past it.
  bool give(const Instruction& instruction, Value value = 0);

  const Executable& executable_;
  const Bytecode& program_;
  Blocks& blocks_;
  Native native_;
  ThreadState thread_;
  std::optional<Round::Entry> just_read_; ///< the event of the step under way, if it only read
  std::string_view packed_;               ///< the thread before that step
  std::vector<Footstep> left_by_round_;   ///< on their way from the end of one to the start of the next
  std::vector<ByteRange> claims_;
  std::unique_ptr<Interpreter> understudy_;
  std::optional<Pc> halt_at_;    ///< of an understudy: the round before which it stops
  std::vector<Value> arguments_; ///< on their way into a call, or out of it
  std::uint64_t work_ = 0;
  LoopTally* tally_ = nullptr;
};

} // namespace tracecount
