/* Clocks and sleeping. All clocks follow one time, in nanoseconds, but for those of the processor, which only
 * looks move. The monotonic ones begin later than those of the calendar. */
#include "primitives.h"

typedef struct {
  long seconds;
  long fraction;
} moment_t;

#define BILLION 1000000000L
#define START (1000000 * BILLION)
#define LAST_SECOND (9 * BILLION)
#define ONE_LOOK 1000

enum { OF_PROCESS = 2, OF_THREAD = 3 };

/* Where a program only makes deadlines and seeds of the time, no thread can tell what another's clock shows.
 * Each then has its own, which orders nothing. */
long __tc_now(void) {
  const long elapsed = __tc_note(OWN_CLOCK) + ONE_LOOK;
  __tc_set_note(OWN_CLOCK, elapsed);
  return START + elapsed;
}

long __tc_processor_time(void) { return __tc_now() - START; }
void __tc_pass(long span) {}

void __tc_pass_until(long moment) {
  if (__tc_note(OWN_CLOCK) < moment - START) __tc_set_note(OWN_CLOCK, moment - START);
}

/* Otherwise the time is the sum of what the threads have added to it. Each part only grows, so by coherence
 * the sum never goes back along happens-before. A thread adds to a part of its own, so two sleeps do not
 * conflict; only a look conflicts with a sleep, and it does see a difference. */
enum { PARTS = 13, FREE_LOOKS = 2 };
static long parts[PARTS] __asm__("<time>");
static long processor_parts[PARTS] __asm__("<processor time>");

static long sum_of(long* clock) {
  long sum = START;
  for (int part = 0; part < PARTS; ++part) {
    sum += __atomic_load_n(&clock[part], __ATOMIC_RELAXED);
    if (sum < 0) return __LONG_MAX__;
  }
  return sum;
}

/* A loop that watches the clock must end, so looks take time, and after a while ever more of it, up to a
 * second. A worker's first ones are free: it mostly notes just its start and its end, and those would
 * conflict with the looks of all the others. */
static long look_at(long* clock) {
  enum { QUICK_LOOKS = 64, LOOKS_FOR_DOUBLING = 2, MOST_DOUBLINGS = 20 };
  const long looks = __tc_note(LOOKS_AT_CLOCK);
  const long doublings = looks < QUICK_LOOKS ? 0 : (looks - QUICK_LOOKS) / LOOKS_FOR_DOUBLING;
  if (doublings < MOST_DOUBLINGS) __tc_set_note(LOOKS_AT_CLOCK, looks + 1);
  if (looks >= FREE_LOOKS || OWN_NUMBER == MAIN_THREAD)
    __atomic_fetch_add(&clock[OWN_NUMBER % PARTS], (long)ONE_LOOK << doublings, __ATOMIC_RELAXED);
  return sum_of(clock);
}

long VARIANT(measured, __tc_now)(void) { return look_at(parts); }
long VARIANT(measured, __tc_processor_time)(void) { return look_at(processor_parts) - START; }

/* Only a look at the clock can tell that a thread has been slow. A day outlasts any lease, and its
 * milliseconds still fit in an `int`. */
long VARIANT(slow, __tc_now)(void) {
  if (!__tc_note(WAS_HELD_UP) && __tc_whim("the thread is held up for a day")) {
    __tc_set_note(WAS_HELD_UP, 1);
    __tc_elapse(&parts[OWN_NUMBER % PARTS], BILLION * 25 * 60 * 60);
  }
  return look_at(parts);
}

void VARIANT(measured, __tc_pass)(long span) {
  if (span > 0) __tc_elapse(&parts[OWN_NUMBER % PARTS], span);
}

void VARIANT(measured, __tc_pass_until)(long moment) { __tc_pass(moment - sum_of(parts)); }

static long nanoseconds_of(const moment_t* moment) {
  const long seconds = moment->seconds;
  return seconds < 0 ? 0 : (seconds < LAST_SECOND ? seconds : LAST_SECOND) * BILLION + moment->fraction;
}

