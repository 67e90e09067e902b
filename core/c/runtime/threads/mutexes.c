/* Mutexes, spin locks, reader-writer locks and semaphores. The first `int` of each is its cell. */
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

int pthread_mutex_destroy(mutex_t* mutex) { return destroy(&mutex->cell); }

int pthread_spin_init(int* cell, int shared) { return reset(cell), 0; }
int pthread_spin_lock(int* cell) { return lock(cell); }
int pthread_spin_trylock(int* cell) { return try_lock(cell); }
int pthread_spin_unlock(int* cell) { return __tc_unlock(cell), 0; }
int pthread_spin_destroy(int* cell) { return destroy(cell); }

static int atomic_section __asm__("<atomic section>");
void __VERIFIER_atomic_begin(void) { __tc_lock_again(&atomic_section); }
void __VERIFIER_atomic_end(void) { __tc_unlock(&atomic_section); }

int pthread_rwlock_init(int* cell, const void* attributes) { return __tc_reset(cell), 0; }
int pthread_rwlock_rdlock(int* cell) { return __tc_read_lock(cell), 0; }
int pthread_rwlock_wrlock(int* cell) { return __tc_write_lock(cell), 0; }
int pthread_rwlock_tryrdlock(int* cell) { return __tc_try_read_lock(cell) < 0 ? EBUSY : 0; }
int pthread_rwlock_trywrlock(int* cell) { return __tc_try_write_lock(cell) != 0 ? EBUSY : 0; }
int pthread_rwlock_unlock(int* cell) {
  REQUIRE(__tc_rw_unlock(cell) != 0, "unlock of a reader-writer lock that no thread holds");
  return 0;
}

int sem_init(int* cell, int shared, unsigned value) { return *cell = (int)value, 0; }
int sem_post(int* cell) { return __atomic_fetch_add(cell, 1, __ATOMIC_RELEASE), 0; }
int sem_wait(int* cell) { return __tc_take(cell), 0; }
int sem_trywait(int* cell) { return __tc_try_take(cell) != 0 ? 0 : (errno = EAGAIN, -1); }
int sem_getvalue(int* cell, int* value) { return *value = __atomic_load_n(cell, __ATOMIC_RELAXED), 0; }

/* A timed lock is one try: to get it after a while is to have tried later. */
static int timed(int result, const void* deadline) {
  return result == EBUSY ? __tc_time_out(deadline) : result;
}

int pthread_mutex_timedlock(mutex_t* mutex, const void* deadline) {
  return timed(pthread_mutex_trylock(mutex), deadline);
}
int pthread_rwlock_timedrdlock(int* cell, const void* deadline) {
  return timed(pthread_rwlock_tryrdlock(cell), deadline);
}
int pthread_rwlock_timedwrlock(int* cell, const void* deadline) {
  return timed(pthread_rwlock_trywrlock(cell), deadline);
}
int sem_timedwait(int* cell, const void* deadline) {
  return __tc_try_take(cell) != 0 ? 0 : (errno = __tc_time_out(deadline), -1);
}

int pthread_mutex_clocklock(mutex_t* mutex, int clock, const void* deadline) {
  return pthread_mutex_timedlock(mutex, deadline);
}
int pthread_rwlock_clockrdlock(int* cell, int clock, const void* deadline) {
  return pthread_rwlock_timedrdlock(cell, deadline);
}
int pthread_rwlock_clockwrlock(int* cell, int clock, const void* deadline) {
  return pthread_rwlock_timedwrlock(cell, deadline);
}
int sem_clockwait(int* cell, int clock, const void* deadline) { return sem_timedwait(cell, deadline); }
