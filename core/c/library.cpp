// The cells of each pthread object lie where glibc's own type has fields of the same size, so that a static
// initialiser or a memset meets them whole.
#include "core/c/library.hpp"

#include "core/c/guards.hpp"

#include <algorithm>
#include <cerrno>

namespace tracecount::c {
namespace {

class Library {
public:
  Library(Builder& out, ModuleSymbols& symbols, const LibraryCall& call)
      : out_(out), symbols_(symbols), call_(call) {}

  std::optional<Operand> emit() {
    if (is({"printf",
            "fprintf",
            "puts",
            "fputs",
            "putchar",
            "putc",
            "fputc",
            "fflush",
            "perror",
            "strerror",
            "setbuf",
            "setvbuf",
            "sched_yield",
            "pthread_yield",
            "thrd_yield",
            "sleep",
            "usleep",
            "nanosleep",
            "pthread_detach",
            "pthread_attr_init",
            "pthread_attr_destroy",
            "pthread_attr_setdetachstate",
            "pthread_attr_setstacksize",
            "pthread_mutex_init",
            "pthread_mutex_destroy",
            "pthread_mutexattr_init",
            "pthread_mutexattr_destroy",
            "pthread_spin_init",
            "pthread_spin_destroy",
            "pthread_cond_init",
            "pthread_cond_destroy",
            "pthread_rwlock_init",
            "pthread_rwlock_destroy",
            "pthread_barrier_destroy",
            "sem_destroy"}))
      return constant(0);
    for (const auto family :
         {&Library::checks, &Library::memory, &Library::threads, &Library::mutexes, &Library::conditions,
          &Library::barriers, &Library::reader_writer_locks, &Library::semaphores, &Library::once})
      if ((this->*family)()) return result_;
    return std::nullopt;
  }

private:
  static constexpr std::uint8_t kLockBits = 32;

  [[nodiscard]] bool is(std::initializer_list<std::string_view> names) const {
    return std::ranges::count(names, call_.name) != 0;
  }
  [[nodiscard]] Operand argument(unsigned index) const { return call_.argument(index); }
  Operand plus(Operand address, Value offset) { return out_.arithmetic(Op::Add, address, constant(offset)); }
  Operand is_zero(Operand value) { return out_.arithmetic(Op::Eq, value, constant(0)); }
  Operand choose(Operand condition, Value yes, Value no) {
    return out_.value_of({.op = Op::Select, .a = condition, .b = constant(yes), .c = constant(no)});
  }
  void require(Operand condition, const std::string& failure) {
    out_.emit({.op = Op::Assert, .a = condition, .text = out_.text(failure)});
  }

  /// An object that the program passed in.
  Operand object(unsigned index) {
    const Operand address = argument(index);
    if (call_.heap_checks) out_.emit({.op = Op::CheckAlive, .a = address, .order = MemoryOrder::NonAtomic});
    return address;
  }
  Operand load(Operand address) {
    return out_.value_of({.op = Op::Load, .a = address, .order = MemoryOrder::NonAtomic});
  }
  void store(Operand address, Operand value, MemoryOrder order = MemoryOrder::NonAtomic) {
    out_.emit({.op = Op::Store, .a = address, .b = value, .order = order});
  }
  Operand update(Atomic atomic, Operand address, std::uint8_t bits, Operand operand = {},
                 MemoryOrder order = MemoryOrder::Acquire) {
    const MemoryOrder on_failure = atomic == Atomic::AwaitAbove ? order : MemoryOrder::Relaxed;
    return out_.value_of({.op = Op::Update,
                          .a = address,
                          .b = operand,
                          .bits = bits,
                          .atomic = atomic,
                          .order = order,
                          .failure_order = on_failure});
  }
  void lock(Operand mutex) { update(Atomic::Lock, mutex, kLockBits); }
  void unlock(Operand mutex) {
    out_.emit({.op = Op::Store,
               .a = mutex,
               .bits = kLockBits,
               .atomic = Atomic::Unlock,
               .order = MemoryOrder::Release});
  }
  template <class Body> void when(Operand condition, Body body) {
    const Builder::Label done = out_.label();
    out_.jump_unless(condition, done);
    body();
    out_.place(done);
  }

  void release(Operand block) {
    out_.emit({.op = Op::CheckAlive, .a = block, .b = constant(1), .order = MemoryOrder::NonAtomic});
    out_.emit({.op = Op::Free, .a = block, .order = MemoryOrder::NonAtomic});
  }

