// The whole word is written before its halves, so a run makes that write in two pieces.
#include <assert.h>
#include <pthread.h>

union { long all; int halves[2]; } word;
int stride;

void* add(void* unused) {
  word.halves[1] += stride;
  return 0;
}

int main(void) {
  pthread_t other;
  word.all = 1;
  stride = 1;
  pthread_create(&other, 0, add, 0);
  add(0);
  pthread_join(other, 0);
  assert(word.all == (2L << 32) + 1);
}