int __tc_judge_deadline(const void* deadline) {
  const moment_t* moment = deadline;
  if (moment->fraction < 0 || moment->fraction >= BILLION) return MALFORMED;
  return moment->seconds >= LAST_SECOND ? NEVER_COMES : COMES;
}

static long lag_of(int clock) {
  enum { COARSE_REAL_TIME = 5, REAL_TIME_ALARM = 8, ATOMIC_TIME = 11 };
  return clock == REAL_TIME || clock == COARSE_REAL_TIME || clock == REAL_TIME_ALARM || clock == ATOMIC_TIME
             ? 0
             : START / 10 * 9;
}

long __tc_time_on(int clock) {
  return clock == OF_PROCESS || clock == OF_THREAD ? __tc_processor_time() : __tc_now() - lag_of(clock);
}

/* A look of the C++ library, which only makes a deadline and sees whether that has come. It takes no time,
 * and it passes through the thread's own clock, so that a round that times out is idle as it is there
 * (core/automaton/rounds/spin_sites.cpp). */
long __tc_look_for_deadline(int clock) {
  __tc_set_note(OWN_CLOCK, sum_of(parts));
  return __tc_note(OWN_CLOCK) - lag_of(clock);
}

int __tc_time_out(int clock, const void* deadline) {
  return __tc_pass_until(nanoseconds_of(deadline) + lag_of(clock)), ETIMEDOUT;
}

static int is_clock(int clock) { return clock >= 0 && clock <= 11 && clock != 10; }

static void split(moment_t* moment, long now, long unit) {
  moment->seconds = now / BILLION;
  moment->fraction = now % BILLION / unit;
}

int clock_gettime(int clock, moment_t* moment) {
  if (!is_clock(clock)) return errno = EINVAL, -1;
  return split(moment, __tc_time_on(clock), 1), 0;
}

int clock_getres(int clock, moment_t* resolution) {
  if (!is_clock(clock)) return errno = EINVAL, -1;
  if (resolution) split(resolution, 1, 1);
  return 0;
}

int timespec_get(moment_t* moment, int base) { return base == 1 ? (split(moment, __tc_now(), 1), base) : 0; }
int gettimeofday(moment_t* moment, void* zone) { return split(moment, __tc_now(), 1000), 0; }
unsigned long __tc_time_stamp(void) { return (unsigned long)__tc_now(); }
long clock(void) { return __tc_processor_time() / 1000; }
double difftime(long end, long start) { return (double)(end - start); }

long time(long* result) {
  const long seconds = __tc_now() / BILLION;
  if (result) *result = seconds;
  return seconds;
}

/* In a program that can tell. In any other, a sleep does nothing. */
static int sleep_on(int clock, const moment_t* moment, int is_absolute) {
  if (__tc_judge_deadline(moment) == MALFORMED || moment->seconds < 0) return EINVAL;
  if (is_absolute)
    __tc_time_out(clock, moment);
  else
    __tc_pass(nanoseconds_of(moment));
  return 0;
}

unsigned VARIANT(sleeps, sleep)(unsigned seconds) { return __tc_pass(seconds * BILLION), 0; }
int VARIANT(sleeps, usleep)(unsigned microseconds) { return __tc_pass(microseconds * 1000L), 0; }
int VARIANT(sleeps, thrd_sleep)(const moment_t* span, void* rest) {
  return sleep_on(MONOTONIC, span, 0) == 0 ? 0 : -2;
}

int VARIANT(sleeps, nanosleep)(const moment_t* span, void* rest) {
  return sleep_on(MONOTONIC, span, 0) == 0 ? 0 : (errno = EINVAL, -1);
}

int VARIANT(sleeps, clock_nanosleep)(int clock, int flags, const moment_t* moment, void* rest) {
  return is_clock(clock) && clock != OF_THREAD ? sleep_on(clock, moment, flags & 1) : EINVAL;
}
