/* The system call `futex`. The waiters on a word queue under a lock, so a waiter's look and a wake exclude
 * each other, as they do in the kernel. A wake takes those that have waited longest. */
#include "primitives.h"

#include <stdarg.h>

int nanosleep(const void* span, void* rest);

typedef struct {
  int guard;
  int arrivals;
  int woken; /* the earliest ones */
} queue_t;

enum { WAIT = 0, WAKE = 1, WAIT_FOR_BITS = 9, WAKE_BY_BITS = 10, PRIVATE = 128, ON_REAL_TIME = 256 };

/* The kernel keeps the waiters that say PRIVATE apart from the others. */
static queue_t* queue_on(const int* word, int flags) {
  return __tc_shadow((unsigned long)word + !(flags & PRIVATE), FUTEX_WAITERS, sizeof(queue_t));
}
static long fail_with(int error) { return errno = error, -1; }

/* As with a condition, a wait that times out need not have been in the queue. */
long __tc_futex_wait(const int* word, int expected, const void* time, int flags) {
  const int verdict = time ? __tc_judge_deadline(time) : NEVER_COMES;
  if (verdict == MALFORMED) return fail_with(EINVAL);
  if (verdict == COMES && !__tc_wakes_in_time()) {
    if (__atomic_load_n(word, __ATOMIC_RELAXED) != expected) return fail_with(EAGAIN);
    if (flags & WAIT_FOR_BITS)
      return fail_with(__tc_time_out(flags & ON_REAL_TIME ? REAL_TIME : MONOTONIC, time));
    return nanosleep(time, 0), fail_with(ETIMEDOUT);
  }
  queue_t* queue = queue_on(word, flags);
  __tc_lock(&queue->guard);
  const int ticket = __atomic_load_n(word, __ATOMIC_RELAXED) == expected ? queue->arrivals++ : -1;
  __tc_unlock(&queue->guard);
  if (verdict == COMES)
    __VERIFIER_assume(ticket >= 0 && __atomic_load_n(&queue->woken, __ATOMIC_ACQUIRE) > ticket);
  if (ticket < 0) return fail_with(EAGAIN);
  if (verdict != COMES) __tc_await_above(&queue->woken, ticket);
  return 0;
}

long PLAIN(__tc_futex_wait)(const int* word, int expected, const void* time, int flags);
long VARIANT(spurious, __tc_futex_wait)(const int* word, int expected, const void* time, int flags) {
  return __tc_wakes_for_no_reason() ? 0 : PLAIN(__tc_futex_wait)(word, expected, time, flags);
}

static long wake(const int* word, int most, int flags) {
  queue_t* queue = queue_on(word, flags);
  __tc_lock(&queue->guard);
  const int woken = __atomic_load_n(&queue->woken, __ATOMIC_RELAXED);
  const int waiting = queue->arrivals - woken;
  const int wanted = most < 1 ? 1 : most; /* as Linux does */
  const int number = waiting < wanted ? waiting : wanted;
  if (number != 0) __atomic_store_n(&queue->woken, woken + number, __ATOMIC_RELEASE);
  __tc_unlock(&queue->guard);
  return number;
}

/* A caller may leave out the arguments that its operation does not use. */
static long futex(va_list rest) {
  const int* word = va_arg(rest, const int*);
  const int flags = va_arg(rest, int), operation = flags & ~(PRIVATE | ON_REAL_TIME);
  const int value = va_arg(rest, int);
  if (__tc_misalignment(word) % sizeof *word != 0) return fail_with(EINVAL);
  if (operation == WAKE) return wake(word, value, flags);
  if (operation != WAIT && operation != WAIT_FOR_BITS && operation != WAKE_BY_BITS)
    __tc_refuse("a futex operation other than waiting and waking");
  const void* time = va_arg(rest, const void*);
  if (operation != WAIT && (va_arg(rest, const void*), va_arg(rest, int) != -1))
    __tc_refuse("a futex operation on only some bits");
  return operation == WAKE_BY_BITS ? wake(word, value, flags) : __tc_futex_wait(word, value, time, flags);
}

/* A kernel need not have these, so a library can do without them. */
static int is_optional(long number) {
  enum {
    MBIND = 237,
    GET_MEMPOLICY = 239,
    PERF_EVENT_OPEN = 298,
    MEMBARRIER = 324,
    RSEQ = 334,
    FUTEX_WAITV = 449
  };
  return (number >= MBIND && number <= GET_MEMPOLICY) || number == PERF_EVENT_OPEN || number == MEMBARRIER ||
         number == RSEQ || number == FUTEX_WAITV;
}

/* The numbers are those of x86-64. Some others have become calls (core/c/passes/library/system_calls.hpp). */
long syscall(long number, ...) {
  enum { SCHED_YIELD = 24, GETPID = 39, GETTID = 186, FUTEX = 202 };
  if (number == SCHED_YIELD) return 0;
  if (number == GETPID) return MAIN_THREAD;
  if (number == GETTID) return (long)OWN_NUMBER;
  if (is_optional(number)) return fail_with(ENOSYS);
  if (number != FUTEX) __tc_refuse("this system call");
  va_list rest;
  va_start(rest, number);
  const long result = futex(rest);
  va_end(rest);
  return result;
}
