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

int strncasecmp(const char* one, const char* other, size_t most);

/* `digits` times ten to the `exponent`, and a little more if `is_cut`. */
typedef struct {
  unsigned long digits;
  long exponent;
  int is_cut;
  size_t length; /* of its text; 0 if there is no number */
} decimal_t;

static decimal_t read_decimal(const char* text, size_t width) {
  enum { FARTHEST = 100000 };
  decimal_t number = {0, 0, 0, 0};
  size_t at = 0;
  for (int has_point = 0; at < width && (digit_of(text[at]) < 10 || (text[at] == '.' && !has_point)); ++at) {
    if (text[at] == '.') {
      has_point = 1;
      continue;
    }
    const int fits = number.digits < ALL / 10 - 1;
    if (fits) number.digits = 10 * number.digits + digit_of(text[at]);
    number.is_cut |= !fits && text[at] != '0';
    number.exponent += !fits - has_point;
    number.length = 1;
  }
  if (number.length == 0) return number;
  if (at + 1 < width && tolower(text[at]) == 'e') {
    const integer_t power = read_integer(text + at + 1, width - at - 1, 10);
    const long size = power.overflows || power.size > FARTHEST ? FARTHEST : (long)power.size;
    if (power.length != 0) number.exponent += power.is_negative ? -size : size, at += 1 + power.length;
  }
  number.length = at;
  return number;
}

static double nearest(unsigned long digits, long exponent, int bytes) {
  return bytes == 8 ? __tc_decimal_double(digits, exponent) : __tc_decimal_float(digits, exponent);
}

/* Rounds to a number of that many bytes, and gives the length of the text. */
static size_t read_real(const char* text, size_t width, int bytes, double* result) {
  const size_t sign = text[0] == '-' || text[0] == '+';
  const char* body = text + sign;
  if (body[0] == '0' && tolower(body[1]) == 'x') __tc_refuse("reading a hexadecimal real number");
  const decimal_t number = read_decimal(body, width - sign);
  size_t length = number.length;
  double size = nearest(number.digits, number.exponent, bytes);
  /* The number lies between the two, so it rounds as they do. */
  if (number.is_cut && size != nearest(number.digits + 1, number.exponent, bytes))
    __tc_refuse("reading a real number whose rounding depends on more than 19 digits");
  if (number.digits != 0 && (size > __DBL_MAX__ || size < (bytes == 8 ? __DBL_MIN__ : __FLT_MIN__)))
    errno = ERANGE;
  if (length == 0 && width - sign >= 3) {
    if (strncasecmp(body, "nan", 3) == 0) size = __builtin_nan(""), length = 3;
    if (strncasecmp(body, "inf", 3) == 0) size = __builtin_inf(), length = 3;
    if (width - sign >= 8 && strncasecmp(body, "infinity", 8) == 0) length = 8;
  }
  *result = length != 0 && text[0] == '-' ? -size : size;
  return length == 0 ? 0 : sign + length;
}

static double convert_real(const char* text, const char** end, int bytes) {
  const char* start = text + blanks_at(text);
  double value;
  const size_t length = read_real(start, ALL, bytes, &value);
  if (end) *end = length == 0 ? text : start + length;
  return value;
}

double strtod(const char* text, const char** end) { return convert_real(text, end, 8); }
float strtof(const char* text, const char** end) { return (float)convert_real(text, end, 4); }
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
    const size_t length = read_real(text, width, bytes, &value);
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
