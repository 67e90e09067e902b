/* glibc's `pthread_t` is the thread pointer, which is aligned, and allocators keep flags in its low bits. A
 * program that never asks a thread who it is keeps plain numbers, which a search can see through. */
#include "primitives.h"

enum { ALIGNMENT_BITS = 6 };

thread_t PLAIN(__tc_spawn)(void* (*function)(void*), void* argument);
void* PLAIN(__tc_join)(thread_t thread);
thread_t PLAIN(__tc_self)(void);

int __tc_handle_shift(void) { return 0; }
int VARIANT(aligned, __tc_handle_shift)(void) { return ALIGNMENT_BITS; }

thread_t VARIANT(aligned, __tc_self)(void) { return PLAIN(__tc_self)() << ALIGNMENT_BITS; }

thread_t VARIANT(aligned, __tc_spawn)(void* (*function)(void*), void* argument) {
  return PLAIN(__tc_spawn)(function, argument) << ALIGNMENT_BITS;
}

void* VARIANT(aligned, __tc_join)(thread_t thread) {
  return PLAIN(__tc_join)(thread % (1 << ALIGNMENT_BITS) == 0 ? thread >> ALIGNMENT_BITS : 0);
}

/* A load through the segment `fs`. */
thread_t __tc_word_of_thread_block(long offset) {
  if (offset != 0 && offset != 16) __tc_refuse("a word of %fs other than the thread pointer");
  return __tc_self();
}
