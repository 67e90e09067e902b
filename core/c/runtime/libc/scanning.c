/* From text to numbers: atoi and its kin, and sscanf. */
#include "primitives.h"

#include <stdarg.h>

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

static size_t blanks_at(const char* text) {
  size_t length = 0;
  while (isspace(text[length])) ++length;
  return length;
}

static unsigned digit_of(char character) {
  const int lower = tolower(character);
  return lower >= '0' && lower <= '9' ? lower - '0' : lower >= 'a' && lower <= 'z' ? lower - 'a' + 10 : 99;
}

static integer_t read_integer(const char* text, size_t width, unsigned base) {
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

static unsigned long value_of(integer_t number, int is_signed) {
  const unsigned long largest = is_signed ? LARGEST_LONG + number.is_negative : ALL;
  if (number.overflows || number.size > largest) return errno = ERANGE, largest;
  return number.is_negative ? -number.size : number.size;
}

static unsigned long convert(const char* text, const char** end, int base, int is_signed) {
  const char* start = text + blanks_at(text);
  const integer_t number = read_integer(start, ALL, base);
  if (end) *end = number.length == 0 ? text : start + number.length;
  return value_of(number, is_signed);
}

#define CONVERSION(name, is_signed)                                                                          \
  unsigned long name(const char* text, const char** end, int base) {                                         \
    return base < 0 || base == 1 || base > 36 ? (errno = EINVAL, 0) : convert(text, end, base, is_signed);   \
  }                                                                                                          \
  unsigned long __isoc23_##name(const char* text, const char** end, int base) {                              \
    return name(text, end, base);                                                                            \
  }
CONVERSION(strtol, 1)
CONVERSION(strtoll, 1)
CONVERSION(strtoimax, 1)
CONVERSION(strtoul, 0)
CONVERSION(strtoull, 0)
CONVERSION(strtoumax, 0)

long atol(const char* text) { return (long)convert(text, 0, 10, 1); }
long long atoll(const char* text) { return atol(text); }
int atoi(const char* text) { return (int)atol(text); }

/* The digits and a power of ten up to 10^22 are both exact as doubles, so one operation rounds correctly. */
static size_t read_real(const char* text, size_t width, double* result) {
  size_t at = text[0] == '-' || text[0] == '+';
  const int first = tolower(text[at]);
  const int second = first ? tolower(text[at + 1]) : 0;
  if ((first == 'i' && second == 'n') || (first == 'n' && second == 'a') || (first == '0' && second == 'x'))
    __tc_refuse("reading a real number that is not decimal");
  long digits = 0, exponent = 0;
  int has_digit = 0, has_point = 0;
  for (; at < width && (digit_of(text[at]) < 10 || (text[at] == '.' && !has_point)); ++at) {
    if (text[at] == '.') {
      has_point = 1;
      continue;
    }
    digits = 10 * digits + digit_of(text[at]);
    if (digits >> 53) __tc_refuse("reading a real number of more than 15 digits");
    exponent -= has_point;
    has_digit = 1;
  }
  if (has_digit && at + 1 < width && tolower(text[at]) == 'e') {
    const integer_t power = read_integer(text + at + 1, width - at - 1, 10);
    if (power.length != 0) exponent += (long)value_of(power, 1), at += 1 + power.length;
  }
  if (exponent < -22 || exponent > 22) __tc_refuse("reading a real number with an exponent beyond 22");
  double scale = 1;
  for (long left = exponent < 0 ? -exponent : exponent; left != 0; --left) scale *= 10;
  const double size = exponent < 0 ? (double)digits / scale : (double)digits * scale;
  *result = has_digit && text[0] == '-' ? -size : size;
  return has_digit ? at : 0;
}

double strtod(const char* text, const char** end) {
  const char* start = text + blanks_at(text);
  double value;
  const size_t length = read_real(start, ALL, &value);
  if (end) *end = length == 0 ? text : start + length;
  return value;
}

float strtof(const char* text, const char** end) { return (float)strtod(text, end); }
double atof(const char* text) { return strtod(text, 0); }

static void store(void* target, int bytes, unsigned long value) {
  if (bytes == 1) *(char*)target = (char)value;
  if (bytes == 2) *(short*)target = (short)value;
  if (bytes == 4) *(int*)target = (int)value;
  if (bytes == 8) *(unsigned long*)target = value;
}

