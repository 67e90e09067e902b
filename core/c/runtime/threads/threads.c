/* The life of threads and of the process. */
#include "primitives.h"

typedef struct {
  void* (*function)(void*);
  void* argument;
} start_t;

static void clean_up(void) {
  __tc_set_note(IGNORES_CANCELLATION, 1);
  __tc_run_thread_destructors();
  __tc_run_key_destructors();
}

static void* run_and_clean_up(void* opaque) {
  const start_t* start = opaque;
  void* result = start->function(start->argument);
  clean_up();
  return result;
}

thread_t __tc_start_thread(void* (*function)(void*), void* argument) {
  if (__tc_threads_clean_up()) {
    start_t* start = __tc_allocate(sizeof *start, ZEROED_STACK, 0);
    start->function = function;
    start->argument = argument;
    return __tc_spawn(run_and_clean_up, start);
  }
  return __tc_spawn(function, argument);
}

void __tc_leave_thread(void* result) {
  if (__tc_threads_clean_up()) clean_up();
  __tc_end_thread(result);
}

int pthread_create(thread_t* thread, const void* attributes, void* (*function)(void*), void* argument) {
  *thread = __tc_start_thread(function, argument);
  return 0;
}

int pthread_attr_setstacksize(void* attributes, size_t bytes) { return bytes < 16384 ? EINVAL : 0; }

int pthread_join(thread_t thread, void** result) {
  void* value = __tc_join(thread);
  if (result) *result = value;
  return 0;
}

thread_t __VERIFIER_spawn(void* (*function)(void*), void* argument) {
  return __tc_start_thread(function, argument);
}
void* __VERIFIER_join(thread_t thread) { return __tc_join(thread); }
void pthread_exit(void* result) { __tc_leave_thread(result); }
thread_t pthread_self(void) { return __tc_self(); }
int __VERIFIER_tid(void) { return (int)OWN_NUMBER; }
int getpid(void) { return 1; }
int pthread_equal(thread_t one, thread_t other) { return one == other; }

int pthread_once(int* state, void (*function)(void)) {
  enum { RUNNING = 1, DONE = 2 };
  int expected = 0;
  if (__atomic_compare_exchange_n(state, &expected, RUNNING, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)) {
    function();
    __atomic_store_n(state, DONE, __ATOMIC_RELEASE);
  } else {
    __tc_await_above(state, RUNNING);
  }
  return 0;
}

/* For C++. A thread that loses the claim can only have read the winner's, and then only waits. So N threads
 * give N executions. */
typedef struct {
  short claimed;
  short done;
} once_t;

int __cxa_guard_acquire(once_t* once) {
  short expected = 0;
  if (__atomic_compare_exchange_n(&once->claimed, &expected, 1, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
    return 1;
  __tc_await_flag(&once->done);
  return 0;
}

void __cxa_guard_release(once_t* once) { __atomic_store_n(&once->done, 1, __ATOMIC_RELEASE); }

int __tc_once(once_t* once, void (*function)(void)) {
  if (!__cxa_guard_acquire(once)) return 0;
  function();
  __cxa_guard_release(once);
  return 0;
}

const char __libc_single_threaded = 0;

int* __errno_location(void) {
  static _Thread_local int cell __asm__("<errno>");
  return &cell;
}

void __VERIFIER_assert(int condition) { REQUIRE(condition, "assertion failed: __VERIFIER_assert"); }

/* No signal is ever sent. */
int pause(void) { return __tc_await_above(__tc_allocate(sizeof(int), ZEROED_STACK, 0), 0); }
