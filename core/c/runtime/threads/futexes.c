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

static queue_t* queue_on(const int* word) {
  return __tc_shadow((unsigned long)word, FUTEX_WAITERS, sizeof(queue_t));
}
static long fail_with(int error) { return errno = error, -1; }

/* As with a condition, a wait that times out need not have been in the queue. */
long __tc_futex_wait(const int* word, int expected, const void* time, int is_absolute) {
  const int verdict = time ? __tc_judge_deadline(time) : NEVER_COMES;
  if (verdict == MALFORMED) return fail_with(EINVAL);
  if (verdict == COMES && !__tc_wakes_in_time()) {
    if (__atomic_load_n(word, __ATOMIC_RELAXED) != expected) return fail_with(EAGAIN);
    if (!is_absolute) nanosleep(time, 0);
    return fail_with(is_absolute ? __tc_time_out(time) : ETIMEDOUT);
  }
  queue_t* queue = queue_on(word);
  __tc_lock(&queue->guard);
  const int ticket = __atomic_load_n(word, __ATOMIC_RELAXED) == expected ? queue->arrivals++ : -1;
  __tc_unlock(&queue->guard);
  if (verdict == COMES)
    __VERIFIER_assume(ticket >= 0 && __atomic_load_n(&queue->woken, __ATOMIC_ACQUIRE) > ticket);
  if (ticket < 0) return fail_with(EAGAIN);
  if (verdict != COMES) __tc_await_above(&queue->woken, ticket);
  return 0;
}

long PLAIN(__tc_futex_wait)(const int* word, int expected, const void* time, int is_absolute);
long VARIANT(spurious, __tc_futex_wait)(const int* word, int expected, const void* time, int is_absolute) {
  return __tc_wakes_for_no_reason() ? 0 : PLAIN(__tc_futex_wait)(word, expected, time, is_absolute);
}

static long wake(const int* word, int most) {
  queue_t* queue = queue_on(word);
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
  enum { WAIT = 0, WAKE = 1, WAIT_FOR_BITS = 9, WAKE_BY_BITS = 10, FLAGS = 128 | 256 };
  const int* word = va_arg(rest, const int*);
  const int operation = va_arg(rest, int) & ~FLAGS;
  const int value = va_arg(rest, int);
  if (operation == WAKE) return wake(word, value);
  if (operation != WAIT && operation != WAIT_FOR_BITS && operation != WAKE_BY_BITS)
    __tc_refuse("a futex operation other than waiting and waking");
  const void* time = va_arg(rest, const void*);
  if (operation != WAIT && (va_arg(rest, const void*), va_arg(rest, int) != -1))
    __tc_refuse("a futex operation on only some bits");
  return operation == WAKE_BY_BITS ? wake(word, value)
                                   : __tc_futex_wait(word, value, time, operation == WAIT_FOR_BITS);
}

/* The numbers are those of x86-64. */
long syscall(long number, ...) {
  enum { SCHED_YIELD = 24, GETPID = 39, GETTID = 186, FUTEX = 202 };
  if (number == SCHED_YIELD) return 0;
  if (number == GETPID) return MAIN_THREAD;
  if (number == GETTID) return (long)__tc_self();
  if (number != FUTEX) __tc_refuse("a system call other than futex, gettid, getpid and sched_yield");
  va_list rest;
  va_start(rest, number);
  const long result = futex(rest);
  va_end(rest);
  return result;
}
