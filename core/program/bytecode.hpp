// The one program form. Every front end lowers to this register bytecode, and the engines see nothing else.
#pragma once

#include "core/program/names/source_type.hpp"
#include "core/program/question.hpp"
#include "core/support/assumptions/assumptions.hpp"
#include "core/support/ids.hpp"
#include "tracecount/names.hpp"
#include "tracecount/program.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace tracecount {

/// A value of fewer than 64 bits is kept sign-extended; a one-bit value is 0 or 1.
using Value = std::int64_t;

enum class Address : std::uint64_t {};
enum class Register : std::uint32_t { None = ~0U };
enum class Pc : std::uint32_t {};
enum class FunctionId : std::uint32_t {};
enum class GlobalId : std::uint32_t {};
enum class FileId : std::uint32_t {};
enum class TextId : std::uint32_t {};
enum class TableId : std::uint32_t {};
enum class DetailId : std::uint32_t { None = ~0U };

/// 1, followed by a prefix code for each spawn on the way to the thread. Several starting threads are named
/// as if 1 had spawned them, or just numbered if none can spawn.
enum class ThreadName : std::uint32_t { None };

/// Accesses in different regions never alias. Whatever a pointer can reach is in `Escaped`.
enum class Region : std::uint32_t { Escaped };

enum class MemoryOrder : std::uint8_t { NonAtomic, Relaxed, Acquire, Release, AcqRel, SeqCst };
inline constexpr std::array<Named<MemoryOrder>, 6> kMemoryOrders{{{"nonatomic", MemoryOrder::NonAtomic},
                                                                  {"relaxed", MemoryOrder::Relaxed},
                                                                  {"acquire", MemoryOrder::Acquire},
                                                                  {"release", MemoryOrder::Release},
                                                                  {"acq_rel", MemoryOrder::AcqRel},
                                                                  {"seq_cst", MemoryOrder::SeqCst}}};

constexpr bool acquires(MemoryOrder order) {
  return is_one_of(order, MemoryOrder::Acquire, MemoryOrder::AcqRel, MemoryOrder::SeqCst);
}
constexpr bool releases(MemoryOrder order) {
  return is_one_of(order, MemoryOrder::Release, MemoryOrder::AcqRel, MemoryOrder::SeqCst);
}

/// What an access does besides reading or writing. All but `None` and `Unlock` read first.
enum class Atomic : std::uint8_t {
  None,
  Unlock,
  Add,
  Sub,
  And,
  Or,
  Xor,
  Nand,
  Min,
  Max,
  UMin,
  UMax,
  Exchange,
  CompareExchange,
  Lock, ///< re-entrant if the expected value is 1; only reads a destroyed mutex
  TryLock,
  AwaitAbove,    ///< waits until the cell exceeds the operand, and only reads
  SemaphoreWait, ///< waits until the cell is positive, and lowers it
  ReadLock,      ///< the cell of a reader-writer lock counts its readers, and is -1 under a writer
  WriteLock,
  TryReadLock,
  TryWriteLock,
  TrySemaphoreWait,
  RwUnlock,
  Elapse, ///< adds to a clock. Time may pass at any point, so this is no effect of a round of a spin loop.
  Negate,
  OnPair, ///< the arithmetic that the expected value names, on 16 bytes
};

/// The cell of a mutex is 0 if it is free, 1 if it is held, and this once it has been destroyed.
inline constexpr Value kDestroyedMutex = 0xDEAD;

/// Whether the update may find a value on which it cannot go on.
constexpr bool may_wait(Atomic atomic) {
  return is_one_of(atomic, Atomic::Lock, Atomic::AwaitAbove, Atomic::SemaphoreWait, Atomic::ReadLock,
                   Atomic::WriteLock);
}
/// Whether it takes, or tries to take, a semaphore or a reader-writer lock.
constexpr bool takes_counted_lock(Atomic atomic) {
  return is_one_of(atomic, Atomic::SemaphoreWait, Atomic::ReadLock, Atomic::WriteLock, Atomic::TryReadLock,
                   Atomic::TryWriteLock, Atomic::TrySemaphoreWait);
}
constexpr bool takes_mutex(Atomic atomic) { return is_one_of(atomic, Atomic::Lock, Atomic::TryLock); }
/// Whether the value that it reads decides if it waits or writes, or if the program has a bug.
constexpr bool is_steered_by_old_value(Atomic atomic) {
  return may_wait(atomic) || takes_mutex(atomic) || takes_counted_lock(atomic) ||
         is_one_of(atomic, Atomic::CompareExchange, Atomic::RwUnlock);
}

