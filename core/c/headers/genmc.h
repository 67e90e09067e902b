/* What `#include <genmc.h>` gives a program under tracecount. */
#ifndef TRACECOUNT_GENMC_H
#define TRACECOUNT_GENMC_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A run in which the condition is false is not counted. */
void __VERIFIER_assume(bool condition);

/* Atomic sections exclude each other, and may nest. */
void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);

/* Each value is an execution of its own: those of --nondet, or those from `low` to `high`. */
int __VERIFIER_nondet_int(void);
long __VERIFIER_choose(long low, long high);

typedef pthread_t __VERIFIER_thread_t;
__VERIFIER_thread_t __VERIFIER_spawn(void* (*function)(void*), void* argument);
void* __VERIFIER_join(__VERIFIER_thread_t thread);
#define __VERIFIER_spawn_symmetric(function, argument, twin) __VERIFIER_spawn(function, argument)
#define __VERIFIER_join_symmetric(thread) ((void)__VERIFIER_join(thread))

/* Hints to GenMC's own reductions; the code inside them runs as written. */
#define __VERIFIER_local_write(code)                                                                         \
  do {                                                                                                       \
    code;                                                                                                    \
  } while (0)
#define __VERIFIER_final_write(code)                                                                         \
  do {                                                                                                       \
    code;                                                                                                    \
  } while (0)
#define __VERIFIER_helped_CAS(code)                                                                          \
  do {                                                                                                       \
    code;                                                                                                    \
  } while (0)
#define __VERIFIER_helping_CAS(code)                                                                         \
  do {                                                                                                       \
    code;                                                                                                    \
  } while (0)
#define __VERIFIER_final_CAS(code) (code)
#define __VERIFIER_speculative_read(code) (code)
#define __VERIFIER_confirming_read(code) (code)
#define __VERIFIER_confirming_CAS(code) (code)
#define __VERIFIER_loop_begin() ((void)0)
#define __VERIFIER_spin_start() ((void)0)
#define __VERIFIER_spin_end(leaving) __VERIFIER_assume(leaving)

/* No run through an optional block is counted, so it is not entered. */
#define __VERIFIER_optional(code)                                                                            \
  do {                                                                                                       \
    if (0) {                                                                                                 \
      code;                                                                                                  \
    }                                                                                                        \
  } while (0)

/* Hazard pointers: a retired block is never freed, so there is nothing to protect. */
typedef struct {
  void* unused;
} __VERIFIER_hp_t;
#define __VERIFIER_hp_alloc() ((__VERIFIER_hp_t*)0)
#define __VERIFIER_hp_protect(hazard, place)                                                                 \
  ((void)(hazard), __atomic_load_n((void**)(place), __ATOMIC_ACQUIRE))
#define __VERIFIER_hp_clear(hazard) ((void)(hazard))
#define __VERIFIER_hp_free(hazard) ((void)(hazard))
#define __VERIFIER_hp_retire(block) ((void)(block))

#ifdef __cplusplus
}
#endif

#endif
