/* Deferred cancellation. In a program that cancels, each call of a cancellation point goes to its wrapper
 * here (core/c/passes/library/cancellation.hpp).
 *
 * A wait that may never end begins with a choice. Either a request ends it, and then the run counts only if
 * one comes. Or it is the plain wait, and then the run counts only if none comes before it is over. So a wait
 * is a deadlock exactly if nothing ends it and no one cancels it. */
#include "primitives.h"

enum { REQUESTED = 1, WAITING = 2 };

static int* state_of(thread_t thread) { return __tc_shadow(thread, CANCELLATIONS, sizeof(int)); }
static int is_requested(void) { return __atomic_load_n(state_of(__tc_self()), __ATOMIC_RELAXED) & REQUESTED; }

/* It returns if the stack has to unwind. */
static int act_on_request(void) {
  __tc_set_note(IGNORES_CANCELLATION, 1);
  __tc_leave_thread((void*)-1L);
  return 1;
}

static int is_cancelled(void) {
  return !__tc_note(IGNORES_CANCELLATION) && is_requested() && act_on_request();
}

int pthread_cancel(thread_t thread) {
  __VERIFIER_assume(!(__atomic_fetch_or(state_of(thread), REQUESTED, __ATOMIC_RELAXED) & WAITING));
  return 0;
}

int pthread_setcancelstate(int state, int* old) {
  if (state != 0 && state != 1) return EINVAL;
  if (old) *old = (int)__tc_note(IGNORES_CANCELLATION);
  __tc_set_note(IGNORES_CANCELLATION, state);
  return 0;
}

int pthread_setcanceltype(int type, int* old) {
  if (old) *old = 0;
  return type == 0 || type == 1 ? 0 : EINVAL;
}

int __tc_cancellable_pthread_setcanceltype(int type, int* old) {
  if (type == 1) __tc_refuse("asynchronous cancellation");
  return pthread_setcanceltype(type, old);
}

void pthread_testcancel(void) {}
void __tc_cancellable_pthread_testcancel(void) { is_cancelled(); }

int pthread_mutex_lock(void* mutex);
int pthread_mutex_unlock(void* mutex);

/* True if a request ends the wait. One on a condition lets go of its mutex meanwhile. */
static int begin_wait(void* mutex) {
  if (__tc_note(IGNORES_CANCELLATION)) return 0;
  if (!__tc_whim("a request to cancel ends the wait")) {
    __VERIFIER_assume(__atomic_fetch_or(state_of(__tc_self()), WAITING, __ATOMIC_RELAXED) == 0);
    return 0;
  }
  if (mutex) REQUIRE(pthread_mutex_unlock(mutex) == 0, "wait with a mutex that this thread does not hold");
  __VERIFIER_assume(is_requested());
  if (mutex) pthread_mutex_lock(mutex);
  return act_on_request();
}

static int end_wait(int result) {
  if (!__tc_note(IGNORES_CANCELLATION)) __atomic_fetch_and(state_of(__tc_self()), ~WAITING, __ATOMIC_RELAXED);
  return result;
}

#define WAIT(name, mutex, parameters, ...)                                                                   \
  int name parameters;                                                                                       \
  int __tc_cancellable_##name parameters { return begin_wait(mutex) ? 0 : end_wait(name(__VA_ARGS__)); }

WAIT(pthread_cond_wait, mutex, (void* condition, void* mutex), condition, mutex)
WAIT(pthread_join, 0, (thread_t thread, void** result), thread, result)
WAIT(sem_wait, 0, (void* semaphore), semaphore)

/* `std::condition_variable::wait`. A `unique_lock` begins with the address of its mutex. */
void __tc_cancellable__ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE(void* condition,
                                                                                void** lock) {
  __tc_cancellable_pthread_cond_wait(condition, *lock);
}

/* These end by themselves, and a request during one is as good as a request before it, or after it has timed
 * out. */
#define PAUSE(name, parameters, ...)                                                                         \
  int name parameters;                                                                                       \
  int __tc_cancellable_##name parameters {                                                                   \
    if (is_cancelled()) return 0;                                                                            \
    const int result = name(__VA_ARGS__);                                                                    \
    return result != 0 && is_cancelled() ? 0 : result;                                                       \
  }

PAUSE(pthread_cond_timedwait, (void* condition, void* mutex, void* deadline), condition, mutex, deadline)
PAUSE(sem_timedwait, (void* semaphore, void* deadline), semaphore, deadline)
PAUSE(sleep, (unsigned seconds), seconds)
PAUSE(usleep, (unsigned microseconds), microseconds)
PAUSE(nanosleep, (void* span, void* rest), span, rest)
PAUSE(clock_nanosleep, (int clock, int flags, void* moment, void* rest), clock, flags, moment, rest)
PAUSE(poll, (void* files, unsigned long count, int milliseconds), files, count, milliseconds)
