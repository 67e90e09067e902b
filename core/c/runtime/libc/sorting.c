/* qsort and bsearch. */
#include "primitives.h"

typedef int (*order_t)(const void*, const void*);

#define SWAP_AS(type)                                                                                        \
  for (size_t at = 0; at < bytes; at += sizeof(type)) {                                                      \
    const type kept = *(type*)(one + at);                                                                    \
    *(type*)(one + at) = *(type*)(other + at);                                                               \
    *(type*)(other + at) = kept;                                                                             \
  }

/* In whole words where it can, so that no pointer is split. */
static void swap(char* one, char* other, size_t bytes) {
  const size_t low_bits = __tc_misalignment(one) | bytes;
  if (low_bits % 8 == 0)
    SWAP_AS(long)
  else if (low_bits % 4 == 0)
    SWAP_AS(int)
  else
    SWAP_AS(char)
}

/* By insertion, which is stable, as glibc's is. */
void qsort(char* items, size_t count, size_t bytes, order_t order) {
  for (size_t sorted = 1; sorted < count; ++sorted)
    for (char* item = items + sorted * bytes; item != items && order(item - bytes, item) > 0; item -= bytes)
      swap(item - bytes, item, bytes);
}

const void* bsearch(const void* key, const char* items, size_t count, size_t bytes, order_t order) {
  while (count != 0) {
    const char* middle = items + count / 2 * bytes;
    const int side = order(key, middle);
    if (side == 0) return middle;
    if (side > 0) items = middle + bytes;
    count = side > 0 ? count - count / 2 - 1 : count / 2;
  }
  return 0;
}
