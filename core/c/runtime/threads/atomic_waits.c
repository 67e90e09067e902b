/* Waiting on an atomic. A wait that finds the old value goes on only after a notify, but a look that fails is
 * no execution. So a program that has such waits begins with a choice:
 *
 * - In the runs that are counted, a wait is a spin loop and a notify does nothing. These runs have every
 *   behaviour, since a waiter that is woken could as well have looked later.
 * - The other runs are a *rehearsal*, which is there to find a waiter that nobody wakes. Waiters queue, and a
 *   waiter's look and a notify exclude each other. So a waiter is left behind exactly if no notify after a
 *   change of the value wakes it, under every memory model. */
#include "primitives.h"

typedef struct {
  int guard;
  int arrivals;
  int woken; /* the earliest ones */
} waiters_t;

static int is_rehearsal __asm__("<rehearsal>");

void __tc_choose_rehearsal(void) {
  if (!__tc_whim("from here on, waits on atomics block until they are notified")) return;
  __tc_rehearse();
  is_rehearsal = 1;
}

int __tc_rehearsing(void) { return is_rehearsal; }

static waiters_t* waiters_on(const void* cell) {
  return __tc_shadow((unsigned long)cell, ATOMIC_WAITERS, sizeof(waiters_t));
}

void __tc_begin_wait(const void* cell) { __tc_lock(&waiters_on(cell)->guard); }
void __tc_end_wait(const void* cell) { __tc_unlock(&waiters_on(cell)->guard); }

void __tc_await_notify(const void* cell) {
  waiters_t* waiters = waiters_on(cell);
  const int ticket = waiters->arrivals++;
  __tc_unlock(&waiters->guard);
  __tc_await_above(&waiters->woken, ticket);
  __tc_lock(&waiters->guard);
}

void __tc_notify(const void* cell, int all) {
  if (!is_rehearsal) return;
  waiters_t* waiters = waiters_on(cell);
  __tc_lock(&waiters->guard);
  const int woken = __atomic_load_n(&waiters->woken, __ATOMIC_RELAXED);
  if (woken != waiters->arrivals)
    __atomic_store_n(&waiters->woken, all ? waiters->arrivals : woken + 1, __ATOMIC_RELEASE);
  __tc_unlock(&waiters->guard);
}
