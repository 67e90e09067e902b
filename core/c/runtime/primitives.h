/* What the runtime is built from. core/c/lowering/primitives.cpp turns each call into bytecode. */
#pragma once

#ifdef __cplusplus
extern "C" {
#else
/* Linux's error numbers. */
enum {
  EPERM = 1,
  ENOENT = 2,
  EBADF = 9,
  EAGAIN = 11,
  ENOMEM = 12,
  EBUSY = 16,
  EINVAL = 22,
  ERANGE = 34,
  EDEADLK = 35,
  ENOSYS = 38,
  ETIMEDOUT = 110
};
int* __errno_location(void);
#define errno (*__errno_location())
#endif

typedef __SIZE_TYPE__ size_t;
typedef unsigned long thread_t;

/* These follow `Storage` and `kDestroyedMutex` in bytecode.hpp. */
enum { HEAP = 1, ZEROED_STACK = 2, ZEROED_HEAP = 3, MAPPED = 6 };
enum { DESTROYED_MUTEX = 0xDEAD };
enum { MAIN_THREAD = 1 };

#ifdef __clang_analyzer__
__attribute__((noreturn))
#endif
void __tc_fail(const char* literal);
/* The message goes on with `constant`, a string literal that need not be named in the call. */
void __tc_fail_about(const char* literal, const char* constant);
void __tc_refuse(const char* literal);
/* Refuses as if the runtime did not have the function of this name. */
void __tc_lacks(const char* literal);
int __tc_strict(void);
/* Whether the program has keys, or thread-locals with destructors. It must be the whole condition of an `if`.
 */
int __tc_threads_clean_up(void);
/* Whether anything but `std::lock` could notice one of its failed rounds. Likewise the whole condition of an
 * `if`. */
int __tc_has_other_tries(void);
void __VERIFIER_assume(int condition);
long __VERIFIER_choose(long low, long high);

void* __tc_allocate(size_t bytes, int storage, size_t alignment);
void __tc_free(void* block);
void __tc_unmap(void* block);
/* Makes a freed block alive again. */
void __tc_renew(void* block);
size_t __tc_block_size(const void* block);
/* core/automaton/interpreter/clearing.hpp */
long* __tc_next_touched_word(long* address);
/* The address modulo 8. Unlike a cast to a number, this does not publish the block. */
size_t __tc_misalignment(const void* address);

thread_t __tc_spawn(void* (*function)(void*), void* argument);
void* __tc_join(thread_t thread);
void __tc_end_thread(void* result);
thread_t __tc_self(void);

/* Each of these is one atomic step on a cell, and gives the value that it found. */
int __tc_lock(int* cell);
int __tc_lock_again(int* cell);
int __tc_try_lock(int* cell);
int __tc_reset(int* cell);
int __tc_await_above(int* cell, int value);
short __tc_await_flag(short* flag);
int __tc_take(int* semaphore);
int __tc_try_take(int* semaphore);
int __tc_read_lock(int* cell);
int __tc_write_lock(int* cell);
int __tc_try_read_lock(int* cell);
int __tc_try_write_lock(int* cell);
int __tc_rw_unlock(int* cell);

void __tc_unlock(int* cell);
/* Whether this thread holds the lock. It is no event. */
int __tc_holds(int* cell);

/* A thread's notes are no memory and make no events. A key is one of these, or the address of a lock. The
 * last few begin a row of keys each. */
enum {
  WAS_HELD_UP = -5,
  RETRIES_OF_LOCKS = -4,
  OWN_CLOCK = -3,
  SPURIOUS_WAKE_UPS = -1,
  UNWINDING = 1,
  EXIT_VALUE,
  INNERMOST_CAUGHT,
  UNCAUGHT,
  NEXT_THROW,
  LOOKS_AT_CLOCK,
  HELD_POINTER_LOCK,
  IGNORES_CANCELLATION,
  WAITS_FOR_NO_REQUEST,
  OPEN_HANDLERS,
  CHARACTERS_SAID,
  NEXT_VALUE_TO_SAY,
  SECTION_PATH,
  SECTIONS_SKIPPED,
  SECTIONS_DONE,
  HAS_LEFT_SECTION,
  VALUE_TO_SAY = 512,
  LAST_WORDS = 1024, /* `kLastWords` in bytecode.hpp */
  DONE_SECTION = 2048,
  TYPE_OF_HANDLER = 4096
};
long __tc_note(long key);
void __tc_set_note(long key, long value);

/* Zeroed memory that all threads find under one key. The tables follow `kShadowNames` in blocks.cpp. */
enum {
  JOINABILITY,
  ENDS_OF_THREADS,
  ATOMIC_WAITERS,
  FREED_BLOCKS,
  LOCKS_OF_ATOMICS,
  FUTEX_WAITERS,
  CANCELLATIONS
};
void* __tc_shadow(unsigned long key, int table, size_t bytes);

/* 0 or 1, each in runs of its own. A loop that could go on for ever on 0 is a hang. */
int __tc_whim(const char* literal);
/* A whim that is 0 if the wait times out. */
int __tc_wakes_in_time(void);
/* A round of a spin loop ends here, and the next begins, if the call is inside any loop. */
void __tc_wait_point(void);
/* `FloatOp::Character` in floating.hpp. */
char __tc_character_of_real(double value, unsigned long request);
char __tc_character_of_long_real(long double value, unsigned long request);
/* `FloatOp::FromDecimal` there. */
float __tc_decimal_float(unsigned long digits, long exponent);
double __tc_decimal_double(unsigned long digits, long exponent);
long double __tc_decimal_long_double(unsigned long last_digits, unsigned long first_digits, long exponent);
/* The run is not counted, but its bugs and deadlocks are reported. */
void __tc_rehearse(void);
/* An atomic addition that keeps no round of a spin loop from being idle. */
void __tc_elapse(long* clock, long nanoseconds);

/* These are no primitives, but several parts of the runtime share them. */
/* A `pthread_t` is the thread's number, moved up by so many bits. */
int __tc_handle_shift(void);
#define OWN_NUMBER (__tc_self() >> __tc_handle_shift())
thread_t __tc_start_thread(void* (*function)(void*), void* argument);
int* __tc_lock_of_atomic(const void* cell);
int __tc_wakes_for_no_reason(void);
void __tc_wait_is_over(void);
int __tc_refuses_unlock(void* mutex);
void __tc_leave_thread(void* result);
void __tc_run_thread_destructors(void);
void __tc_run_key_destructors(void);
/* One unwinding of the stack, and then the handler that has caught it. */
typedef struct flight {
  void* thrown;            /* null for `pthread_exit` */
  const char* description; /* of the exception, for messages */
  void* for_handler;       /* the part of it that the handler asks for */
  struct flight* outer;    /* the handler that was running before */
  const void* pointer;     /* that was thrown. clang binds a reference to it 32 bytes from the start. */
  int is_rethrown;
} flight_t;
flight_t* __tc_new_flight(void* thrown, const char* description);
/* Where the stack does not unwind, no handler is left, so this fails. */
void __tc_go_on_unwinding(flight_t* flight);
/* What a `struct timespec` is worth as a deadline. One at the end of time makes a wait untimed. */
enum { COMES, NEVER_COMES, MALFORMED };
int __tc_judge_deadline(const void* deadline);
/* Moves the clock on to a `struct timespec`, and gives ETIMEDOUT. */
int __tc_time_out(int clock, const void* deadline);
enum { REAL_TIME = 0, MONOTONIC = 1 };
#define IS_CLOCK_OF_WAITS(clock) ((clock) == REAL_TIME || (clock) == MONOTONIC)
/* In nanoseconds. */
long __tc_time_on(int clock);

#ifdef __cplusplus
}
#endif

#define REQUIRE(condition, failure) ((condition) ? (void)0 : __tc_fail(failure))

/* Defines what stands for the function `name` in the programs that get this set of variants
 * (core/c/passes/library/variants.cpp). Inside it, PLAIN(name) is the function that it replaces. */
#define VARIANT(set, name) __tc_variant_##set##_##name
#define PLAIN(name) __tc_plain_##name
