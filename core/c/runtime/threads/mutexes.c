/* Mutexes and spin locks. The first `int` of each is its cell. */
#include "primitives.h"

/* The kind lies where glibc's static initialisers put it. It is read only when a thread locks what it holds,
 * or unlocks what it does not, so an ordinary lock is one event. */
enum { RECURSIVE = 1, ERROR_CHECKING = 2 };
typedef struct {
  int cell;
  int unused[3];
  int kind;
} mutex_t;

static void reset(int* cell) {
  while (__tc_holds(cell)) __tc_unlock(cell);
  __tc_reset(cell);
}

static int lock(int* cell) {
  REQUIRE(__tc_lock(cell) != DESTROYED_MUTEX, "lock of a mutex that has been destroyed");
  return 0;
}

static int try_lock(int* cell) {
  const int found = __tc_try_lock(cell);
  REQUIRE(found != DESTROYED_MUTEX, "trylock of a mutex that has been destroyed");
  return found == 0 ? 0 : EBUSY;
}

static int destroy(int* cell) {
  const int found = __sync_val_compare_and_swap(cell, 0, DESTROYED_MUTEX);
  REQUIRE(found != DESTROYED_MUTEX, "a mutex is destroyed twice");
  return found == 0 ? 0 : EBUSY;
}

int pthread_mutexattr_init(int* kind) { return *kind = 0; }
int pthread_mutexattr_settype(int* kind, int wanted) {
  if (wanted < 0 || wanted > 3) return EINVAL;
  *kind = wanted;
  return 0;
}
int pthread_mutexattr_gettype(const int* kind, int* result) {
  *result = *kind;
  return 0;
}

int pthread_mutex_init(mutex_t* mutex, const int* kind) {
  reset(&mutex->cell);
  mutex->kind = kind ? *kind : 0;
  return 0;
}

int pthread_mutex_lock(mutex_t* mutex) {
  if (__tc_holds(&mutex->cell)) {
    const int kind = mutex->kind;
    if (kind == RECURSIVE) return __tc_lock_again(&mutex->cell);
    if (kind == ERROR_CHECKING) return EDEADLK;
  }
  return lock(&mutex->cell);
}

int pthread_mutex_trylock(mutex_t* mutex) {
  if (__tc_holds(&mutex->cell) && mutex->kind == RECURSIVE) return __tc_lock_again(&mutex->cell);
  return try_lock(&mutex->cell);
}

int pthread_mutex_unlock(mutex_t* mutex) {
  if (!__tc_holds(&mutex->cell)) {
    const int kind = mutex->kind;
    if (kind == RECURSIVE || kind == ERROR_CHECKING) {
      REQUIRE(__atomic_load_n(&mutex->cell, __ATOMIC_RELAXED) != DESTROYED_MUTEX,
              "unlock of a mutex that has been destroyed");
      return EPERM;
    }
  }
  __tc_unlock(&mutex->cell);
  return 0;
}

int __tc_refuses_unlock(void* opaque) {
  mutex_t* mutex = opaque;
  return !__tc_holds(&mutex->cell) && (mutex->kind == RECURSIVE || mutex->kind == ERROR_CHECKING);
}

int pthread_mutex_destroy(mutex_t* mutex) { return destroy(&mutex->cell); }

int pthread_spin_init(int* cell, int shared) { return reset(cell), 0; }
int pthread_spin_lock(int* cell) { return lock(cell); }
int pthread_spin_trylock(int* cell) { return try_lock(cell); }
int pthread_spin_unlock(int* cell) { return __tc_unlock(cell), 0; }
int pthread_spin_destroy(int* cell) { return destroy(cell); }

int VARIANT(strict, pthread_mutex_destroy)(mutex_t* mutex) {
  REQUIRE(destroy(&mutex->cell) == 0, "a mutex is destroyed while a thread holds it");
  return 0;
}

int VARIANT(strict, pthread_spin_destroy)(int* cell) {
  REQUIRE(destroy(cell) == 0, "a spin lock is destroyed while a thread holds it");
  return 0;
}

/* After a failed round of `std::lock` (headers/mutex). Where the program could notice such rounds, a
 * thread gets a few. */
void __tc_retry_locks(void) {
  enum { MOST_IN_A_THREAD = 2 };
  const long earlier = __tc_note(RETRIES_OF_LOCKS);
  if (__tc_has_other_tries())
    __tc_set_note(RETRIES_OF_LOCKS, earlier + 1);
  else
    __VERIFIER_assume(0);
  __VERIFIER_assume(earlier < MOST_IN_A_THREAD);
}

static int atomic_section __asm__("<atomic section>");
void __VERIFIER_atomic_begin(void) { __tc_lock_again(&atomic_section); }
void __VERIFIER_atomic_end(void) { __tc_unlock(&atomic_section); }

/* A timed lock is one try: to get it after a while is to have tried later. */
int pthread_mutex_clocklock(mutex_t* mutex, int clock, const void* deadline) {
  if (!IS_CLOCK_OF_WAITS(clock)) return EINVAL;
  if (__tc_holds(&mutex->cell) && mutex->kind == ERROR_CHECKING) return EDEADLK;
  const int verdict = __tc_judge_deadline(deadline);
  if (verdict == NEVER_COMES) return pthread_mutex_lock(mutex);
  if (pthread_mutex_trylock(mutex) == 0) return 0;
  return verdict == MALFORMED ? EINVAL : __tc_time_out(clock, deadline);
}

int pthread_mutex_timedlock(mutex_t* mutex, const void* deadline) {
  return pthread_mutex_clocklock(mutex, REAL_TIME, deadline);
}
