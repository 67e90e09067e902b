/* The heap, and copies whose length or alignment is known only at run time. */
#include "primitives.h"

void* malloc(size_t bytes) { return __tc_allocate(bytes, HEAP, 0); }
void* aligned_alloc(size_t alignment, size_t bytes) { return __tc_allocate(bytes, HEAP, alignment); }
int posix_memalign(void** block, size_t alignment, size_t bytes) {
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0) return EINVAL;
  *block = __tc_allocate(bytes, HEAP, alignment);
  return 0;
}
void* memalign(size_t alignment, size_t bytes) { return __tc_allocate(bytes, HEAP, alignment); }
void free(void* block) { __tc_free(block); }

void* calloc(size_t count, size_t bytes) {
  if (bytes != 0 && count > (size_t)-1 / bytes) return errno = ENOMEM, (void*)0;
  return __tc_allocate(count * bytes, ZEROED_HEAP, 0);
}

/* The widest access that starts at a multiple of its size. It never splits an aligned pointer. */
static size_t step_at(const void* address, size_t left) {
  const size_t low_bits = __tc_misalignment(address);
  return left >= 8 && low_bits == 0 ? 8 : left >= 4 && low_bits % 4 == 0 ? 4 : 1;
}

void __tc_move(char* to, const char* from, size_t left) {
  const int backwards = from < to && to < from + left;
  while (left != 0) {
    const size_t edge = backwards ? left : 0;
    const size_t step = step_at(from + edge, left);
    const size_t at = backwards ? left - step : 0;
    if (step == 8)
      *(long*)(to + at) = *(const long*)(from + at);
    else if (step == 4)
      *(int*)(to + at) = *(const int*)(from + at);
    else
      to[at] = from[at];
    left -= step;
    if (!backwards) to += step, from += step;
  }
}

void __tc_set(char* to, char byte, size_t left) {
  const unsigned long word = (unsigned char)byte * 0x0101010101010101UL;
  while (left != 0) {
    const size_t step = step_at(to, left);
    if (step == 8)
      *(unsigned long*)to = word;
    else if (step == 4)
      *(unsigned*)to = (unsigned)word;
    else
      *to = byte;
    to += step, left -= step;
  }
}

void* memcpy(void* to, const void* from, size_t bytes) { return __tc_move(to, from, bytes), to; }
void* memmove(void* to, const void* from, size_t bytes) { return __tc_move(to, from, bytes), to; }
void* memset(void* to, int byte, size_t bytes) { return __tc_set(to, (char)byte, bytes), to; }
void bzero(void* to, size_t bytes) { __tc_set(to, 0, bytes); }

/* The block always moves, so a use of the old pointer is found. */
void* realloc(void* block, size_t bytes) {
  char* moved = block && bytes == 0 ? 0 : __tc_allocate(bytes, HEAP, 0);
  const size_t old = __tc_block_size(block);
  __tc_move(moved, block, old < bytes ? old : bytes);
  __tc_free(block);
  return moved;
}

/* C11's checked forms. They clear the target when they fail. */
int memmove_s(void* to, size_t room, const void* from, size_t bytes) {
  if (!to) return EINVAL;
  if (!from || bytes > room) return __tc_set(to, 0, room), from ? ERANGE : EINVAL;
  return __tc_move(to, from, bytes), 0;
}

int memcpy_s(void* to, size_t room, const void* from, size_t bytes) {
  const int overlaps =
      to && from && (char*)to < (const char*)from + bytes && (const char*)from < (char*)to + bytes;
  return memmove_s(to, room, overlaps ? 0 : from, bytes);
}

int memset_s(void* to, size_t room, int byte, size_t bytes) {
  if (!to) return EINVAL;
  return __tc_set(to, (char)byte, bytes < room ? bytes : room), bytes > room ? ERANGE : 0;
}
