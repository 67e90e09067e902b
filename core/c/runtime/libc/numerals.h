/* The longest number at the start of a text of at most `width` characters. */
#pragma once

#include "primitives.h"

int isspace(int character);
int tolower(int character);

#define ALL ((size_t)-1)
#define LARGEST_LONG (ALL >> 1)

typedef struct {
  unsigned long size;
  int is_negative;
  int overflows;
  size_t length; /* of its text; 0 if there is no number */
} integer_t;

static inline size_t blanks_at(const char* text) {
  size_t length = 0;
  while (isspace(text[length])) ++length;
  return length;
}

static inline unsigned digit_of(char character) {
  const int lower = tolower(character);
  return lower >= '0' && lower <= '9' ? lower - '0' : lower >= 'a' && lower <= 'z' ? lower - 'a' + 10 : 99;
}

static inline integer_t read_integer(const char* text, size_t width, unsigned base) {
  integer_t number = {0, text[0] == '-', 0, 0};
  size_t at = number.is_negative || text[0] == '+';
  if ((base == 0 || base == 16) && at + 2 < width && text[at] == '0' && tolower(text[at + 1]) == 'x' &&
      digit_of(text[at + 2]) < 16)
    base = 16, at += 2;
  if (base == 0) base = text[at] == '0' ? 8 : 10;
  for (unsigned digit; at < width && (digit = digit_of(text[at])) < base; number.length = ++at) {
    number.overflows |= number.size > (ALL - digit) / base;
    number.size = number.size * base + digit;
  }
  return number;
}

static inline unsigned long value_of(integer_t number, int is_signed) {
  const unsigned long largest = is_signed ? LARGEST_LONG + number.is_negative : ALL;
  if (number.overflows || number.size > largest) return errno = ERANGE, largest;
  return number.is_negative ? -number.size : number.size;
}

/* Stores it as a real number of that many bytes, unless `target` is null, and gives the length of its text.
 */
size_t __tc_read_real(const char* text, size_t width, int bytes, void* target);
