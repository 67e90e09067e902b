/* libatomic: what clang calls for an atomic that is large or that it does not know to be aligned. One of 1,
 * 2, 4, 8 or 16 bytes is a single event, as on a processor that has `cmpxchg16b`. Any other size takes a
 * lock. */
#include "primitives.h"

void __tc_move(void* to, const void* from, size_t bytes);
int memcmp(const void* one, const void* other, size_t bytes);

typedef unsigned char bytes_1_t;
typedef unsigned short bytes_2_t;
typedef unsigned bytes_4_t;
typedef unsigned long bytes_8_t;
typedef unsigned __int128 bytes_16_t;

/* clang keeps the true names for its builtins. */
#define NAMED(result, name, ...)                                                                             \
  result call_##name(__VA_ARGS__) __asm__("__atomic_" #name);                                                \
  result call_##name(__VA_ARGS__)

#define UPDATE(name, size)                                                                                   \
  NAMED(bytes_##size##_t, name##_##size, bytes_##size##_t* cell, bytes_##size##_t value, int order) {        \
    return __atomic_##name(cell, value, order);                                                              \
  }

#define OF_SIZE(size)                                                                                        \
  NAMED(bytes_##size##_t, load_##size, bytes_##size##_t* cell, int order) {                                  \
    return __atomic_load_n(cell, order);                                                                     \
  }                                                                                                          \
  NAMED(void, store_##size, bytes_##size##_t* cell, bytes_##size##_t value, int order) {                     \
    __atomic_store_n(cell, value, order);                                                                    \
  }                                                                                                          \
  NAMED(bytes_##size##_t, exchange_##size, bytes_##size##_t* cell, bytes_##size##_t value, int order) {      \
    return __atomic_exchange_n(cell, value, order);                                                          \
  }                                                                                                          \
  NAMED(_Bool, compare_exchange_##size, bytes_##size##_t* cell, bytes_##size##_t* expected,                  \
        bytes_##size##_t value, int order, int on_failure) {                                                 \
    return __atomic_compare_exchange_n(cell, expected, value, 0, order, on_failure);                         \
  }                                                                                                          \
  UPDATE(fetch_add, size)                                                                                    \
  UPDATE(fetch_sub, size)                                                                                    \
  UPDATE(fetch_and, size) UPDATE(fetch_or, size) UPDATE(fetch_xor, size) UPDATE(fetch_nand, size)

#define FOR_EACH_SIZE(action) action(1) action(2) action(4) action(8) action(16)

FOR_EACH_SIZE(OF_SIZE)

int* __tc_lock_of_atomic(const void* cell) {
  return __tc_shadow((unsigned long)cell, LOCKS_OF_ATOMICS, sizeof(int));
}

/* The size is a constant at each call, so inlining leaves one case. */
#define LOAD(size)                                                                                           \
  if (bytes == (size)) return (void)(*(bytes_##size##_t*)result = call_load_##size(cell, order));
#define STORE(size)                                                                                          \
  if (bytes == (size)) return call_store_##size(cell, *(bytes_##size##_t*)value, order);
#define EXCHANGE(size)                                                                                       \
  if (bytes == (size))                                                                                       \
    return (void)(*(bytes_##size##_t*)result = call_exchange_##size(cell, *(bytes_##size##_t*)value, order));
#define SWAP(size)                                                                                           \
  if (bytes == (size))                                                                                       \
    return call_compare_exchange_##size(cell, expected, *(bytes_##size##_t*)value, order, on_failure);

/* Either `value` or `result` may be null. */
static void copy_under_lock(size_t bytes, void* cell, const void* value, void* result) {
  __tc_lock(__tc_lock_of_atomic(cell));
  if (result) __tc_move(result, cell, bytes);
  if (value) __tc_move(cell, value, bytes);
  __tc_unlock(__tc_lock_of_atomic(cell));
}

NAMED(void, load, size_t bytes, void* cell, void* result, int order) {
  FOR_EACH_SIZE(LOAD)
  copy_under_lock(bytes, cell, 0, result);
}

NAMED(void, store, size_t bytes, void* cell, void* value, int order) {
  FOR_EACH_SIZE(STORE)
  copy_under_lock(bytes, cell, value, 0);
}

NAMED(void, exchange, size_t bytes, void* cell, void* value, void* result, int order) {
  FOR_EACH_SIZE(EXCHANGE)
  copy_under_lock(bytes, cell, value, result);
}

NAMED(_Bool, compare_exchange, size_t bytes, void* cell, void* expected, void* value, int order,
      int on_failure) {
  FOR_EACH_SIZE(SWAP)
  __tc_lock(__tc_lock_of_atomic(cell));
  const int is_equal = memcmp(cell, expected, bytes) == 0;
  __tc_move(is_equal ? cell : expected, is_equal ? value : cell, bytes);
  __tc_unlock(__tc_lock_of_atomic(cell));
  return is_equal;
}

/* As GCC's library answers, also for 16 bytes. */
NAMED(_Bool, is_lock_free, size_t bytes, const void* cell) {
  return bytes <= 8 && (bytes & (bytes - 1)) == 0;
}
