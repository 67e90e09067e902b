/* Random numbers. Each thread has its own, so that they order nothing. */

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

/* POSIX fixes this generator. */
static _Thread_local unsigned long state_of_48_bits __asm__("<rand48>");

static unsigned long next_48_bits(void) {
  return state_of_48_bits = (state_of_48_bits * 0x5DEECE66DUL + 11) % (1UL << 48);
}

long lrand48(void) { return (long)(next_48_bits() >> 17); }
long mrand48(void) { return (int)(next_48_bits() >> 16); }
double drand48(void) { return (double)next_48_bits() / (double)(1UL << 48); }
void srand48(long seed) { state_of_48_bits = (unsigned long)(unsigned)seed << 16 | 0x330E; }

long getrandom(unsigned char* bytes, unsigned long length, unsigned flags) {
  for (unsigned long at = 0; at < length; ++at) bytes[at] = (unsigned char)rand();
  return (long)length;
}
int getentropy(unsigned char* bytes, unsigned long length) { return getrandom(bytes, length, 0), 0; }
