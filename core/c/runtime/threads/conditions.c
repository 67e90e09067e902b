/* Condition variables and barriers: a queue of waiters under a mutex of its own. */
#include "primitives.h"

int pthread_mutex_lock(void* mutex);
int pthread_mutex_unlock(void* mutex);

typedef struct waiter {
  int woken;
  struct waiter* next;
} waiter_t;

typedef struct {
  waiter_t* head;
  waiter_t* tail;
  int guard;
  /* Under --strict any waiter may take a signal. The signaller keeps the guard until one has, so a later
   * waiter cannot. */
  int offered;
  int taken;
  int clock;
} queue_t;

#define DESTROYED ((waiter_t*)1)

static waiter_t* enqueue_and_unlock(queue_t* queue) {
  waiter_t* waiter = __tc_allocate(sizeof *waiter, ZEROED_STACK, 0);
  waiter_t* last = queue->tail;
  REQUIRE(last != DESTROYED, "wait on a condition variable that has been destroyed");
  *(last ? &last->next : &queue->head) = waiter;
  queue->tail = waiter;
  __tc_unlock(&queue->guard);
  return waiter;
}

static int wake_and_unlock(queue_t* queue, int all, int whichever) {
  waiter_t* first;
  while ((first = queue->head) != 0) {
    REQUIRE(first != DESTROYED, "signal on a condition variable that has been destroyed");
    waiter_t* next = first->next;
    queue->head = next;
    if (!next) queue->tail = 0;
    if (whichever) {
      __atomic_fetch_add(&queue->offered, 1, __ATOMIC_RELEASE);
      __tc_take(&queue->taken);
    } else {
      __atomic_store_n(&first->woken, 1, __ATOMIC_RELEASE);
    }
    if (!all) break;
  }
  __tc_unlock(&queue->guard);
  return 0;
}

int pthread_cond_init(queue_t* queue, const void* attributes) {
  __tc_reset(&queue->guard);
  queue->head = queue->tail = 0;
  if (__tc_strict()) queue->offered = queue->taken = 0;
  return 0;
}

/* Only a program that sets a condition's clock keeps it. */
int __tc_clock_of(const queue_t* queue) { return REAL_TIME; }
int VARIANT(clocks, __tc_clock_of)(const queue_t* queue) { return queue->clock; }
int VARIANT(clocks, pthread_condattr_init)(int* clock) { return *clock = REAL_TIME, 0; }
int VARIANT(clocks, pthread_condattr_getclock)(const int* clock, int* result) { return *result = *clock, 0; }
int pthread_condattr_getclock(const int* clock, int* result) { return *result = REAL_TIME, 0; }
int pthread_condattr_setclock(int* clock, int wanted) {
  return IS_CLOCK_OF_WAITS(wanted) ? (*clock = wanted, 0) : EINVAL;
}

int PLAIN(pthread_cond_init)(queue_t* queue, const int* clock);
int VARIANT(clocks, pthread_cond_init)(queue_t* queue, const int* clock) {
  queue->clock = clock ? *clock : REAL_TIME;
  return PLAIN(pthread_cond_init)(queue, clock);
}

int pthread_cond_wait(queue_t* queue, void* mutex) {
  if (__tc_refuses_unlock(mutex)) return EPERM;
  __tc_lock(&queue->guard);
  waiter_t* waiter = enqueue_and_unlock(queue);
  REQUIRE(pthread_mutex_unlock(mutex) == 0, "wait with a mutex that this thread does not hold");
  if (__tc_strict()) {
    __tc_take(&queue->offered);
    __atomic_fetch_add(&queue->taken, 1, __ATOMIC_RELEASE);
  } else {
    __tc_await_above(&waiter->woken, 0);
  }
  __tc_wait_is_over();
  return pthread_mutex_lock(mutex);
}

/* A wait that times out has taken no signal, so it need not have been in the queue. One that is never woken
 * is no deadlock: the run in which it times out stands for it.
 *
 * From one timeout to the next, a loop that repeats the wait only takes the mutex, looks and lets it go. So
 * that is its round, and not the one of the source, which begins and ends inside the mutex. */
int pthread_cond_clockwait(queue_t* queue, void* mutex, int clock, const void* deadline) {
  if (!IS_CLOCK_OF_WAITS(clock)) return EINVAL;
  const int verdict = __tc_judge_deadline(deadline);
  if (verdict != COMES) return verdict == MALFORMED ? EINVAL : pthread_cond_wait(queue, mutex);
  if (__tc_refuses_unlock(mutex)) return EPERM;
  const int times_out = !__tc_wakes_in_time();
  waiter_t* waiter = 0;
  if (!times_out) {
    __tc_lock(&queue->guard);
    waiter = enqueue_and_unlock(queue);
  }
  REQUIRE(pthread_mutex_unlock(mutex) == 0, "wait with a mutex that this thread does not hold");
  if (!times_out && __tc_strict()) {
    __VERIFIER_assume(__tc_try_take(&queue->offered) != 0);
    __atomic_fetch_add(&queue->taken, 1, __ATOMIC_RELEASE);
  } else if (!times_out) {
    __VERIFIER_assume(__atomic_load_n(&waiter->woken, __ATOMIC_ACQUIRE));
  }
  if (times_out) {
    __tc_time_out(clock, deadline);
    __tc_wait_point();
  }
  pthread_mutex_lock(mutex);
  return times_out ? ETIMEDOUT : 0;
}

