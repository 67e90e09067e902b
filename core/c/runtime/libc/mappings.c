/* Anonymous memory from mmap. A mapping is one block, which lives until all of it is unmapped in one call.
 * Its pages have no protection. */
#include "primitives.h"

enum { PAGE = 4096 };
enum { SHARED = 1, FIXED = 0x10, ANONYMOUS = 0x20, HUGE_PAGES = 0x40000, FIXED_IF_FREE = 0x100000 };
#define FAILED(error) (errno = (error), (void*)-1L)

static size_t in_pages(size_t bytes) { return (bytes + PAGE - 1) / PAGE * PAGE; }
static int starts_page(const void* address) { return (size_t)address % PAGE == 0; }

/* A mapping that is shared has one byte more, by which it is known. */
static int is_shared(const void* address) { return (int)(__tc_block_size(address) % PAGE); }

/* Runs the statement on each `word` that may hold anything. A single page takes no assumption. */
#define FOR_EACH_WORD(start, bytes, statement)                                                               \
  for (long *word = (start), *end = word + in_pages(bytes) / sizeof *end;                                    \
       word < end && ((bytes) <= PAGE || (word = __tc_next_touched_word(word)) < end); ++word)               \
  statement

static void clear(void* start, size_t bytes) { FOR_EACH_WORD(start, bytes, *word = 0); }

/* A wish for an address is only a hint, and there are no huge pages. */
void* mmap(void* address, size_t bytes, int protection, int flags, int file, long offset) {
  if (!(flags & ANONYMOUS)) __tc_refuse("mmap of a file");
  if (bytes == 0 || (flags & 3) == 0 || ((flags & FIXED) && !starts_page(address))) return FAILED(EINVAL);
  if ((flags & HUGE_PAGES) || bytes >> 47 != 0) return FAILED(ENOMEM);
  if (!(flags & (FIXED | FIXED_IF_FREE)))
    return __tc_allocate(in_pages(bytes) + (flags & SHARED), MAPPED, PAGE);
  if ((flags & FIXED_IF_FREE) || __tc_block_size(address) == 0)
    __tc_refuse("mmap at a fixed address outside a mapping");
  return clear(address, bytes), address;
}

void* mmap64(void* address, size_t bytes, int protection, int flags, int file, long offset) {
  return mmap(address, bytes, protection, flags, file, offset);
}

int munmap(void* address, size_t bytes) {
  if (bytes == 0 || !starts_page(address)) return errno = EINVAL, -1;
  if (in_pages(bytes) + is_shared(address) == __tc_block_size(address)) __tc_unmap(address);
  return 0;
}

/* One that grows always moves, so a use of the old address is found. */
void* mremap(void* address, size_t old, size_t bytes, int flags, ...) {
  enum { MAY_MOVE = 1 };
  if (flags & ~MAY_MOVE) __tc_refuse("mremap with a flag other than MREMAP_MAYMOVE");
  if (bytes == 0 || !starts_page(address)) return FAILED(EINVAL);
  if (in_pages(bytes) <= in_pages(old)) return address;
  if (!(flags & MAY_MOVE)) return FAILED(ENOMEM);
  long* moved = __tc_allocate(in_pages(bytes) + is_shared(address), MAPPED, PAGE);
  FOR_EACH_WORD(address, old, moved[word - (long*)address] = *word);
  return munmap(address, old), moved;
}

/* The kernel may keep the pages that MADV_FREE gives back, and here it does. */
int madvise(void* address, size_t bytes, int advice) {
  enum { DO_NOT_NEED = 4 };
  if (!starts_page(address)) return errno = EINVAL, -1;
  if (advice == DO_NOT_NEED && !is_shared(address)) clear(address, bytes);
  return 0;
}

int posix_madvise(void* address, size_t bytes, int advice) { return starts_page(address) ? 0 : EINVAL; }
int mprotect(void* address, size_t bytes, int protection) {
  return starts_page(address) ? 0 : (errno = EINVAL, -1);
}
int msync(void* address, size_t bytes, int flags) { return mprotect(address, bytes, 0); }
int mlock(const void* address, size_t bytes) { return 0; }
int munlock(const void* address, size_t bytes) { return 0; }
