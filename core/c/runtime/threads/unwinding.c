/* Where the unwinding of `pthread_exit` begins and ends (core/c/passes/library/unwinding.hpp), and the end of
 * a process whose `main` has left in that way. */
#include "primitives.h"

int __tc_is_unwinding(void) { return (int)__tc_note(UNWINDING); }
void __tc_go_on_unwinding(void) { __tc_set_note(UNWINDING, 1); }

int __tc_pause_unwinding(void) {
  const int was_unwinding = __tc_is_unwinding();
  __tc_set_note(UNWINDING, 0);
  return was_unwinding;
}

void __tc_refuse_unwinding(void) {
  if (__tc_is_unwinding())
    __tc_refuse("pthread_exit inside a function that is called once, or that compares");
}

void VARIANT(unwinds, __tc_leave_thread)(void* result) {
  __tc_set_note(EXIT_VALUE, (long)result);
  __tc_go_on_unwinding();
}

void* VARIANT(unwinds, __cxa_begin_catch)(void* exception) { return exception; }

void VARIANT(unwinds, __cxa_rethrow)(void) {
  __tc_set_note(RETHROWN, 1);
  __tc_go_on_unwinding();
}

void VARIANT(unwinds, __cxa_end_catch)(void) {
  REQUIRE(__tc_note(RETHROWN), "a catch (...) has stopped the unwinding of pthread_exit; it must rethrow");
  __tc_set_note(RETHROWN, 0);
}

/* What `pthread_cleanup_push` leaves in C. */
typedef struct {
  void (*function)(void*);
  void* argument;
  int is_due;
} cleanup_t;

void __pthread_cleanup_routine(const cleanup_t* cleanup) {
  if (cleanup->is_due) cleanup->function(cleanup->argument);
}

/* The threads form a tree, so that one can wait for all without ordering their ends. A thread's `first_child`
 * is final once it has ended. */
typedef struct {
  thread_t first_child;
  thread_t next_sibling;
  int has_ended;
} life_t;

static life_t* life_of(thread_t thread) { return __tc_shadow(thread, ENDS_OF_THREADS, sizeof(life_t)); }

static void* finish(void* result) {
  if (__tc_pause_unwinding()) result = (void*)__tc_note(EXIT_VALUE);
  if (__tc_threads_clean_up()) {
    __tc_run_thread_destructors();
    __tc_run_key_destructors();
  }
  __atomic_store_n(&life_of(__tc_self())->has_ended, 1, __ATOMIC_RELEASE);
  return result;
}

typedef struct {
  void* (*function)(void*);
  void* argument;
} task_t;

static void* run_to_the_end(void* opaque) {
  const task_t* task = opaque;
  return finish(task->function(task->argument));
}

thread_t VARIANT(unwinds, __tc_start_thread)(void* (*function)(void*), void* argument) {
  task_t* task = __tc_allocate(sizeof *task, ZEROED_STACK, 0);
  task->function = function;
  task->argument = argument;
  const thread_t child = __tc_spawn(run_to_the_end, task);
  life_t* own = life_of(__tc_self());
  life_of(child)->next_sibling = own->first_child;
  own->first_child = child;
  return child;
}

static void await_family(thread_t thread) {
  __tc_await_above(&life_of(thread)->has_ended, 0);
  for (thread_t child = life_of(thread)->first_child; child != 0; child = life_of(child)->next_sibling)
    await_family(child);
}

static void* outlive_all(void* end_of_process) {
  await_family(MAIN_THREAD);
  ((void (*)(void))end_of_process)();
  return 0;
}

/* Another thread may join `main`, so the waiting is left to a new one. */
void __tc_leave_main(void (*end_of_process)(void)) {
  void* result = finish(0);
  __tc_spawn(outlive_all, (void*)end_of_process);
  __tc_end_thread(result);
}
