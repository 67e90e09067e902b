/* What a thread prints when it is sure to fail goes into the message of that failure
 * (core/c/passes/library/last_words.hpp). The words are kept in notes, so saying them writes no memory.
 * Nothing here is refused: a field has no width, and what is not understood is a question mark. */
#include "primitives.h"

#include <stdarg.h>

void __tc_say_character(int character) {
  enum { MOST = 1024 };
  const long said = __tc_note(CHARACTERS_SAID);
  if (said == MOST || (char)character == 0) return;
  __tc_set_note(LAST_WORDS + said / 8,
                __tc_note(LAST_WORDS + said / 8) | (long)(unsigned char)character << said % 8 * 8);
  __tc_set_note(CHARACTERS_SAID, said + 1);
}

/* The bytes need not have been written. */
void __tc_say_text(const char* text, size_t most) {
  if (!text) text = "(null)";
  for (char next = 1; most != 0 && next != 0; --most) {
    __builtin_memcpy(&next, text++, 1);
    __tc_say_character(next);
  }
}

/* Between two things that are said. */
void __tc_say_pause(void) {
  if (__tc_note(CHARACTERS_SAID) != 0) __tc_say_text("; ", 2);
}

void __tc_say_number(unsigned long value, int base, int is_signed) {
  if (is_signed && (long)value < 0) __tc_say_character('-'), value = -value;
  unsigned long unit = 1;
  while (value / unit >= (unsigned)base) unit *= base;
  for (; unit != 0; unit /= base) __tc_say_character("0123456789abcdef"[value / unit % base]);
}

void __tc_say_real(double value, int kind, int precision) {
  const unsigned long request = (unsigned long)kind | (unsigned long)(precision < 0    ? 0
                                                                      : precision > 99 ? 100
                                                                                       : precision + 1)
                                                          << 16;
  char next;
  for (unsigned long at = 0; (next = __tc_character_of_real(value, request | at << 32)) != 0; ++at)
    __tc_say_character(next);
}

/* A `std::string` begins with its text and its length. */
void __tc_say_string_object(const char* const* object) { __tc_say_text(object[0], (size_t)object[1]); }

typedef union {
  unsigned long bits;
  double real;
  const char* text;
} value_t;

/* `size` is the number of l's, or -1 for an L. Without a list, the caller has left the values in notes. */
static value_t next_value(va_list* values, int is_real, int size) {
  value_t value;
  if (!values) {
    const long place = __tc_note(NEXT_VALUE_TO_SAY);
    __tc_set_note(NEXT_VALUE_TO_SAY, place + 1);
    value.bits = (unsigned long)__tc_note(VALUE_TO_SAY + place);
  } else if (is_real) {
    value.real = size < 0 ? (double)va_arg(*values, long double) : va_arg(*values, double);
  } else {
    value.bits = size != 0 ? va_arg(*values, unsigned long) : va_arg(*values, unsigned);
  }
  return value;
}

/* False if the kind is unknown, and with it the place of the next value. */
static int say_field(char kind, int size, int precision, va_list* values) {
  const int lower = kind | ' ', is_signed = kind == 'd' || kind == 'i';
  const int is_real = lower == 'f' || lower == 'e' || lower == 'g' || lower == 'a';
  if (kind == '%' || kind == 'm') return __tc_say_character(kind == 'm' ? '?' : '%'), 1;
  if (!is_signed && !is_real && lower != 'x' && kind != 'u' && kind != 'o' && kind != 'c' && kind != 'p' &&
      kind != 's')
    return 0;
  const value_t value = next_value(values, is_real, kind == 's' || kind == 'p' ? 1 : size);
  if (kind == 'p') __tc_say_text("0x", 2);
  if (is_real)
    __tc_say_real(value.real, kind, precision);
  else if (kind == 's')
    __tc_say_text(size == 0 ? value.text : "?", (size_t)(long)precision);
  else if (kind == 'c')
    __tc_say_character((int)value.bits);
  else
    __tc_say_number(size != 0 || kind == 'p' ? value.bits
                    : is_signed              ? (unsigned long)(int)value.bits
                                             : (unsigned)value.bits,
                    kind == 'o'                ? 8
                    : is_signed || kind == 'u' ? 10
                                               : 16,
                    is_signed);
  return 1;
}

static void say_format(const char* format, va_list* values) {
  for (; *format; ++format) {
    if (*format != '%') {
      __tc_say_character(*format);
      continue;
    }
    int size = 0, precision = -1;
    for (char next; (next = *++format) != 0;) {
      if (next == '.')
        precision = 0;
      else if (next == '*')
        precision = (int)next_value(values, 0, 0).bits | (precision < 0 ? -1 : 0);
      else if (next >= '0' && next <= '9')
        precision = precision < 0 ? -1 : 10 * precision + next - '0';
      else if (next == 'l' || next == 'z' || next == 'j' || next == 't' || next == 'L')
        size = next == 'L' ? -1 : 1;
      else if (next != 'h' && next != '-' && next != '+' && next != ' ' && next != '#' && next != '\'')
        break;
    }
    if (!say_field(*format, size, precision, values)) return __tc_say_character('?');
  }
}

void __tc_value_to_say(long place, long value) { __tc_set_note(VALUE_TO_SAY + place, value); }

void __tc_say_format(const char* format) {
  __tc_set_note(NEXT_VALUE_TO_SAY, 0);
  say_format(format, 0);
}

void __tc_say_list(const char* format, va_list values) {
  va_list copy;
  va_copy(copy, values);
  say_format(format, &copy);
  va_end(copy);
}
