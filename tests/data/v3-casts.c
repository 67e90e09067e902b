/* The released checkpoints name a digest of what clang makes of this file, so it must stay as it is.
   It calls through a cast, has a block whose cells are cut, and can deadlock. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

atomic_int hits;
pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
union word {
  long whole;
  int half[2];
} *word;

static void add(long *own) { *own += atomic_fetch_add(&hits, 1); }

static void *work(void *argument) {
  long id = (long)argument, own = 0;
  ((void (*)(void *))add)(&own);
  pthread_mutex_lock(&locks[id == 0]);
  pthread_mutex_lock(&locks[id != 0]);
  word->half[id % 2] = (int)own;
  pthread_mutex_unlock(&locks[0]);
  pthread_mutex_unlock(&locks[1]);
  return 0;
}

int main(void) {
  pthread_t workers[N];
  word = malloc(sizeof *word);
  word->whole = 0;
  for (long id = 0; id < N; id++) pthread_create(&workers[id], 0, work, (void *)id);
  for (int id = 0; id < N; id++) pthread_join(workers[id], 0);
  return 0;
}
