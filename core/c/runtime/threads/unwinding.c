/* Where the unwinding of the stack begins and ends (core/c/passes/library/unwinding.hpp), and the end of a
 * process whose `main` has left by `pthread_exit`. */
#include "primitives.h"

flight_t* __tc_new_flight(void* thrown, const char* description) {
  flight_t* flight = __tc_allocate(sizeof *flight, ZEROED_STACK, 0);
  flight->thrown = thrown;
  flight->description = description;
  return flight;
}

int __tc_is_unwinding(void) { return __tc_note(UNWINDING) != 0; }

void __tc_go_on_unwinding(flight_t* flight) { __tc_fail_about("nothing catches ", flight->description); }
void VARIANT(unwinds, __tc_go_on_unwinding)(flight_t* flight) { __tc_set_note(UNWINDING, (long)flight); }

flight_t* __tc_pause_unwinding(void) {
  flight_t* flight = (flight_t*)__tc_note(UNWINDING);
  __tc_set_note(UNWINDING, 0);
  return flight;
}

/* Where a thread's own code ends, or that of a constructor or a handler that the runtime has called. */
void __tc_require_no_exception(void) {
  const flight_t* flight = (flight_t*)__tc_note(UNWINDING);
  if (flight && flight->thrown) __tc_fail_about("nothing catches ", flight->description);
}

void __tc_refuse_unwinding(void) {
  if (__tc_is_unwinding())
    __tc_refuse(
        "an exception or a pthread_exit that leaves a function that is called once, or that compares");
}

void VARIANT(unwinds, __tc_leave_thread)(void* result) {
  __tc_set_note(IGNORES_CANCELLATION, 1);
  __tc_set_note(EXIT_VALUE, (long)result);
  __tc_go_on_unwinding(__tc_new_flight(0, 0));
}

void PLAIN(__tc_run_exit_handlers)(void);
void VARIANT(unwinds, __tc_run_exit_handlers)(void) {
  PLAIN(__tc_run_exit_handlers)();
  __tc_require_no_exception();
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
  __tc_require_no_exception();
  if (__tc_pause_unwinding()) result = (void*)__tc_note(EXIT_VALUE);
  if (__tc_threads_clean_up()) {
    __tc_set_note(IGNORES_CANCELLATION, 1);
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
  await_family((thread_t)MAIN_THREAD << __tc_handle_shift());
  ((void (*)(void))end_of_process)();
  return 0;
}

/* Another thread may join `main`, so the waiting is left to a new one. */
void __tc_leave_main(void (*end_of_process)(void)) {
  void* result = finish(0);
  __tc_spawn(outlive_all, (void*)end_of_process);
  __tc_end_thread(result);
}
