/* The instructions of SSE that clang leaves as LLVM's builtins (core/c/passes/vectors.hpp). */
#define VECTOR(type) type __attribute__((vector_size(16)))
typedef VECTOR(signed char) i8_t;
typedef VECTOR(unsigned char) u8_t;
typedef VECTOR(short) i16_t;
typedef VECTOR(unsigned short) u16_t;
typedef VECTOR(int) i32_t;
typedef VECTOR(unsigned) u32_t;
typedef VECTOR(long) i64_t;
typedef VECTOR(unsigned long) u64_t;
typedef VECTOR(float) f32_t;
typedef VECTOR(double) f64_t;

#define LANES(vector) ((int)(sizeof(vector) / sizeof(vector)[0]))

/* Lane `i` of the result is `lane`. */
#define BY_LANES(name, type, parameters, lane)                                                               \
  type __tc_x86_##name parameters {                                                                          \
    type result = {0};                                                                                       \
    for (int i = 0; i < LANES(result); ++i) result[i] = (lane);                                              \
    return result;                                                                                           \
  }

#define SIGNS(name, type, as_integers)                                                                       \
  int __tc_x86_##name(type a) {                                                                              \
    int signs = 0;                                                                                           \
    for (int i = 0; i < LANES(a); ++i) signs |= (((as_integers)a)[i] < 0) << i;                              \
    return signs;                                                                                            \
  }
SIGNS(sse2_pmovmskb_128, i8_t, i8_t)
SIGNS(sse_movmsk_ps, f32_t, i32_t)
SIGNS(sse2_movmsk_pd, f64_t, i64_t)

/* A count of the width or more leaves only zeros, or only the sign. */
#define SHIFT(name, size, type, by, beyond)                                                                  \
  static type name##size(type a, unsigned long count) {                                                      \
    return count < 8 * sizeof a[0] ? a by(int) count : (beyond);                                             \
  }                                                                                                          \
  type __tc_x86_sse2_##name##i_##size(type a, unsigned count) { return name##size(a, count); }               \
  type __tc_x86_sse2_##name##_##size(type a, type count) { return name##size(a, ((u64_t)count)[0]); }
SHIFT(psll, w, u16_t, <<, a ^ a)
SHIFT(psll, d, u32_t, <<, a ^ a)
SHIFT(psll, q, u64_t, <<, a ^ a)
SHIFT(psrl, w, u16_t, >>, a ^ a)
SHIFT(psrl, d, u32_t, >>, a ^ a)
SHIFT(psrl, q, u64_t, >>, a ^ a)
SHIFT(psra, w, i16_t, >>, a >> 15)
SHIFT(psra, d, i32_t, >>, a >> 31)

static int clamped(int value, int low, int high) { return value < low ? low : value > high ? high : value; }
#define OF_BOTH (i < LANES(a) ? a[i] : b[i - LANES(a)])
BY_LANES(sse2_packsswb_128, i8_t, (i16_t a, i16_t b), (signed char)clamped(OF_BOTH, -128, 127))
BY_LANES(sse2_packuswb_128, u8_t, (i16_t a, i16_t b), (unsigned char)clamped(OF_BOTH, 0, 255))
BY_LANES(sse2_packssdw_128, i16_t, (i32_t a, i32_t b), (short)clamped(OF_BOTH, -32768, 32767))

BY_LANES(sse2_pavg_b, u8_t, (u8_t a, u8_t b), (a[i] + b[i] + 1) / 2)
BY_LANES(sse2_pavg_w, u16_t, (u16_t a, u16_t b), (a[i] + b[i] + 1) / 2)
BY_LANES(sse2_pmulh_w, i16_t, (i16_t a, i16_t b), (short)(a[i] * b[i] >> 16))
BY_LANES(sse2_pmulhu_w, u16_t, (u16_t a, u16_t b), (unsigned)a[i] * b[i] >> 16)
BY_LANES(sse2_pmadd_wd, i32_t, (i16_t a, i16_t b), a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1])

static long distance_of_bytes(u8_t a, u8_t b, int first) {
  long sum = 0;
  for (int i = first; i < first + 8; ++i) sum += a[i] < b[i] ? b[i] - a[i] : a[i] - b[i];
  return sum;
}
BY_LANES(sse2_psad_bw, i64_t, (u8_t a, u8_t b), distance_of_bytes(a, b, 8 * i))

BY_LANES(sse_min_ps, f32_t, (f32_t a, f32_t b), a[i] < b[i] ? a[i] : b[i])
BY_LANES(sse_max_ps, f32_t, (f32_t a, f32_t b), a[i] > b[i] ? a[i] : b[i])
BY_LANES(sse2_min_pd, f64_t, (f64_t a, f64_t b), a[i] < b[i] ? a[i] : b[i])
BY_LANES(sse2_max_pd, f64_t, (f64_t a, f64_t b), a[i] > b[i] ? a[i] : b[i])

static int truncated(double value) {
  return value > -2147483649.0 && value < 2147483648.0 ? (int)value : -__INT_MAX__ - 1;
}
BY_LANES(sse2_cvttps2dq, i32_t, (f32_t a), truncated(a[i]))
BY_LANES(sse2_cvtps2dq, i32_t, (f32_t a), truncated(__builtin_rint(a[i])))
BY_LANES(sse2_cvttpd2dq, i32_t, (f64_t a), i < 2 ? truncated(a[i]) : 0)
BY_LANES(sse2_cvtpd2dq, i32_t, (f64_t a), i < 2 ? truncated(__builtin_rint(a[i])) : 0)
BY_LANES(sse2_cvtpd2ps, f32_t, (f64_t a), i < 2 ? (float)a[i] : 0)

/* Hash tables use these of the later sets, where they may. */
BY_LANES(ssse3_pshuf_b_128, i8_t, (i8_t a, i8_t b), (signed char)(b[i] < 0 ? 0 : a[b[i] % 16]))
BY_LANES(ssse3_psign_b_128, i8_t, (i8_t a, i8_t b), (signed char)(a[i] * ((b[i] > 0) - (b[i] < 0))))
int __tc_x86_sse41_ptestz(u64_t a, u64_t b) { return ((a[0] & b[0]) | (a[1] & b[1])) == 0; }

#define CRC(name, sum_type, type)                                                                            \
  sum_type __tc_x86_sse42_crc32_##name(sum_type before, type data) {                                         \
    unsigned long sum = (unsigned)before ^ data;                                                             \
    for (unsigned bit = 0; bit < 8 * sizeof data; ++bit) sum = sum >> 1 ^ (sum & 1) * 0x82F63B78;            \
    return (sum_type)sum;                                                                                    \
  }
CRC(32_8, unsigned, unsigned char)
CRC(32_16, unsigned, unsigned short)
CRC(32_32, unsigned, unsigned)
CRC(64_64, unsigned long, unsigned long)
