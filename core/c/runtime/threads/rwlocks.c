/* Reader-writer locks. A thread's note under the lock's address says how many times it holds it. */
#include "primitives.h"

enum { PREFERS_WRITERS = 2 }; /* glibc treats its two other kinds alike */

typedef struct {
  int cell;
  int writers; /* minus the number that wait, if the lock prefers them */
  int unused[10];
  int kind; /* where glibc's static initialisers put it */
} rwlock_t;

int pthread_rwlockattr_init(int* kind) { return *kind = 0; }
int pthread_rwlockattr_getkind_np(const int* kind, int* result) { return *result = *kind, 0; }

int pthread_rwlockattr_setkind_np(int* kind, int wanted) {
  if (wanted < 0 || wanted > PREFERS_WRITERS) return EINVAL;
  *kind = wanted;
  return 0;
}

int pthread_rwlock_init(rwlock_t* lock, const int* kind) {
  __tc_reset(&lock->cell);
  __tc_set_note((long)lock, 0);
  lock->writers = 0;
  lock->kind = kind ? *kind : 0;
  return 0;
}

/* `found` is what the attempt has met in the cell. */
static int conclude(rwlock_t* lock, int found, int is_for_reading) {
  REQUIRE(found != DESTROYED_MUTEX, "lock of a reader-writer lock that has been destroyed");
  if (is_for_reading ? found < 0 : found != 0) return EBUSY;
  __tc_set_note((long)lock, __tc_note((long)lock) + 1);
  return 0;
}

/* A reader that has passed the writers' gate may still get in after one has arrived. That is a run in which
 * the writer came later. */
int pthread_rwlock_rdlock(rwlock_t* lock) {
  if (lock->kind == PREFERS_WRITERS) __tc_await_above(&lock->writers, -1);
  return conclude(lock, __tc_read_lock(&lock->cell), 1);
}

int pthread_rwlock_tryrdlock(rwlock_t* lock) {
  if (lock->kind == PREFERS_WRITERS && __atomic_load_n(&lock->writers, __ATOMIC_RELAXED) != 0) return EBUSY;
  return conclude(lock, __tc_try_read_lock(&lock->cell), 1);
}

int pthread_rwlock_wrlock(rwlock_t* lock) {
  const int queues = lock->kind == PREFERS_WRITERS;
  if (queues) __atomic_fetch_sub(&lock->writers, 1, __ATOMIC_RELAXED);
  const int found = __tc_write_lock(&lock->cell);
  if (queues) __atomic_fetch_add(&lock->writers, 1, __ATOMIC_RELAXED);
  return conclude(lock, found, 0);
}

int pthread_rwlock_trywrlock(rwlock_t* lock) { return conclude(lock, __tc_try_write_lock(&lock->cell), 0); }

int pthread_rwlock_unlock(rwlock_t* lock) {
  const int found = __tc_rw_unlock(&lock->cell);
  const long times = __tc_note((long)lock);
  REQUIRE(found != DESTROYED_MUTEX, "unlock of a reader-writer lock that has been destroyed");
  REQUIRE(found != 0, "unlock of a reader-writer lock that no thread holds");
  REQUIRE(times != 0, "unlock of a reader-writer lock that this thread does not hold");
  __tc_set_note((long)lock, times - 1);
  return 0;
}

int pthread_rwlock_destroy(rwlock_t* lock) {
  const int found = __sync_val_compare_and_swap(&lock->cell, 0, DESTROYED_MUTEX);
  REQUIRE(found != DESTROYED_MUTEX, "a reader-writer lock is destroyed twice");
  REQUIRE(found == 0 || !__tc_strict(), "a reader-writer lock is destroyed while a thread holds it");
  return found == 0 ? 0 : EBUSY;
}

int pthread_rwlock_clockrdlock(rwlock_t* lock, int clock, const void* deadline) {
  const int verdict = IS_CLOCK_OF_WAITS(clock) ? __tc_judge_deadline(deadline) : MALFORMED;
  if (verdict != COMES) return verdict == MALFORMED ? EINVAL : pthread_rwlock_rdlock(lock);
  return pthread_rwlock_tryrdlock(lock) == 0 ? 0 : __tc_time_out(clock, deadline);
}

/* It keeps readers out while it waits, as any writer does, and tries once at the end of that. */
int pthread_rwlock_clockwrlock(rwlock_t* lock, int clock, const void* deadline) {
  const int verdict = IS_CLOCK_OF_WAITS(clock) ? __tc_judge_deadline(deadline) : MALFORMED;
  if (verdict != COMES) return verdict == MALFORMED ? EINVAL : pthread_rwlock_wrlock(lock);
  const int queues = lock->kind == PREFERS_WRITERS;
  if (queues) __atomic_fetch_sub(&lock->writers, 1, __ATOMIC_RELAXED);
  const int result = pthread_rwlock_trywrlock(lock) == 0 ? 0 : __tc_time_out(clock, deadline);
  if (queues) __atomic_fetch_add(&lock->writers, 1, __ATOMIC_RELAXED);
  return result;
}

int pthread_rwlock_timedrdlock(rwlock_t* lock, const void* deadline) {
  return pthread_rwlock_clockrdlock(lock, REAL_TIME, deadline);
}

int pthread_rwlock_timedwrlock(rwlock_t* lock, const void* deadline) {
  return pthread_rwlock_clockwrlock(lock, REAL_TIME, deadline);
}
