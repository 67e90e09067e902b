/* A frozen input of the version 2 checkpoints beside it: any edit changes the hash that they name. It includes no
 * header, since format 2 hashes their texts too. The block is cut into cells, which ties the file to the code. */
int pthread_create(unsigned long*, const void*, void* (*)(void*), void*);
int pthread_join(unsigned long, void**);
int pthread_mutex_lock(void*);
int pthread_mutex_unlock(void*);
int printf(const char*, ...);
void* calloc(unsigned long, unsigned long);

long mutex[5];
int halves = 2;
char name[] = "worker";

static void* work(void* word) {
  pthread_mutex_lock(mutex);
  ((int*)word)[*(long*)word % halves] += 1;
  printf("%s has written\n", NAME);
  pthread_mutex_unlock(mutex);
  return 0;
}

int main(void) {
  unsigned long threads[9];
  void* word = calloc(1, 8);
  for (int i = 0; i < 9; i++) pthread_create(&threads[i], 0, work, word);
  for (int i = 0; i < 9; i++) pthread_join(threads[i], 0);
}
