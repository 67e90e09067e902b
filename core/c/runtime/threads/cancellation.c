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
  if (__tc_note(IGNORES_CANCELLATION) || (mutex && __tc_refuses_unlock(mutex))) return 0;
  if (!__tc_whim("a request to cancel ends the wait")) {
    __VERIFIER_assume(__atomic_fetch_or(state_of(__tc_self()), WAITING, __ATOMIC_RELAXED) == 0);
    __tc_set_note(WAITS_FOR_NO_REQUEST, 1);
    return 0;
  }
  if (mutex) REQUIRE(pthread_mutex_unlock(mutex) == 0, "wait with a mutex that this thread does not hold");
  __VERIFIER_assume(is_requested());
  if (mutex) pthread_mutex_lock(mutex);
  return act_on_request();
}

/* A wait on a condition is over before it takes its mutex again, and a request from then on has to wait. */
void __tc_wait_is_over(void) {}
void VARIANT(cancels, __tc_wait_is_over)(void) {
  if (!__tc_note(WAITS_FOR_NO_REQUEST)) return;
  __tc_set_note(WAITS_FOR_NO_REQUEST, 0);
  __atomic_fetch_and(state_of(__tc_self()), ~WAITING, __ATOMIC_RELAXED);
}

static int end_wait(int result) { return __tc_wait_is_over(), result; }

/* Where POSIX leaves it open whether a request is acted on. */
static int may_be_cancelled(void) {
  return !__tc_note(IGNORES_CANCELLATION) && is_requested() &&
         __tc_whim("the request to cancel is acted on") && act_on_request();
}

/* A request during a wait that ends by itself is as good as one before it, or after it has timed out. */
#define POINT(name, may_never_end, mutex, parameters, ...)                                                   \
  int name parameters;                                                                                       \
  int __tc_cancellable_##name parameters {                                                                   \
    if (may_never_end) return begin_wait(mutex) ? 0 : end_wait(name(__VA_ARGS__));                           \
    if (is_cancelled()) return 0;                                                                            \
    const int error = name(__VA_ARGS__);                                                                     \
    return error != 0 && may_be_cancelled() ? 0 : error;                                                     \
  }
#define WAIT(name, ...) POINT(name, 1, __VA_ARGS__)
#define TIMED_WAIT(name, ...) POINT(name, __tc_judge_deadline(deadline) == NEVER_COMES, __VA_ARGS__)
#define PAUSE(name, ...) POINT(name, 0, 0, __VA_ARGS__)

// NOLINTBEGIN(bugprone-spuriously-wake-up-functions): the loop is the caller's
WAIT(pthread_cond_wait, mutex, (void* condition, void* mutex), condition, mutex)
WAIT(cnd_wait, mutex, (void* condition, void* mutex), condition, mutex)
WAIT(pthread_join, 0, (thread_t thread, void** result), thread, result)
WAIT(thrd_join, 0, (thread_t thread, int* result), thread, result)
WAIT(sem_wait, 0, (void* semaphore), semaphore)
WAIT(pause, 0, (void), )
TIMED_WAIT(pthread_cond_timedwait, mutex, (void* condition, void* mutex, void* deadline), condition, mutex,
           deadline)
TIMED_WAIT(cnd_timedwait, mutex, (void* condition, void* mutex, void* deadline), condition, mutex, deadline)
// NOLINTEND(bugprone-spuriously-wake-up-functions)
TIMED_WAIT(pthread_cond_clockwait, mutex, (void* condition, void* mutex, int clock, void* deadline),
           condition, mutex, clock, deadline)
TIMED_WAIT(sem_timedwait, 0, (void* semaphore, void* deadline), semaphore, deadline)
TIMED_WAIT(sem_clockwait, 0, (void* semaphore, int clock, void* deadline), semaphore, clock, deadline)
PAUSE(sleep, (unsigned seconds), seconds)
PAUSE(usleep, (unsigned microseconds), microseconds)
PAUSE(nanosleep, (void* span, void* rest), span, rest)
PAUSE(thrd_sleep, (void* span, void* rest), span, rest)
PAUSE(clock_nanosleep, (int clock, int flags, void* moment, void* rest), clock, flags, moment, rest)
PAUSE(poll, (void* files, unsigned long count, int milliseconds), files, count, milliseconds)
PAUSE(select, (int count, void* in, void* out, void* other, void* span), count, in, out, other, span)
PAUSE(pselect, (int count, void* in, void* out, void* other, void* span, void* mask), count, in, out, other,
      span, mask)

/* `std::condition_variable::wait`. A `unique_lock` begins with the address of its mutex. */
void __tc_cancellable__ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE(void* condition,
                                                                                void** lock) {
  __tc_cancellable_pthread_cond_wait(condition, *lock);
}

void join_object(void* thread) __asm__("_ZNSt6thread4joinEv");
void __tc_cancellable__ZNSt6thread4joinEv(void* thread) {
  if (begin_wait(0)) return;
  join_object(thread);
  __tc_wait_is_over();
}

/* Output is a point if it reaches the system, which depends on buffers. `stream` is null in C. */
int __tc_is_standard_stream(const void* stream);
void __tc_cancellable___tc_output(const void* stream) {
  if (!stream || __tc_is_standard_stream(stream)) may_be_cancelled();
}
