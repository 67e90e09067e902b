/* What runs when a thread or the process ends: thread-specific keys, and lists of destructors. */
#include "primitives.h"

enum { MOST_KEYS = 128, DESTRUCTOR_ROUNDS = 4 };

static unsigned keys __asm__("<keys>");
static void (*key_destructors[MOST_KEYS])(void*) __asm__("<key destructors>");
static _Thread_local void* key_values[MOST_KEYS] __asm__("<key values>");
static _Thread_local unsigned keys_set __asm__("<keys set>"); /* no later one has a value */

int pthread_key_create(unsigned* key, void (*destructor)(void*)) {
  const unsigned fresh = __atomic_fetch_add(&keys, 1, __ATOMIC_RELAXED);
  if (fresh >= MOST_KEYS) __tc_refuse("more than 128 thread-specific keys");
  key_destructors[fresh] = destructor;
  *key = fresh;
  return 0;
}

int pthread_key_delete(unsigned key) {
  if (key >= MOST_KEYS) return EINVAL;
  key_destructors[key] = 0;
  return 0;
}

int pthread_setspecific(unsigned key, void* value) {
  if (key >= MOST_KEYS) return EINVAL;
  key_values[key] = value;
  if (keys_set <= key) keys_set = key + 1;
  return 0;
}

void* pthread_getspecific(unsigned key) { return key < MOST_KEYS ? key_values[key] : 0; }

void __tc_run_key_destructors(void) {
  for (int round = 0; round < DESTRUCTOR_ROUNDS; ++round) {
    const unsigned end = keys_set;
    keys_set = 0;
    for (unsigned key = 0; key < end; ++key) {
      void* value = key_values[key];
      void (*destructor)(void*) = value ? key_destructors[key] : 0;
      if (!destructor) continue;
      key_values[key] = 0;
      destructor(value);
    }
  }
}

typedef struct handler {
  void (*function)(void*);
  void* argument;
  struct handler* next;
} handler_t;

static void push(handler_t** list, void (*function)(void*), void* argument) {
  handler_t* handler = __tc_allocate(sizeof *handler, ZEROED_STACK, 0);
  handler->function = function;
  handler->argument = argument;
  handler->next = *list;
  *list = handler;
}

static handler_t* pop(handler_t** list) {
  handler_t* first = *list;
  if (first) *list = first->next;
  return first;
}

static _Thread_local handler_t* thread_handlers __asm__("<thread destructors>");

int __cxa_thread_atexit(void (*function)(void*), void* argument, void* library) {
  push(&thread_handlers, function, argument);
  return 0;
}

void __tc_run_thread_destructors(void) {
  for (handler_t* handler; (handler = pop(&thread_handlers)) != 0;) handler->function(handler->argument);
}

static handler_t* exit_handlers __asm__("<exit handlers>");
static int exit_guard __asm__("<exit guard>");

int __cxa_atexit(void (*function)(void*), void* argument, void* library) {
  __tc_lock(&exit_guard);
  push(&exit_handlers, function, argument);
  __tc_unlock(&exit_guard);
  return 0;
}

int atexit(void (*function)(void*)) { return __cxa_atexit(function, 0, 0); }

void __tc_run_exit_handlers(void) {
  if (__tc_threads_clean_up()) __tc_run_thread_destructors();
  for (;;) {
    __tc_lock(&exit_guard);
    handler_t* handler = pop(&exit_handlers);
    __tc_unlock(&exit_guard);
    if (!handler) return;
    handler->function(handler->argument);
  }
}