  bool checks() {
    if (is({kDivisorGuard}))
      require(argument(0), "division by zero");
    else if (is({kBoundsGuard}))
      require(argument(0), "access out of bounds");
    else if (is({"__assert_fail"}))
      require(constant(0), "assertion failed: " + call_.message);
    else if (is({"abort", "reach_error", "__VERIFIER_error", "llvm.trap"}))
      require(constant(0), std::string(call_.name) + " was called");
    else if (is({"exit", "_exit", "_Exit"}))
      out_.emit({.op = Op::Exit});
    else if (is({"__VERIFIER_assume", "assume_abort_if_not"}))
      out_.emit({.op = Op::Assume, .a = argument(0)});
    else
      return false;
    return true;
  }

  bool memory() {
    const auto allocate = [&](Operand size) {
      result_ = out_.value_of({.op = Op::Allocate, .a = size, .b = constant(1)});
    };
    if (is({"malloc"}))
      allocate(argument(0));
    else if (is({"aligned_alloc"}))
      allocate(argument(1));
    else if (is({"calloc"}))
      allocate(out_.arithmetic(Op::Mul, argument(0), argument(1)));
    else if (is({"free"}))
      release(argument(0));
    else if (is({"abs", "labs", "llabs"}))
      result_ = out_.arithmetic(Op::Mul, argument(0),
                                choose(out_.arithmetic(Op::Lt, argument(0), constant(0)), -1, 1));
    else
      return false;
    return true;
  }

  bool threads() {
    const auto spawn = [&](unsigned function) {
      return out_.value_of({.op = Op::Spawn, .a = argument(function), .b = argument(function + 1)});
    };
    const auto join = [&] { return out_.value_of({.op = Op::Join, .a = argument(0)}); };
    if (is({"pthread_create"})) {
      const Operand thread = spawn(2);
      store(object(0), thread);
    } else if (is({"pthread_join"})) {
      const Operand value = join();
      if (!argument(1).is_constant() || argument(1).value != 0)
        when(argument(1), [&] { store(object(1), value); });
    } else if (is({"__VERIFIER_spawn", "__VERIFIER_join"})) {
      result_ = is({"__VERIFIER_spawn"}) ? spawn(0) : join();
    } else if (is({"pthread_exit"})) {
      out_.emit({.op = Op::EndThread, .a = argument(0)});
    } else if (is({"pthread_self", "pthread_equal"})) {
      result_ = is({"pthread_self"}) ? out_.value_of({.op = Op::Self})
                                     : out_.arithmetic(Op::Eq, argument(0), argument(1));
    } else {
      return false;
    }
    return true;
  }

  bool mutexes() {
    if (is({"pthread_mutex_lock", "pthread_spin_lock"}))
      lock(object(0));
    else if (is({"pthread_mutex_unlock", "pthread_spin_unlock"}))
      unlock(object(0));
    else if (is({"pthread_mutex_trylock", "pthread_spin_trylock"}))
      result_ = choose(update(Atomic::TryLock, object(0), kLockBits), EBUSY, 0);
    else if (is({"__VERIFIER_atomic_end"}))
      unlock(constant(symbols_.atomic_section_mutex()));
    else if (is({"__VERIFIER_atomic_begin"}))
      out_.emit({.op = Op::Update,
                 .a = constant(symbols_.atomic_section_mutex()),
                 .c = constant(1),
                 .bits = kLockBits,
                 .atomic = Atomic::Lock,
                 .order = MemoryOrder::Acquire});
    else
      return false;
    return true;
  }

  // A queue of waiters under a mutex of its own. A waiter is a flag and a link on its thread's stack.
  struct Queue {
    Operand head;
    Operand tail;
    Operand guard;
  };
  static constexpr Value kLink = 8;

  Queue lock_queue(Operand address) {
    const Queue queue{address, plus(address, 8), plus(address, 16)};
    lock(queue.guard);
    return queue;
  }

  /// Gives the flag to wait for.
  Operand enqueue_and_unlock(const Queue& queue) {
    const Operand waiter = out_.value_of({.op = Op::Allocate, .a = constant(2 * kLink)});
    const Operand last = load(queue.tail);
    store(out_.value_of({.op = Op::Select, .a = last, .b = plus(last, kLink), .c = queue.head}), waiter);
    store(queue.tail, waiter);
    unlock(queue.guard);
    return waiter;
  }

