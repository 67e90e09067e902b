/* From text to numbers: atoi, strtod and their kin. */
#include "numerals.h"

int strncasecmp(const char* one, const char* other, size_t most);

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

typedef unsigned __int128 wide_t;
#define NINETEEN_ZEROS 10000000000000000000UL

/* `digits` times ten, or two, to the `exponent`, and a little more if `is_cut`. */
typedef struct {
  wide_t digits;
  long exponent;
  int is_cut;
  size_t length; /* of its text; 0 if there is no number */
} real_t;

/* It keeps a further digit while `digits` is below `full`. */
static real_t read_digits(const char* text, size_t width, unsigned base, wide_t full) {
  enum { FARTHEST = 100000 };
  real_t number = {0, 0, 0, 0};
  size_t at = 0;
  for (int has_point = 0; at < width && (digit_of(text[at]) < base || (text[at] == '.' && !has_point));
       ++at) {
    if (text[at] == '.') {
      has_point = 1;
      continue;
    }
    const int fits = number.digits < full;
    if (fits) number.digits = base * number.digits + digit_of(text[at]);
    number.is_cut |= !fits && text[at] != '0';
    number.exponent += (!fits - has_point) * (base == 16 ? 4L : 1L);
    number.length = 1;
  }
  if (number.length == 0) return number;
  if (at + 1 < width && tolower(text[at]) == (base == 16 ? 'p' : 'e')) {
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

unsigned long __tc_divide_wide(unsigned long low, unsigned long high, unsigned long by_low,
                               unsigned long by_high, unsigned long is_signed, unsigned long wants_rest,
                               unsigned long shift);

static long double nearest_long(wide_t digits, long exponent) {
  const unsigned long first =
      __tc_divide_wide((unsigned long)digits, (unsigned long)(digits >> 64), NINETEEN_ZEROS, 0, 0, 0, 0);
  return __tc_decimal_long_double((unsigned long)digits - first * NINETEEN_ZEROS, first, exponent);
}

static void store_real(void* target, int bytes, double value) {
  if (target && bytes == 4) *(float*)target = (float)value;
  if (target && bytes == 8) *(double*)target = value;
  if (target && bytes == 16) *(long double*)target = value;
}

/* A number that has been cut lies between two others, so it rounds as they do. */
static size_t read_decimal(const char* text, size_t width, int bytes, double sign, void* target) {
  const real_t number = read_digits(
      text, width, 10, bytes == 16 ? (wide_t)NINETEEN_ZEROS * (NINETEEN_ZEROS / 10) : ALL / 10 - 1);
  if (number.length == 0) return 0;
  int is_unsure, is_normal;
  if (bytes == 16) {
    const long double size = nearest_long(number.digits, number.exponent);
    is_unsure = number.is_cut && size != nearest_long(number.digits + 1, number.exponent);
    is_normal = size >= __LDBL_MIN__ && size <= __LDBL_MAX__;
    if (target) *(long double*)target = sign * size;
  } else {
    const double size = nearest((unsigned long)number.digits, number.exponent, bytes);
    is_unsure = number.is_cut && size != nearest((unsigned long)number.digits + 1, number.exponent, bytes);
    is_normal = size >= (bytes == 8 ? __DBL_MIN__ : __FLT_MIN__) && size <= __DBL_MAX__;
    store_real(target, bytes, sign * size);
  }
  if (is_unsure)
    __tc_refuse(
        "reading a real number whose rounding depends on more than 19 digits, or 38 for a long double");
  if (number.digits != 0 && !is_normal) errno = ERANGE;
  return number.length;
}

/* A long double holds it exactly, or else closely enough for a shorter type to round right. */
static size_t read_hexadecimal(const char* text, size_t width, int bytes, double sign, void* target) {
  const real_t number = read_digits(text, width, 16, 1UL << 60);
  if (number.length == 0) return 0;
  if (number.is_cut && bytes == 16) __tc_refuse("reading a long double of more than 16 hexadecimal digits");
  const long half = number.exponent / 2;
  const long double value = number.digits == 0
                                ? sign * 0.0L
                                : sign * (long double)((unsigned long)number.digits | number.is_cut) *
                                      __builtin_exp2l(half) * __builtin_exp2l(number.exponent - half);
  const long double rounded = bytes == 16  ? value
                              : bytes == 8 ? (long double)(double)value
                                           : (long double)(float)value;
  const long double size = __builtin_fabsl(rounded);
  if (size > __LDBL_MAX__ || (size == 0 && number.digits != 0) ||
      (rounded != value && size < (bytes == 8 ? __DBL_MIN__ : __FLT_MIN__)))
    errno = ERANGE;
  if (target && bytes == 16)
    *(long double*)target = rounded;
  else
    store_real(target, bytes, (double)rounded);
  return number.length;
}

static size_t read_word(const char* text, size_t width, int bytes, double sign, void* target) {
  if (width >= 3 && strncasecmp(text, "inf", 3) == 0) {
    store_real(target, bytes, sign * __builtin_inf());
    return width >= 8 && strncasecmp(text, "infinity", 8) == 0 ? 8 : 3;
  }
  if (width < 3 || strncasecmp(text, "nan", 3) != 0) return 0;
  store_real(target, bytes, __builtin_copysign(__builtin_nan(""), sign));
  if (width == 3 || text[3] != '(') return 3;
  size_t at = 4;
  while (at < width && (digit_of(text[at]) < 36 || text[at] == '_')) ++at;
  return at < width && text[at] == ')' ? at + 1 : 3;
}

size_t __tc_read_real(const char* text, size_t width, int bytes, void* target) {
  const double sign = text[0] == '-' ? -1 : 1;
  const size_t lead = text[0] == '-' || text[0] == '+';
  const char* body = text + lead;
  width -= lead;
  size_t length = 0;
  if (width > 2 && body[0] == '0' && tolower(body[1]) == 'x' &&
      (length = read_hexadecimal(body + 2, width - 2, bytes, sign, target)) != 0)
    return lead + 2 + length;
  length = read_decimal(body, width, bytes, sign, target);
  if (length == 0) length = read_word(body, width, bytes, sign, target);
  return length == 0 ? 0 : lead + length;
}

#define REAL_CONVERSION(name, type)                                                                          \
  type name(const char* text, const char** end) {                                                            \
    const char* start = text + blanks_at(text);                                                              \
    type value = 0;                                                                                          \
    const size_t length = __tc_read_real(start, ALL, sizeof value, &value);                                  \
    if (end) *end = length == 0 ? text : start + length;                                                     \
    return value;                                                                                            \
  }
REAL_CONVERSION(strtof, float)
REAL_CONVERSION(strtod, double)
REAL_CONVERSION(strtold, long double)

double atof(const char* text) { return strtod(text, 0); }
