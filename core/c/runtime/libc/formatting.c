/* From numbers to text: snprintf and its kin. */
#include "primitives.h"

#include <stdarg.h>

size_t strnlen(const char* text, size_t most);
const char* strerror(int error);

typedef struct {
  char* text;
  size_t room;
  size_t length; /* also of what did not fit */
} sink_t;

typedef struct {
  int to_left, with_zeros, alternate;
  char plus; /* what stands before a number that is not negative */
  long width;
  long precision; /* negative if none is given */
} style_t;

static void put(sink_t* sink, char character) {
  if (sink->length + 1 < sink->room) sink->text[sink->length] = character;
  ++sink->length;
}

static void repeat(sink_t* sink, char character, long times) {
  for (; times > 0; --times) put(sink, character);
}

/* Writes what comes before a body of that length, and gives the number of blanks that come after it. */
static long open_field(sink_t* sink, const style_t* style, char first, char second, long body) {
  const long padding = style->width - body - (first != 0) - (second != 0);
  if (!style->to_left && !style->with_zeros) repeat(sink, ' ', padding);
  repeat(sink, first, first != 0);
  repeat(sink, second, second != 0);
  if (!style->to_left && style->with_zeros) repeat(sink, '0', padding);
  return style->to_left ? padding : 0;
}

static long digits_in(unsigned long value, unsigned base) {
  long digits = 0;
  for (; value != 0; value /= base) ++digits;
  return digits;
}

static void put_digits(sink_t* sink, unsigned long value, unsigned base, long digits, char ten) {
  while (digits-- > 0) {
    unsigned long rest = value;
    for (long lower = 0; lower < digits && rest != 0; ++lower) rest /= base;
    put(sink, (char)(rest % base < 10 ? '0' + rest % base : ten + rest % base - 10));
  }
}

static void put_integer(sink_t* sink, style_t* style, char kind, unsigned long value, int bits) {
  const int is_signed = kind == 'd' || kind == 'i';
  value = is_signed ? (unsigned long)((long)(value << (64 - bits)) >> (64 - bits))
                    : value << (64 - bits) >> (64 - bits);
  const int is_negative = is_signed && (long)value < 0;
  if (is_negative) value = -value;
  const unsigned base = kind == 'o' ? 8 : kind == 'x' || kind == 'X' ? 16 : 10;
  const long least = style->precision < 0 ? 1 : style->precision;
  long digits = digits_in(value, base) + (base == 8 && style->alternate);
  if (digits < least) digits = least;
  if (style->precision >= 0) style->with_zeros = 0;
  const int has_prefix = base == 16 && style->alternate && value != 0;
  const char sign = (char)(is_negative ? '-' : is_signed ? style->plus : 0);
  const long blanks =
      open_field(sink, style, (char)(has_prefix ? '0' : sign), (char)(has_prefix ? kind : 0), digits);
  put_digits(sink, value, base, digits, kind == 'X' ? 'A' : 'a');
  repeat(sink, ' ', blanks);
}

/* Gives the request for a character, without its place. */
static unsigned long begin_real(style_t* style, char kind, int is_finite) {
  if (style->precision > 2000) __tc_refuse("formatting a real number with more than 2000 decimals");
  if (!is_finite) style->with_zeros = 0;
  if (style->with_zeros && (kind == 'a' || kind == 'A')) __tc_refuse("the conversion %a with the flag 0");
  return (unsigned long)kind | (unsigned long)style->alternate << 8 |
         (unsigned long)(style->precision < 0 ? 0 : style->precision + 1) << 16;
}