enum class Op : std::uint8_t {
  Nop,
  // Arithmetic on a, b and c, wrapped to `bits`.
  Move,
  Add,
  Sub,
  Mul,
  Div,
  Rem,
  UDiv,
  URem,
  And,
  Or,
  Xor,
  Shl,
  LShr,
  AShr,
  Eq,
  Ne,
  Lt,
  Le,
  ULt,
  ULe,
  Select,     ///< a ? b : c
  Offset,     ///< the pointer a moved by b bytes; it cannot reach another block
  ZeroExtend, ///< the low `bits` of a
  MakePair,   ///< the handle of the words a and b (pairs.hpp)
  HalfOfPair, ///< the low word of the handle a, or the high one if b is 1
  Float,      ///< the `FloatOp` c on a and b (floating.hpp)
  // Local arrays and tables, which no other thread can see. An index out of range is a bug in `text`.
  NewArray, ///< fills the b registers from number a on with c, and gives a handle on them
  Cell,     ///< number b of the array with the handle a
  SetCell,  ///< the same cell becomes c
  Entry,    ///< number b of the table a
  // Control.
  Jump,
  JumpUnless,    ///< to `target` if a is 0
  Call,          ///< the function whose address is a, with `arguments`; in C, `text` has the inlined callers
  Return,        ///< a, and the further parts of a struct in `arguments`
  Result,        ///< further part number a of what the call just before has returned
  EndThread,     ///< with result a
  Exit,          ///< ends the thread, and makes waiting for it no deadlock
  Assume,        ///< a
  Assert,        ///< a, failing with `text`; b is 1 in `reach_error`
  CheckDivision, ///< that a, which says that the divisor b is not 0, holds, and that c / b fits in `bits`
  CheckIndex,    ///< 0 <= a < b, in the array named `text`
  Check,         ///< the `Check` c on a and b (checks.hpp)
  LoopEnter,     ///< the loop whose LoopRound is at `target` starts afresh
  LoopRound,     ///< a round begins; the run is cut if a is 0
  SpinBegin, ///< a round of a spin loop begins; `arguments` are its variables, b is 1 after a timeout, and c
             ///< counts for `--unroll`
  SpinEnd,   ///< the round that began at `target` and gave a leads to another
  Allocate,  ///< a bytes of the `Storage` b, aligned to c
  BlockSize, ///< of the block at a
  Expose,    ///< the address a becomes a number, so other threads may come to know it; if b is 1, only its
             ///< alignment
  Holds,     ///< whether the thread holds the mutex at a
  Refuse,    ///< what `text` names is not supported; the texts a and b have the callers and advice
  Self,      ///< the thread's name
  ThreadLocal, ///< this thread's copy of the global at a
  Note,        ///< the thread's own note under the key a, which is 0 at first
  SetNote,     ///< that note becomes b. One with a negative key counts what the thread has used up of an
               ///< allowance.
  Shadow,      ///< the address of the c zeroed bytes that the runtime keeps under the key a in its table b
  Rehearse,    ///< from here on the run is not counted, though its bugs and deadlocks are real
  Pin,         ///< keeps `arguments` as pointers that the thread has, after dropping the last a that it kept
  // Events: the thread pauses before each of these.
  Load,       ///< from a
  Store,      ///< b to a
  Update,     ///< `atomic` on a with operand b and expected value c; gives the value before
  Announce,   ///< the allocation of a, as a write that each use must come after; b is 1 if it is not new
  CheckAlive, ///< that the block of a has not been freed; b is 1 before a Free
  Free,       ///< the block at a: from the heap, or if b is 1 a mortal local whose scope ends, or if c is 1 a
              ///< mapping
  Fence,
  Spawn, ///< the function at a with argument b; gives the new thread's name
  Join,  ///< the thread named a; gives its result
  JoinAll,
  /// Gives any number from a to b; if there is none, the run is not counted. If c is 1 it is a *whim*: a
  /// liberty that a library may take now and then, but not for ever. `text` has the words for 1, which takes
  /// it, and `arguments` may have those for 0.
  Choose,
};

