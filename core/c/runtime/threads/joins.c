/* A record of whether each thread can still be joined, for programs in which that is in doubt. Its accesses
 * are plain: in a correct program they are ordered, so they add no executions. */
#include "primitives.h"

enum { JOINABLE, DETACHED, JOINED };

int PLAIN(pthread_join)(thread_t thread, void** result);
int PLAIN(thrd_join)(thread_t thread, int* result);

static int* record_of(thread_t thread) { return __tc_shadow(thread, JOINABILITY, sizeof(int)); }

static void claim_for_join(thread_t thread) {
  const int found = *record_of(thread);
  REQUIRE(found != DETACHED, "join of a thread that has been detached");
  REQUIRE(found != JOINED, "the thread is joined twice");
  *record_of(thread) = JOINED;
}

static int detach(thread_t thread) {
  REQUIRE(thread != 0, "detach of something that is no thread");
  const int found = *record_of(thread);
  REQUIRE(found != DETACHED, "the thread is detached twice");
  REQUIRE(found != JOINED, "detach of a thread that has been joined");
  *record_of(thread) = DETACHED;
  return 0;
}

int VARIANT(joins, pthread_join)(thread_t thread, void** result) {
  claim_for_join(thread);
  return PLAIN(pthread_join)(thread, result);
}

int VARIANT(joins, thrd_join)(thread_t thread, int* result) {
  claim_for_join(thread);
  return PLAIN(thrd_join)(thread, result);
}

int VARIANT(joins, pthread_detach)(thread_t thread) { return detach(thread); }
int VARIANT(joins, thrd_detach)(thread_t thread) { return detach(thread); }

/* Of a thread's attributes, only this one is kept. */
int VARIANT(joins, pthread_attr_init)(int* state) { return *state = JOINABLE; }

int VARIANT(joins, pthread_attr_setdetachstate)(int* state, int wanted) {
  if (wanted != JOINABLE && wanted != DETACHED) return EINVAL;
  *state = wanted;
  return 0;
}

int VARIANT(joins, pthread_attr_getdetachstate)(const int* state, int* result) { return *result = *state, 0; }

int VARIANT(joins, pthread_create)(thread_t* thread, const int* state, void* (*function)(void*),
                                   void* argument) {
  const int is_detached = state && *state == DETACHED;
  const thread_t fresh = __tc_start_thread(function, argument);
  if (is_detached) detach(fresh);
  *thread = fresh;
  return 0;
}
