/* POSIX semaphores. The first `int` of each is its value. */
#include "primitives.h"

int sem_init(int* cell, int shared, unsigned value) {
  return value > __INT_MAX__ ? (errno = EINVAL, -1) : (*cell = (int)value, 0);
}
int sem_post(int* cell) { return __atomic_fetch_add(cell, 1, __ATOMIC_RELEASE), 0; }
int sem_wait(int* cell) { return __tc_take(cell), 0; }
int sem_trywait(int* cell) { return __tc_try_take(cell) != 0 ? 0 : (errno = EAGAIN, -1); }
int sem_getvalue(int* cell, int* value) { return *value = __atomic_load_n(cell, __ATOMIC_RELAXED), 0; }

int sem_clockwait(int* cell, int clock, const void* deadline) {
  const int verdict = IS_CLOCK_OF_WAITS(clock) ? __tc_judge_deadline(deadline) : MALFORMED;
  if (verdict != COMES) return verdict == MALFORMED ? (errno = EINVAL, -1) : sem_wait(cell);
  return sem_trywait(cell) == 0 ? 0 : (errno = __tc_time_out(clock, deadline), -1);
}

int sem_timedwait(int* cell, const void* deadline) { return sem_clockwait(cell, REAL_TIME, deadline); }

/* For programs that destroy one. The value is positive, so a thread that still waits goes on and finds it. */
enum { DESTROYED = 0x7DEAD5E3 };

static int unless_destroyed(int found) {
  REQUIRE(found != DESTROYED, "use of a semaphore that has been destroyed");
  return found;
}

int VARIANT(destroyed, sem_destroy)(int* cell) {
  return unless_destroyed(__atomic_exchange_n(cell, DESTROYED, __ATOMIC_RELAXED)), 0;
}

int VARIANT(destroyed, sem_post)(int* cell) {
  return unless_destroyed(__atomic_fetch_add(cell, 1, __ATOMIC_RELEASE)), 0;
}
int VARIANT(destroyed, sem_wait)(int* cell) { return unless_destroyed(__tc_take(cell)), 0; }

int VARIANT(destroyed, sem_trywait)(int* cell) {
  return unless_destroyed(__tc_try_take(cell)) != 0 ? 0 : (errno = EAGAIN, -1);
}

int VARIANT(destroyed, sem_getvalue)(int* cell, int* value) {
  return *value = unless_destroyed(__atomic_load_n(cell, __ATOMIC_RELAXED)), 0;
}
