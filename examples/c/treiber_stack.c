// Treiber's lock-free stack. Each of N threads pushes a node and then pops one.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef N
#define N 2
#endif

struct node {
  long value;
  struct node* next;
};

static _Atomic(struct node*) top;

static void push(long value) {
  struct node* node = malloc(sizeof *node);
  node->value = value;
  struct node* seen;
  do {
    seen = atomic_load_explicit(&top, memory_order_acquire);
    node->next = seen;
  } while (!atomic_compare_exchange_weak_explicit(&top, &seen, node, memory_order_acq_rel, memory_order_relaxed));
}

// A popped node is not freed: another thread may still be looking at it.
static long pop(void) {
  struct node* seen = atomic_load_explicit(&top, memory_order_acquire);
  while (seen != NULL && !atomic_compare_exchange_weak_explicit(&top, &seen, seen->next, memory_order_acquire, memory_order_acquire)) {}
  return seen == NULL ? 0 : seen->value;
}

static void* work(void* value) {
  push((long)value);
  return (void*)pop();
}

int main(void) {
  pthread_t threads[N];
  for (long i = 0; i < N; i++) pthread_create(&threads[i], NULL, work, (void*)(i + 1));
  long sum = 0;
  for (int i = 0; i < N; i++) {
    void* popped;
    pthread_join(threads[i], &popped);
    sum += (long)popped;
  }
  assert(sum == N * (N + 1) / 2);
  return 0;
}