#define PUT_REAL(name, type, suffix, character_of)                                                           \
  static void name(sink_t* sink, style_t* style, char kind, type value) {                                    \
    const type size = __builtin_fabs##suffix(value);                                                         \
    const unsigned long request = begin_real(style, kind, size < __builtin_inf##suffix());                   \
    unsigned long length = 0;                                                                                \
    while (character_of(size, request | length << 32) != 0) ++length;                                        \
    const char sign = (char)(__builtin_copysign##suffix(1, value) < 0 ? '-' : style->plus);                  \
    const long blanks = open_field(sink, style, sign, 0, (long)length);                                      \
    for (unsigned long at = 0; at < length; ++at) put(sink, character_of(size, request | at << 32));         \
    repeat(sink, ' ', blanks);                                                                               \
  }
PUT_REAL(put_real, double, , __tc_character_of_real)
PUT_REAL(put_long_real, long double, l, __tc_character_of_long_real)

static void put_text(sink_t* sink, style_t* style, const char* text) {
  style->with_zeros = 0;
  const long length = (long)strnlen(text, style->precision);
  const long blanks = open_field(sink, style, 0, 0, length);
  for (long at = 0; at < length; ++at) put(sink, (char)(sink->room == 0 ? ' ' : text[at]));
  repeat(sink, ' ', blanks);
}

static const char* read_amount(const char* format, long* amount, va_list values) {
  if (*format == '*') return *amount = va_arg(values, int), format + 1;
  for (*amount = 0; *format >= '0' && *format <= '9'; ++format) *amount = 10 * *amount + (*format - '0');
  return format;
}

static const char* read_style(const char* format, style_t* style, va_list values) {
  for (; *format == '-' || *format == '0' || *format == '#' || *format == '+' || *format == ' ' ||
         *format == '\'';
       ++format) {
    style->to_left |= *format == '-';
    style->with_zeros |= *format == '0';
    style->alternate |= *format == '#';
    if (*format == '+' || (*format == ' ' && !style->plus)) style->plus = *format;
  }
  format = read_amount(format, &style->width, values);
  if (style->width < 0) style->to_left = 1, style->width = -style->width;
  style->precision = -1;
  return *format == '.' ? read_amount(format + 1, &style->precision, values) : format;
}

static void store_length(void* target, int bits, size_t length) {
  if (bits == 8) *(char*)target = (char)length;
  if (bits == 16) *(short*)target = (short)length;
  if (bits == 32) *(int*)target = (int)length;
  if (bits == 64) *(size_t*)target = length;
}

static void put_pointer(sink_t* sink, style_t* style, const void* pointer) {
  style->alternate = 1;
  if (pointer) {
    put_integer(sink, style, 'x', (unsigned long)pointer, 64);
  } else {
    style->precision = -1;
    put_text(sink, style, "(nil)");
  }
}

enum { LONGEST = 80 };

static void put_value(sink_t* sink, style_t* style, char kind, int bits, va_list values) {
  const int lower = kind | ' ';
  if (kind == 's' && bits == 32) {
    const char* string = va_arg(values, const char*);
    put_text(sink, style, string ? string : "(null)");
  } else if (kind == 'c' && bits == 32) {
    style->with_zeros = 0;
    const long blanks = open_field(sink, style, 0, 0, 1);
    put(sink, (char)va_arg(values, int));
    repeat(sink, ' ', blanks);
  } else if (kind == 'm') {
    put_text(sink, style, strerror(errno));
  } else if (lower == 'f' || lower == 'e' || lower == 'g' || lower == 'a') {
    if (bits == LONGEST)
      put_long_real(sink, style, kind, va_arg(values, long double));
    else
      put_real(sink, style, kind, va_arg(values, double));
  } else if (kind == 'p') {
    put_pointer(sink, style, va_arg(values, void*));
  } else if (kind == 'n') {
    store_length(va_arg(values, void*), bits, sink->length);
  } else if (kind == 'd' || kind == 'i' || kind == 'u' || kind == 'o' || lower == 'x') {
    put_integer(sink, style, kind, bits >= 64 ? va_arg(values, unsigned long) : va_arg(values, unsigned),
                bits >= 64 ? 64 : bits);
  } else {
    __tc_refuse("a conversion in a format that is for wide characters, is numbered, or is unknown");
  }
}

int vsnprintf(char* text, size_t room, const char* format, va_list values) {
  sink_t sink = {text, room, 0};
  for (; *format; ++format) {
    if (*format != '%' || *++format == '%') {
      put(&sink, *format);
      continue;
    }
    style_t style = {0};
    format = read_style(format, &style, values);
    int bits = 32;
    for (; *format == 'h' || *format == 'l' || *format == 'z' || *format == 'j' || *format == 't'; ++format)
      bits = *format == 'h' ? bits / 2 : 64;
    if (*format == 'L' || *format == 'q') bits = LONGEST, ++format;
    put_value(&sink, &style, *format, bits, values);
  }
  if (room != 0) text[sink.length < room ? sink.length : room - 1] = 0;
  return (int)sink.length;
}

int vsprintf(char* text, const char* format, va_list values) {
  return vsnprintf(text, (size_t)-1, format, values);
}

int snprintf(char* text, size_t room, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int length = vsnprintf(text, room, format, values);
  va_end(values);
  return length;
}

int sprintf(char* text, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int length = vsprintf(text, format, values);
  va_end(values);
  return length;
}