  void wake_and_unlock(const Queue& queue, bool all) {
    const Builder::Label again = out_.label();
    out_.place(again);
    const Operand first = load(queue.head);
    when(first, [&] {
      const Operand next = load(plus(first, kLink));
      store(queue.head, next);
      when(is_zero(next), [&] { store(queue.tail, constant(0)); });
      store(first, constant(1), MemoryOrder::Release);
      if (all) out_.jump(again);
    });
    unlock(queue.guard);
  }

  bool conditions() {
    if (is({"pthread_cond_signal", "pthread_cond_broadcast"})) {
      wake_and_unlock(lock_queue(object(0)), is({"pthread_cond_broadcast"}));
    } else if (is({"pthread_cond_wait"})) {
      const Operand flag = enqueue_and_unlock(lock_queue(object(0)));
      unlock(object(1));
      update(Atomic::AwaitAbove, flag, 64);
      lock(object(1));
    } else {
      return false;
    }
    return true;
  }

  // A barrier points to a queue, followed by its number of parties and of those still missing.
  bool barriers() {
    constexpr Value kParties = 24;
    constexpr Value kMissing = 32;
    if (is({"pthread_barrier_init"})) {
      const Operand state = out_.value_of({.op = Op::Allocate, .a = constant(kMissing + 8)});
      store(plus(state, kParties), argument(2));
      store(plus(state, kMissing), argument(2));
      store(object(0), state);
      return true;
    }
    if (!is({"pthread_barrier_wait"})) return false;
    const Operand state = load(object(0));
    require(state, "wait at a barrier that is not initialised");
    const Queue queue = lock_queue(state);
    const Operand missing = plus(load(plus(state, kMissing)), -1);
    when(missing, [&] {
      store(plus(state, kMissing), missing);
      update(Atomic::AwaitAbove, enqueue_and_unlock(queue), 64);
    });
    when(is_zero(missing), [&] {
      store(plus(state, kMissing), load(plus(state, kParties)));
      wake_and_unlock(queue, true);
    });
    result_ = choose(missing, 0, -1);
    return true;
  }

  bool reader_writer_locks() {
    const auto change = [&](Atomic atomic) { return update(atomic, object(0), kLockBits); };
    if (is({"pthread_rwlock_rdlock"}))
      change(Atomic::ReadLock);
    else if (is({"pthread_rwlock_wrlock"}))
      change(Atomic::WriteLock);
    else if (is({"pthread_rwlock_tryrdlock"}))
      result_ = choose(out_.arithmetic(Op::Lt, change(Atomic::TryReadLock), constant(0)), EBUSY, 0);
    else if (is({"pthread_rwlock_trywrlock"}))
      result_ = choose(change(Atomic::TryWriteLock), EBUSY, 0);
    else if (is({"pthread_rwlock_unlock"}))
      require(update(Atomic::RwUnlock, object(0), kLockBits, {}, MemoryOrder::Release),
              "unlock of a reader-writer lock that no thread holds");
    else
      return false;
    return true;
  }

  bool semaphores() {
    constexpr std::uint8_t kBits = 64; // of the only member of `sem_t` that is no array
    if (is({"sem_init"}))
      store(object(0), argument(2));
    else if (is({"sem_post"}))
      update(Atomic::Add, object(0), kBits, constant(1), MemoryOrder::Release);
    else if (is({"sem_wait"}))
      update(Atomic::SemaphoreWait, object(0), kBits);
    else if (is({"sem_trywait"}))
      result_ = choose(update(Atomic::TrySemaphoreWait, object(0), kBits), 0, -1);
    else
      return false;
    return true;
  }

  // The flag is 0 at first, 1 during the call and 2 after it.
  bool once() {
    if (!is({"pthread_once"})) return false;
    const Operand flag = object(0);
    const Operand state = update(Atomic::CompareExchange, flag, kLockBits, constant(1));
    when(is_zero(state), [&] {
      out_.emit({.op = Op::Call, .a = argument(1)});
      out_.emit(
          {.op = Op::Store, .a = flag, .b = constant(2), .bits = kLockBits, .order = MemoryOrder::Release});
    });
    when(state, [&] { update(Atomic::AwaitAbove, flag, kLockBits, constant(1)); });
    return true;
  }

  Builder& out_;
  ModuleSymbols& symbols_;
  const LibraryCall& call_;
  Operand result_ = constant(0);
};

} // namespace

std::optional<Operand> emit_library_call(Builder& out, ModuleSymbols& symbols, const LibraryCall& call) {
  return Library(out, symbols, call).emit();
}

} // namespace tracecount::c