/* `set` is at the bracket of a `%[…]`. */
static const char* end_of_set(const char* set) {
  set += set[1] == '^' ? 3 : 2;
  while (*set && *set != ']') ++set;
  return set;
}

static int is_in_set(char character, const char* set) {
  const int is_inverted = set[1] == '^';
  const char* end = end_of_set(set);
  for (const char* at = set + 1 + is_inverted; at < end; ++at) {
    const char low = *at;
    if (at + 2 < end && at[1] == '-') at += 2;
    if (character >= low && character <= *at) return !is_inverted;
  }
  return is_inverted;
}

/* Gives the length of the field, or 0 if the text does not match. `target` is null if nothing is stored. */
static size_t scan_field(const char* text, const char* conversion, size_t width, int bytes, void* target) {
  const char kind = (char)tolower(*conversion);
  if (kind == 'c' || kind == 's' || kind == '[') {
    if (bytes != 4 || kind != *conversion) __tc_refuse("wide characters in sscanf");
    size_t length = 0;
    for (char seen; length < width && (seen = text[length]) != 0; ++length) {
      if (kind == 's' ? isspace(seen) : kind == '[' && !is_in_set(seen, conversion)) break;
      if (target) ((char*)target)[length] = seen;
    }
    if (target && kind != 'c' && length != 0) ((char*)target)[length] = 0;
    return length;
  }
  if (kind == 'f' || kind == 'e' || kind == 'g') {
    double value;
    const size_t length = read_real(text, width, &value);
    if (target && length != 0 && bytes == 8) *(double*)target = value;
    if (target && length != 0 && bytes != 8) *(float*)target = (float)value;
    return length;
  }
  if (kind != 'd' && kind != 'i' && kind != 'u' && kind != 'o' && kind != 'x')
    __tc_refuse("this conversion in sscanf");
  const integer_t number = read_integer(text, width,
                                        kind == 'i'   ? 0
                                        : kind == 'o' ? 8
                                        : kind == 'x' ? 16
                                                      : 10);
  if (target && number.length != 0) store(target, bytes, value_of(number, kind == 'd' || kind == 'i'));
  return number.length;
}

int vsscanf(const char* text, const char* format, va_list targets) {
  enum { END_OF_INPUT = -1 };
  const char* start = text;
  int stored = 0;
  for (; *format; ++format) {
    if (isspace(*format)) {
      text += blanks_at(text);
      continue;
    }
    if (*format != '%' || format[1] == '%') {
      if (*format == '%') text += blanks_at(text), ++format;
      if (*text != *format) return *text == 0 && stored == 0 ? END_OF_INPUT : stored;
      ++text;
      continue;
    }
    const int is_skipped = *++format == '*';
    size_t width = 0;
    for (format += is_skipped; digit_of(*format) < 10; ++format) width = 10 * width + digit_of(*format);
    int bytes = 4;
    for (; *format == 'h' || *format == 'l' || *format == 'z' || *format == 'j' || *format == 't'; ++format)
      bytes = *format == 'h' ? bytes / 2 : 8;
    void* target = is_skipped ? 0 : va_arg(targets, void*);
    if (*format == 'n') {
      if (target) store(target, bytes, text - start);
      continue;
    }
    if (*format != 'c' && *format != '[') text += blanks_at(text);
    if (*text == 0) return stored == 0 ? END_OF_INPUT : stored;
    const size_t length = scan_field(text, format,
                                     width != 0       ? width
                                     : *format == 'c' ? 1
                                                      : ALL,
                                     bytes, target);
    if (length == 0) return stored;
    text += length;
    stored += !is_skipped;
    if (*format == '[') format = end_of_set(format);
  }
  return stored;
}

#define SCANNER(name)                                                                                        \
  int name(const char* text, const char* format, ...) {                                                      \
    va_list targets;                                                                                         \
    va_start(targets, format);                                                                               \
    const int stored = vsscanf(text, format, targets);                                                       \
    va_end(targets);                                                                                         \
    return stored;                                                                                           \
  }
SCANNER(sscanf)
SCANNER(__isoc99_sscanf)
SCANNER(__isoc23_sscanf)

int __isoc99_vsscanf(const char* text, const char* format, va_list targets) {
  return vsscanf(text, format, targets);
}
