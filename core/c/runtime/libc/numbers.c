/* Integer functions, and the builtins on a word of which only the low `bits` count. */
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
