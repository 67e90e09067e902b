/* <threads.h>, on top of POSIX threads. glibc gives both the same layouts. */
#include "primitives.h"

enum { SUCCESS = 0, BUSY = 1, FAILURE = 2, TIMED_OUT = 4 };

int pthread_mutex_init(void* mutex, const int* kind);
int pthread_mutex_lock(void* mutex);
int pthread_mutex_trylock(void* mutex);
int pthread_mutex_unlock(void* mutex);
int pthread_mutex_destroy(void* mutex);
int pthread_cond_init(void* condition, const void* attributes);
int pthread_cond_wait(void* condition, void* mutex);
int pthread_cond_signal(void* condition);
int pthread_cond_broadcast(void* condition);
int pthread_cond_destroy(void* condition);
int pthread_mutex_timedlock(void* mutex, const void* deadline);
int pthread_cond_timedwait(void* condition, void* mutex, const void* deadline);
int pthread_key_create(unsigned* key, void (*destructor)(void*));
int pthread_key_delete(unsigned key);
int pthread_setspecific(unsigned key, const void* value);
void* pthread_getspecific(unsigned key);
int pthread_once(void* state, void (*function)(void));

int thrd_create(thread_t* thread, void* function, void* argument) {
  *thread = __tc_start_thread(function, argument);
  return SUCCESS;
}

int thrd_join(thread_t thread, int* result) {
  void* value = __tc_join(thread);
  if (result) *result = (int)(long)value;
  return SUCCESS;
}

void thrd_exit(int result) { __tc_leave_thread((void*)(long)result); }
thread_t thrd_current(void) { return __tc_self(); }
int thrd_equal(thread_t one, thread_t other) { return one == other; }
void call_once(void* state, void (*function)(void)) { pthread_once(state, function); }

int mtx_init(void* mutex, int type) {
  const int is_recursive = type & 1;
  return pthread_mutex_init(mutex, &is_recursive);
}

int mtx_lock(void* mutex) { return pthread_mutex_lock(mutex); }
int mtx_trylock(void* mutex) { return pthread_mutex_trylock(mutex) == 0 ? SUCCESS : BUSY; }
int mtx_unlock(void* mutex) { return pthread_mutex_unlock(mutex) == 0 ? SUCCESS : FAILURE; }
void mtx_destroy(void* mutex) { pthread_mutex_destroy(mutex); }

int cnd_init(void* condition) { return pthread_cond_init(condition, 0); }
int cnd_wait(void* condition, void* mutex) {
  return pthread_cond_wait(condition, mutex) == 0 ? SUCCESS : FAILURE;
}
int cnd_signal(void* condition) { return pthread_cond_signal(condition); }
int cnd_broadcast(void* condition) { return pthread_cond_broadcast(condition); }
void cnd_destroy(void* condition) { pthread_cond_destroy(condition); }

static int timed(int error) { return error == 0 ? SUCCESS : error == ETIMEDOUT ? TIMED_OUT : FAILURE; }

int mtx_timedlock(void* mutex, const void* deadline) {
  return timed(pthread_mutex_timedlock(mutex, deadline));
}

int cnd_timedwait(void* condition, void* mutex, const void* deadline) {
  return timed(pthread_cond_timedwait(condition, mutex, deadline));
}

int tss_create(unsigned* key, void (*destructor)(void*)) { return pthread_key_create(key, destructor); }
void tss_delete(unsigned key) { pthread_key_delete(key); }
int tss_set(unsigned key, void* value) { return pthread_setspecific(key, value) == 0 ? SUCCESS : FAILURE; }
void* tss_get(unsigned key) { return pthread_getspecific(key); }