constexpr bool is_arithmetic(Op op) { return op >= Op::Move && op <= Op::Float; }
constexpr bool divides(Op op) { return is_one_of(op, Op::Div, Op::Rem, Op::UDiv, Op::URem); }
constexpr bool is_event(Op op) { return op >= Op::Load; }

/// The key of the note that holds a thread's own clock, in a program that only makes deadlines of the time.
inline constexpr Value kOwnClock = -3;

/// The notes from this key on hold what a thread has said on its way to a failure, eight characters in each.
inline constexpr Value kLastWords = 1024;
inline constexpr Value kNotesOfLastWords = 128;

enum class Storage : std::uint8_t { Stack, Heap, ZeroedStack, ZeroedHeap, ThreadLocal, Shadow, Mapped };

struct Operand {
  Register reg = Register::None; ///< None for a constant
  Value value = 0;

  [[nodiscard]] bool is_constant() const { return reg == Register::None; }
};

constexpr Operand constant(Value value) { return {Register::None, value}; }
constexpr Operand constant(Address address) { return constant(static_cast<Value>(address)); }
constexpr Operand in(Register reg) { return {reg, 0}; }

/// Which accesses of a library's function a short schedule may show as one line, though other threads share
/// them.
enum class Folding : std::uint8_t { None, Plain, All };

/// What a schedule says about an event besides its line (ScheduleStep).
struct PlaceDetail {
  std::string inside{};
  std::string caller{};
  std::string call{};
  bool is_in_header = false; ///< the line is not in a file that was compiled
  Folding folding = Folding::None;

  auto operator<=>(const PlaceDetail&) const = default;
};

struct SourceLine {
  FileId file{};
  std::uint32_t line = 0;  ///< 0 in a library function that has not been inlined into the program's own code
  bool in_library = false; ///< the line only calls the code
  DetailId detail = DetailId::None;
};

struct Instruction {
  Op op = Op::Nop;
  Operand a{};
  Operand b{};
  Operand c{};
  Register result = Register::None;
  std::uint8_t bits = 64; ///< 128 in an atomic access whose values are handles of pairs
  Atomic atomic = Atomic::None;
  MemoryOrder order = MemoryOrder::Relaxed;
  MemoryOrder failure_order = MemoryOrder::Relaxed;
  bool counts_references = false; ///< an addition to the count of a `shared_ptr`, which matters only at 0
  bool only_copies =
      false; ///< the bytes are passed on unseen: they may be uninitialised, or part of an address
  Region region = Region::Escaped;
  Pc target{};
  TextId text{};
  SourceLine where{};
  std::vector<Operand> arguments{};
  /// Of an Allocate: a local that lives only from an Announce to a Free. Its owner knows that without an
  /// event.
  bool is_mortal = false;
  bool is_volatile = false;
  std::uint8_t first_bit = 0; ///< of the bit-field, if an access is to one
  /// A weak access of the runtime that resets a lock, waits, or ends a wait. It meets no other unless the
  /// program is undefined.
  bool is_orderly = false;

  template <class Visit> void for_each_input(Visit visit) const {
    for (const Operand& operand : {a, b, c})
      if (!operand.is_constant()) visit(operand.reg);
    for (const Operand& operand : arguments)
      if (!operand.is_constant()) visit(operand.reg);
  }
};

/// Its cells are the registers that follow the handle's.
struct LocalArray {
  Register handle{};
  std::uint32_t size = 0;
};

struct Function {
  std::string name; ///< empty for one of a library
  Pc entry{};
  Pc end{};
  std::uint32_t parameters = 0; ///< they are the first registers
  std::uint32_t registers = 0;
  bool has_spin_loops = false;
  std::vector<LocalArray> arrays{};
  bool address_taken = false;
};

struct Global {
  std::string name;
  Address address{};
  std::uint64_t size = 0;      ///< in bytes
  std::uint64_t cell_size = 0; ///< of one element of an array, else 0
  Region region = Region::Escaped;
  Value fill = 0;      ///< the value of every cell, if there is no image
  std::string image{}; ///< the initial bytes, little-endian; zeros follow them
  bool read_only = false;
  TypeId type = TypeId::Unknown;
  bool is_data = true;       ///< a variable of the program, and no mutex, constant or part of a library
  std::string unsupported{}; ///< if not empty, an access is refused for this cause
};

/// What the source calls the blocks that one instruction allocates.
struct AllocationSite {
  Pc pc{};
  std::string name;
  TypeId type = TypeId::Unknown;
};

