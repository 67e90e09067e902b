/* The life of threads and of the process. */
#include "primitives.h"

int pthread_create(thread_t* thread, const void* attributes, void* (*function)(void*), void* argument) {
  *thread = __tc_spawn(function, argument);
  return 0;
}

int pthread_join(thread_t thread, void** result) {
  void* value = __tc_join(thread);
  if (result) *result = value;
  return 0;
}

thread_t __VERIFIER_spawn(void* (*function)(void*), void* argument) { return __tc_spawn(function, argument); }
void* __VERIFIER_join(thread_t thread) { return __tc_join(thread); }
void pthread_exit(void* result) { __tc_end_thread(result); }
thread_t pthread_self(void) { return __tc_self(); }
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

int* __errno_location(void) {
  static _Thread_local int cell __asm__("<errno>");
  return &cell;
}

void __VERIFIER_assert(int condition) { REQUIRE(condition, "assertion failed: __VERIFIER_assert"); }
