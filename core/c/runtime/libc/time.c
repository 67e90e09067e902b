/* Clocks and random numbers. Each thread has its own, so that they order nothing. */
#include "primitives.h"

typedef struct {
  long seconds;
  long fraction;
} moment_t;

#define BILLION 1000000000L
#define START (1000000 * BILLION)

static _Thread_local long elapsed __asm__("<clock>"); /* in nanoseconds */

/* Each look at the clock takes a microsecond. */
long __tc_now(void) { return START + (elapsed += 1000); }

int __tc_time_out(const void* deadline) {
  const moment_t* moment = deadline;
  const long wanted = moment->seconds * BILLION + moment->fraction - START;
  if (elapsed < wanted) elapsed = wanted;
  return ETIMEDOUT;
}

static void split(moment_t* moment, long unit) {
  const long now = __tc_now();
  moment->seconds = now / BILLION;
  moment->fraction = now % BILLION / unit;
}

int clock_gettime(int clock, moment_t* moment) { return split(moment, 1), 0; }
int timespec_get(moment_t* moment, int base) { return split(moment, 1), base; }
int gettimeofday(moment_t* moment, void* zone) { return split(moment, 1000), 0; }
long clock(void) { return (__tc_now() - START) / 1000; }

long time(long* result) {
  const long seconds = __tc_now() / BILLION;
  if (result) *result = seconds;
  return seconds;
}

/* A counter, scrambled. */
int rand_r(unsigned* state) {
  unsigned word = *state += 0x9E3779B9U;
  word = (word ^ word >> 16) * 0x7FEB352DU;
  word = (word ^ word >> 15) * 0x846CA68BU;
  return (int)((word ^ word >> 16) >> 1);
}

static _Thread_local unsigned random_state __asm__("<rand>");

int rand(void) { return rand_r(&random_state); }
long random(void) { return rand(); }
void srand(unsigned seed) { random_state = seed - 1; }
void srandom(unsigned seed) { srand(seed); }
long lrand48(void) { return rand(); }
double drand48(void) { return rand() / 2147483648.0; }
void srand48(long seed) { srand((unsigned)seed); }
