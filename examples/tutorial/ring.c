// Each thread puts a job into Concurrency Kit's ring, looks at its size, and takes a job. It needs libck-dev.
#define CK_USE_CC_BUILTINS 1
#include <assert.h>
#include <ck_ring.h>
#include <pthread.h>

#ifndef THREADS
#define THREADS 4
#endif

// With -D ONCE=PUT, SIZE or TAKE, only the first thread makes that call.
enum call { NONE, PUT, SIZE, TAKE };
#ifndef ONCE
#define ONCE NONE
#endif

ck_ring_t ring;
ck_ring_buffer_t jobs[8];
pthread_t threads[THREADS];

static void* work(void* job) {
  const bool is_first = job == &threads[0];
  if (is_first || ONCE != PUT) assert(ck_ring_enqueue_mpmc(&ring, jobs, job));
  if (is_first || ONCE != SIZE) assert(ck_ring_size(&ring) < 8);
  if (is_first || ONCE != TAKE) ck_ring_dequeue_mpmc(&ring, jobs, &job);
  return NULL;
}

int main(void) {
  ck_ring_init(&ring, 8);
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, work, &threads[i]);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}