int pthread_cond_timedwait(queue_t* queue, void* mutex, const void* deadline) {
  return pthread_cond_clockwait(queue, mutex, __tc_clock_of(queue), deadline);
}

/* A wait that wakes for no reason has taken no signal either. Each such wake-up lets go of the mutex, so its
 * round is never idle, and a thread gets only a few. */
int __tc_wakes_for_no_reason(void) {
  enum { MOST_IN_A_THREAD = 2 };
  const long earlier = __tc_note(SPURIOUS_WAKE_UPS);
  if (earlier == MOST_IN_A_THREAD || !__tc_whim("the wait wakes for no reason")) return 0;
  __tc_set_note(SPURIOUS_WAKE_UPS, earlier + 1);
  return 1;
}

static int wakes_for_no_reason(void* mutex) {
  if (__tc_refuses_unlock(mutex) || !__tc_wakes_for_no_reason()) return 0;
  REQUIRE(pthread_mutex_unlock(mutex) == 0, "wait with a mutex that this thread does not hold");
  __tc_wait_is_over();
  return 1;
}

int PLAIN(pthread_cond_wait)(queue_t* queue, void* mutex);
int PLAIN(pthread_cond_clockwait)(queue_t* queue, void* mutex, int clock, const void* deadline);

int VARIANT(spurious, pthread_cond_wait)(queue_t* queue, void* mutex) {
  return wakes_for_no_reason(mutex) ? pthread_mutex_lock(mutex) : PLAIN(pthread_cond_wait)(queue, mutex);
}

int VARIANT(spurious, pthread_cond_clockwait)(queue_t* queue, void* mutex, int clock, const void* deadline) {
  if (IS_CLOCK_OF_WAITS(clock) && __tc_judge_deadline(deadline) == COMES && wakes_for_no_reason(mutex))
    return pthread_mutex_lock(mutex);
  return PLAIN(pthread_cond_clockwait)(queue, mutex, clock, deadline);
}

int pthread_cond_signal(queue_t* queue) {
  __tc_lock(&queue->guard);
  return wake_and_unlock(queue, 0, __tc_strict());
}

int pthread_cond_broadcast(queue_t* queue) {
  __tc_lock(&queue->guard);
  return wake_and_unlock(queue, 1, __tc_strict());
}

int pthread_cond_destroy(queue_t* queue) {
  __tc_lock(&queue->guard);
  waiter_t* first = queue->head;
  REQUIRE(first != DESTROYED, "a condition variable is destroyed twice");
  REQUIRE(first == 0, "a condition variable is destroyed while a thread waits on it");
  queue->head = queue->tail = DESTROYED;
  __tc_unlock(&queue->guard);
  return 0;
}

typedef struct {
  queue_t queue;
  unsigned parties;
  unsigned missing;
} barrier_t;

typedef struct {
  barrier_t* barrier;
  int in_use; /* kept only under --strict */
} handle_t;

int pthread_barrier_init(handle_t* handle, const void* attributes, unsigned parties) {
  enum { IN_USE = 0x0BA221E2 };
  if (parties == 0) return EINVAL;
  if (__tc_strict()) {
    REQUIRE(__tc_reset(&handle->in_use) != IN_USE, "a barrier is initialised twice");
    handle->in_use = IN_USE;
  }
  barrier_t* barrier = __tc_allocate(sizeof *barrier, ZEROED_STACK, 0);
  barrier->parties = barrier->missing = parties;
  handle->barrier = barrier;
  return 0;
}

int pthread_barrier_wait(handle_t* handle) {
  enum { SERIAL_THREAD = -1 };
  barrier_t* barrier = handle->barrier;
  REQUIRE(barrier, "wait at a barrier that is not initialised, or has been destroyed");
  __tc_lock(&barrier->queue.guard);
  const unsigned missing = barrier->missing - 1;
  if (missing != 0) {
    barrier->missing = missing;
    __tc_await_above(&enqueue_and_unlock(&barrier->queue)->woken, 0);
    return 0;
  }
  barrier->missing = barrier->parties;
  wake_and_unlock(&barrier->queue, 1, 0);
  return SERIAL_THREAD;
}

int pthread_barrier_destroy(handle_t* handle) {
  barrier_t* barrier = handle->barrier;
  REQUIRE(barrier, "a barrier is destroyed that is not initialised, or has been destroyed");
  __tc_lock(&barrier->queue.guard);
  REQUIRE(barrier->missing == barrier->parties, "a barrier is destroyed while a thread waits at it");
  __tc_unlock(&barrier->queue.guard);
  handle->barrier = 0;
  if (__tc_strict()) handle->in_use = 0;
  return 0;
}
