// A producer hands N items to a consumer through a buffer of two, with condition variables.
#include <assert.h>
#include <pthread.h>

#ifndef N
#define N 3
#endif
#define CAPACITY 2

static struct {
  pthread_mutex_t guard;
  pthread_cond_t not_full, not_empty;
  int items[CAPACITY], first, size;
} buffer = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER};

static void* produce(void* unused) {
  for (int item = 0; item < N; item++) {
    pthread_mutex_lock(&buffer.guard);
    while (buffer.size == CAPACITY) pthread_cond_wait(&buffer.not_full, &buffer.guard);
    buffer.items[(buffer.first + buffer.size) % CAPACITY] = item;
    buffer.size++;
    pthread_cond_signal(&buffer.not_empty);
    pthread_mutex_unlock(&buffer.guard);
  }
  return unused;
}

static void* consume(void* unused) {
  for (int item = 0; item < N; item++) {
    pthread_mutex_lock(&buffer.guard);
    while (buffer.size == 0) pthread_cond_wait(&buffer.not_empty, &buffer.guard);
    assert(buffer.items[buffer.first] == item);
    buffer.first = (buffer.first + 1) % CAPACITY;
    buffer.size--;
    pthread_cond_signal(&buffer.not_full);
    pthread_mutex_unlock(&buffer.guard);
  }
  return unused;
}

int main(void) {
  pthread_t producer, consumer;
  pthread_create(&producer, NULL, produce, NULL);
  pthread_create(&consumer, NULL, consume, NULL);
  pthread_join(producer, NULL);
  pthread_join(consumer, NULL);
  return 0;
}
