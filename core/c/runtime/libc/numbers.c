/* Integer functions, and the builtins on a word of which only the low `bits` count. */
#include "primitives.h"

typedef unsigned long word_t;

int abs(int value) { return value < 0 ? -value : value; }
long labs(long value) { return value < 0 ? -value : value; }
long long llabs(long long value) { return value < 0 ? -value : value; }

word_t __tc_count_ones(word_t value, word_t bits) {
  word_t ones = 0;
  for (; value != 0; value &= value - 1) ++ones;
  return ones;
}

word_t __tc_leading_zeros(word_t value, word_t bits) {
  for (; value != 0; value >>= 1) --bits;
  return bits;
}

word_t __tc_trailing_zeros(word_t value, word_t bits) {
  return value == 0 ? bits : __tc_count_ones(~value & (value - 1), bits);
}

word_t __tc_swap_bytes(word_t value, word_t bits) {
  word_t swapped = 0;
  for (; bits != 0; bits -= 8, value >>= 8) swapped = swapped << 8 | (value & 0xFF);
  return swapped;
}

word_t __tc_reverse_bits(word_t value, word_t bits) {
  word_t reversed = 0;
  for (; bits != 0; --bits, value >>= 1) reversed = reversed << 1 | (value & 1);
  return reversed;
}

int ffsl(long value) { return value == 0 ? 0 : (int)__tc_trailing_zeros((word_t)value, 64) + 1; }
int ffsll(long long value) { return ffsl(value); }
int ffs(int value) { return ffsl(value); }

double round(double value);
long lround(double value) { return (long)round(value); }
long long llround(double value) { return lround(value); }

/* The word of the quotient or the remainder that lies above `shift` bits, by long division. */
word_t __tc_divide_wide(word_t low, word_t high, word_t by_low, word_t by_high, word_t is_signed,
                        word_t wants_rest, word_t shift) {
  typedef unsigned __int128 wide_t;
  const int is_negative = is_signed && (long)high < 0, by_negative = is_signed && (long)by_high < 0;
  wide_t bits = (wide_t)high << 64 | low, divisor = (wide_t)by_high << 64 | by_low, rest = 0;
  REQUIRE(divisor != 0, "division by zero");
  REQUIRE(!is_signed || bits != (wide_t)1 << 127 || divisor != (wide_t)-1,
          "division of the least integer by -1, which overflows");
  if (is_negative) bits = -bits;
  if (by_negative) divisor = -divisor;
  for (int left = 128; left > 0; --left) {
    const int carries = (int)(rest >> 127);
    rest = rest << 1 | bits >> 127;
    bits <<= 1;
    if (carries || rest >= divisor) rest -= divisor, bits |= 1;
  }
  return (word_t)((wants_rest                   ? is_negative ? -rest : rest
                   : is_negative != by_negative ? -bits
                                                : bits) >>
                  shift);
}

/* The bits that do not fit in a word only say whether any is set, so that a type of 53 bits or fewer rounds
 * right. */
#define FROM_WIDE(name, type)                                                                                \
  type name(word_t low, word_t high, word_t is_signed) {                                                     \
    const int is_negative = is_signed && (long)high < 0;                                                     \
    if (is_negative) high = ~high + (low == 0), low = -low;                                                  \
    type scale = is_negative ? -1 : 1;                                                                       \
    if (sizeof(type) > sizeof(double)) return scale * ((type)high * (type)0x1p64 + (type)low);               \
    for (; high != 0; high >>= 1, scale *= 2) low = high << 63 | low >> 1 | (low & 1);                       \
    return scale * (type)low;                                                                                \
  }
FROM_WIDE(__tc_wide_to_32, float)
FROM_WIDE(__tc_wide_to_64, double)
FROM_WIDE(__tc_wide_to_80, long double)

/* The word that lies above `shift` bits. */
word_t __tc_real_to_wide(long double value, word_t shift) {
  const long double size = __builtin_fabsl(value);
  const word_t high = (word_t)(size / 0x1p64L), low = (word_t)(size - (long double)high * 0x1p64L);
  return shift == 0 ? value < 0 ? -low : low : value < 0 ? ~high + (low == 0) : high;
}
