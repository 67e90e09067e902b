/* Output to streams. It goes nowhere and never fails, but it reads what it is given and says what it wrote.
 */
#include "primitives.h"

#include <stdarg.h>

size_t strlen(const char* text);
int vsnprintf(char* text, size_t room, const char* format, va_list values);

/* glibc prints a null string, though the standard does not ask for that. */
void __tc_read_string(const char* text) {
  if (text) strlen(text);
}

/* The bytes need not have been written. */
void __tc_read_bytes(const void* bytes, size_t length) {
  char unused;
  for (size_t at = 0; at < length; ++at) __builtin_memcpy(&unused, (const char*)bytes + at, 1);
}

int vprintf(const char* format, va_list values) { return vsnprintf(0, 0, format, values); }
int vfprintf(void* stream, const char* format, va_list values) { return vprintf(format, values); }

int printf(const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int length = vprintf(format, values);
  va_end(values);
  return length;
}

int fprintf(void* stream, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int length = vprintf(format, values);
  va_end(values);
  return length;
}

int putchar(int character) { return (unsigned char)character; }
int putc(int character, void* stream) { return putchar(character); }
int fputc(int character, void* stream) { return putchar(character); }
int puts(const char* text) { return (int)strlen(text) + 1; }
int fputs(const char* text, void* stream) { return strlen(text), 1; }
void perror(const char* text) { __tc_read_string(text); }

size_t fwrite(const void* items, size_t bytes, size_t count, void* stream) {
  __tc_read_bytes(items, bytes * count);
  return bytes == 0 ? 0 : count;
}

int pthread_setname_np(thread_t thread, const char* name) { return strlen(name) < 16 ? 0 : ERANGE; }

/* The standard leaves the words open. These are the errors that the runtime can give. */
const char* strerror(int error) {
  switch (error) {
  case 0: return "Success";
  case EPERM: return "Operation not permitted";
  case ENOENT: return "No such file or directory";
  case EBADF: return "Bad file descriptor";
  case ENOMEM: return "Cannot allocate memory";
  case ENOSYS: return "Function not implemented";
  case EAGAIN: return "Resource temporarily unavailable";
  case EBUSY: return "Device or resource busy";
  case EINVAL: return "Invalid argument";
  case ERANGE: return "Numerical result out of range";
  case EDEADLK: return "Resource deadlock avoided";
  case ETIMEDOUT: return "Connection timed out";
  default: return "Unknown error";
  }
}
