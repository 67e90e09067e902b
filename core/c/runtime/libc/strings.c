/* <string.h>. Each byte that a function looks at is an access. */
#include "primitives.h"

size_t strnlen(const char* text, size_t most) {
  size_t length = 0;
  while (length < most && text[length]) ++length;
  return length;
}

size_t strlen(const char* text) { return strnlen(text, (size_t)-1); }

static int compare(const unsigned char* one, const unsigned char* other, size_t most, int ends_at_zero) {
  for (size_t at = 0; at < most; ++at) {
    const int mine = one[at], theirs = other[at];
    if (mine != theirs || (ends_at_zero && mine == 0)) return mine - theirs;
  }
  return 0;
}

int memcmp(const void* one, const void* other, size_t bytes) { return compare(one, other, bytes, 0); }
int strncmp(const void* one, const void* other, size_t most) { return compare(one, other, most, 1); }
int strcmp(const void* one, const void* other) { return compare(one, other, (size_t)-1, 1); }

char* strcpy(char* to, const char* from) {
  for (size_t at = 0; (to[at] = from[at]) != 0;) ++at;
  return to;
}

char* strncpy(char* to, const char* from, size_t bytes) {
  char last = 1;
  for (size_t at = 0; at < bytes; ++at) to[at] = last = (char)(last ? from[at] : 0);
  return to;
}

char* strcat(char* to, const char* from) { return strcpy(to + strlen(to), from), to; }
char* strdup(const char* text) { return strcpy(__tc_allocate(strlen(text) + 1, HEAP, 0), text); }

const void* memchr(const unsigned char* bytes, int wanted, size_t length) {
  for (size_t at = 0; at < length; ++at)
    if (bytes[at] == (unsigned char)wanted) return bytes + at;
  return 0;
}

const char* strchr(const char* text, int wanted) {
  for (;; ++text) {
    const char seen = *text;
    if (seen == (char)wanted) return text;
    if (seen == 0) return 0;
  }
}

const char* strrchr(const char* text, int wanted) {
  for (const char* last = 0;; ++text) {
    const char seen = *text;
    if (seen == (char)wanted) last = text;
    if (seen == 0) return last;
  }
}

const char* strstr(const char* text, const char* part) {
  for (const size_t length = strlen(part); strncmp(text, part, length) != 0; ++text)
    if (*text == 0) return 0;
  return text;
}

int bcmp(const void* one, const void* other, size_t bytes) { return memcmp(one, other, bytes); }
char* stpcpy(char* to, const char* from) { return to + strlen(strcpy(to, from)); }

char* strncat(char* to, const char* from, size_t most) {
  char* end = to + strlen(to);
  for (; most != 0 && *from; --most) *end++ = *from++;
  *end = 0;
  return to;
}

char* strndup(const char* text, size_t most) {
  return strncat(__tc_allocate(strnlen(text, most) + 1, ZEROED_HEAP, 0), text, most);
}

int tolower(int character);

int strncasecmp(const unsigned char* one, const unsigned char* other, size_t most) {
  for (size_t at = 0; at < most; ++at) {
    const int mine = tolower(one[at]), theirs = tolower(other[at]);
    if (mine != theirs || mine == 0) return mine - theirs;
  }
  return 0;
}

int strcasecmp(const void* one, const void* other) { return strncasecmp(one, other, (size_t)-1); }

static size_t span(const char* text, const char* set, int inside) {
  size_t length = 0;
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a first strtok of null is the program's bug to find
  for (char seen; (seen = text[length]) != 0 && (strchr(set, seen) != 0) == inside;) ++length;
  return length;
}

size_t strspn(const char* text, const char* set) { return span(text, set, 1); }
size_t strcspn(const char* text, const char* set) { return span(text, set, 0); }

const char* strpbrk(const char* text, const char* set) {
  text += strcspn(text, set);
  return *text ? text : 0;
}

char* strtok_r(char* text, const char* separators, char** rest) {
  if (!text) text = *rest;
  text += strspn(text, separators);
  char* end = text + strcspn(text, separators);
  const int is_last = *end == 0;
  *rest = is_last ? end : end + 1;
  if (!is_last) *end = 0;
  return end == text ? 0 : text;
}

char* strtok(char* text, const char* separators) {
  static char* rest __asm__("<strtok>");
  return strtok_r(text, separators, &rest);
}
