/* A frozen input of the version 1 checkpoints beside it: any edit changes the hash that they name. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node { struct node* next; };
struct node* _Atomic top;

static void* push(void* unused) {
  struct node* node = malloc(sizeof *node);
  struct node* old = top;
  do node->next = old;
  while (!atomic_compare_exchange_weak(&top, &old, node));
  return unused;
}

int main(void) {
  pthread_t threads[N];
  for (int i = 0; i < N; i++) pthread_create(&threads[i], 0, push, 0);
  for (int i = 0; i < N; i++) pthread_join(threads[i], 0);
}
