/* <threads.h>, on top of POSIX threads. glibc gives both the same layouts. */
#include "primitives.h"

enum { SUCCESS = 0, BUSY = 1, FAILURE = 2 };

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
int pthread_once(void* state, void (*function)(void));

int thrd_create(thread_t* thread, void* function, void* argument) {
  *thread = __tc_spawn(function, argument);
  return SUCCESS;
}

int thrd_join(thread_t thread, int* result) {
  void* value = __tc_join(thread);
  if (result) *result = (int)(long)value;
  return SUCCESS;
}

void thrd_exit(int result) { __tc_end_thread((void*)(long)result); }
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
int cnd_wait(void* condition, void* mutex) { return pthread_cond_wait(condition, mutex); }
int cnd_signal(void* condition) { return pthread_cond_signal(condition); }
int cnd_broadcast(void* condition) { return pthread_cond_broadcast(condition); }
void cnd_destroy(void* condition) { pthread_cond_destroy(condition); }