struct StartingThread {
  std::string name;
  FunctionId function{};
  std::vector<Value> arguments;
};

/// Threads that can trade places (core/models/symmetry).
struct AlikeGroup {
  std::vector<ThreadName> names;
  std::vector<std::string> labels{}; ///< as a schedule calls them
  bool never_writes = false;
  ThreadName parent{};
  /// Empty, or for each thread the numbers of the parent's blocks that go with it
  /// (core/models/symmetry/gifts.hpp).
  std::vector<std::vector<std::uint32_t>> gifts{};

  /// The thread's place in `names`, and the block's among its gifts.
  [[nodiscard]] std::optional<std::pair<std::size_t, std::size_t>> find_gift(ThreadName owner,
                                                                             std::uint32_t number) const {
    for (std::size_t thread = 0; owner == parent && thread < gifts.size(); ++thread)
      if (const auto gift = std::ranges::find(gifts[thread], number); gift != gifts[thread].end())
        return std::pair(thread, static_cast<std::size_t>(gift - gifts[thread].begin()));
    return std::nullopt;
  }
};

struct Bytecode {
  std::vector<std::string> warnings;
  IdVector<Pc, Instruction> code;
  IdVector<FunctionId, Function> functions;
  IdVector<GlobalId, Global> globals; ///< by rising address
  std::vector<StartingThread> threads;
  std::optional<StartingThread> init; ///< runs alone before them, and leaves the initial memory
  IdVector<FileId, std::string> files;
  IdVector<DetailId, PlaceDetail> details;
  IdVector<TextId, std::string> texts;
  IdVector<TableId, std::vector<Value>> tables;
  SourceTypes types;
  std::vector<AllocationSite> allocation_sites; ///< by rising pc
  std::optional<Question> question;
  Assumptions assumptions;
  bool threads_have_names = false; ///< whether a thread can spawn, allocate or ask who it is

  bool races_are_bugs = true; ///< under RC11
  bool strict = false;        ///< it is a bug to free a mutex that the thread holds
  bool finds_hangs = false;   ///< as bugs
  bool finds_uninitialised = false;
  /// From a migration. A Free may end any local, every use of one asks whether that has happened, and every
  /// value that is read counts as used.
  bool is_strict_as_released = false;
  bool detaches = false; ///< a thread may be meant to outlive `main`
  bool finds_leaks = false;
  bool is_thorough = false;        ///< as `LoadOptions::thorough`
  std::vector<std::string> gaps{}; ///< sentences on the runs that the front end has left out
  bool hands_over_weakly = true;   ///< or may (analyses/handovers.hpp)
  bool only_reach_error = false;   ///< SV-COMP's rule: any other failure, or a deadlock, only drops the run
  Equivalence equivalence = Equivalence::Mazurkiewicz;
  std::optional<std::uint32_t> preemptions{}; ///< the most that a run may have
  bool symmetry = false; ///< executions that differ by an order of each of those groups are one
  std::vector<AlikeGroup> alike{};
  std::vector<std::string> why_not_alike{};
  // For a term of Burnside's sum. Any failure only drops the run.
  std::vector<ThreadName> left_out{};     ///< they end at once
  std::vector<ThreadName> read_only{};    ///< a write to memory that is not their own drops the run
  std::vector<std::string> allowed_races; ///< plain accesses to the cells of these names are relaxed ones
  // For `outcomes`.
  bool failures_end_threads = false;
  std::vector<Region> observed_regions; ///< their values matter, though they may steer nothing

  [[nodiscard]] std::string where(Pc pc) const {
    if (code[pc].where.line == 0) return "(library)";
    return files[code[pc].where.file] + ':' + std::to_string(code[pc].where.line);
  }
  [[nodiscard]] PlaceDetail detail(SourceLine line) const {
    return line.detail == DetailId::None ? PlaceDetail() : details[line.detail];
  }

  [[nodiscard]] bool counts_values() const {
    return is_one_of(equivalence, Equivalence::Value, Equivalence::ReadsValueFrom);
  }
  [[nodiscard]] bool has_spin_loops() const {
    for (const Function& function : functions)
      if (function.has_spin_loops) return true;
    return false;
  }
};

constexpr Pc after(Pc pc) { return make_id<Pc>(raw(pc) + 1); }

} // namespace tracecount
