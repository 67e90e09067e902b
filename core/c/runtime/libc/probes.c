/* Calls that a library makes to see what the machine has. They fail, as they do in a sandbox. A file that the
 * program may really need is refused instead, since its absence would be a false bug, or would skip the work.
 */
#include "primitives.h"

int strncmp(const char* one, const char* other, size_t most);
void __tc_read_bytes(const void* bytes, size_t length);

static int is_probe(const char* path) {
  return strncmp(path, "/sys/", 5) == 0 || strncmp(path, "/proc/", 6) == 0;
}

#define PROBE(type, name, failure, parameters)                                                               \
  type name parameters {                                                                                     \
    if (!is_probe(path)) __tc_lacks(#name);                                                                  \
    return errno = ENOENT, failure;                                                                          \
  }
PROBE(int, open, -1, (const char* path, int flags, ...))
PROBE(int, open64, -1, (const char* path, int flags, ...))
PROBE(int, openat, -1, (int folder, const char* path, int flags, ...))
PROBE(int, access, -1, (const char* path, int mode))
PROBE(int, stat, -1, (const char* path, void* status))
PROBE(long, readlink, -1, (const char* path, char* target, size_t room))
PROBE(void*, opendir, (void*)0, (const char* path))
PROBE(void*, fopen, (void*)0, (const char* path, const char* mode))
PROBE(void*, fopen64, (void*)0, (const char* path, const char* mode))

int close(int file) {
  if (file >= 0) __tc_lacks("close");
  return errno = EBADF, -1;
}

long read(int file, void* bytes, size_t room) {
  if (file >= 0) __tc_lacks("read");
  return errno = EBADF, -1;
}

long write(int file, const void* bytes, size_t length) {
  if (file < 0) return errno = EBADF, -1;
  if (file != 1 && file != 2) __tc_lacks("write");
  return __tc_read_bytes(bytes, length), (long)length;
}

int isatty(int file) {
  enum { NO_TERMINAL = 25 };
  return errno = NO_TERMINAL, 0;
}

unsigned long getauxval(unsigned long kind) {
  enum { PAGE_SIZE = 6 };
  return kind == PAGE_SIZE ? 4096 : (errno = ENOENT, 0);
}

int backtrace(void** frames, int most) { return 0; }
