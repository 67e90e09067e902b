/* sscanf. It cannot put back more than one character, so it takes more of a text than strtol and strtod do.
 * Where the text then is no number, we follow glibc. */
#include "numerals.h"

#include <stdarg.h>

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

/* Whether the number is a 0 that an x follows. */
static int stops_within_prefix(const char* text, size_t length, size_t width) {
  return length == 1U + (text[0] == '-' || text[0] == '+') && length < width && text[length - 1] == '0' &&
         tolower(text[length]) == 'x';
}

static size_t scan_real(const char* text, size_t width, int bytes, void* target) {
  const size_t lead = text[0] == '-' || text[0] == '+';
  if (tolower(text[lead]) == 'n' && width > lead + 3) width = lead + 3;
  size_t length = __tc_read_real(text, width, bytes, 0);
  const int next = length != 0 && length < width ? tolower(text[length]) : 0;
  if (length == 0 || (tolower(text[lead]) == 'i' && length == lead + 3 && next == 'i')) return 0;
  if (stops_within_prefix(text, length, width - 1) && text[length + 1] != '.') return 0;
  __tc_read_real(text, width, bytes, target);
  if (stops_within_prefix(text, length, width - 1)) return length + 2;
  const int mark = length > lead + 2 && tolower(text[lead + 1]) == 'x' ? 'p' : 'e';
  int takes_mark = next == mark && digit_of(text[lead]) != digit_of('i');
  for (size_t at = 0; at < length; ++at) takes_mark &= tolower(text[at]) != mark;
  if (takes_mark && ++length < width) length += text[length] == '-' || text[length] == '+';
  return length;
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
  if (kind == 'f' || kind == 'e' || kind == 'g' || kind == 'a') return scan_real(text, width, bytes, target);
  if (kind != 'd' && kind != 'i' && kind != 'u' && kind != 'o' && kind != 'x' && kind != 'p')
    __tc_refuse("this conversion in sscanf");
  const unsigned base = kind == 'i' ? 0 : kind == 'o' ? 8 : kind == 'x' || kind == 'p' ? 16 : 10;
  const integer_t number = read_integer(text, width, base);
  if (target && number.length != 0)
    store(target, kind == 'p' || bytes == 16 ? 8 : bytes, value_of(number, kind == 'd' || kind == 'i'));
  return number.length + (base % 16 == 0 && stops_within_prefix(text, number.length, width));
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
    if (*format == 'L' || *format == 'q') bytes = 16, ++format;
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
