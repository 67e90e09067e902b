/* What a program asks of the system, or tells it, on the side. The machine has two processors, and no signal
 * is ever sent. */
#include "primitives.h"

int usleep(unsigned microseconds);
void* memset(void* to, int byte, size_t bytes);
char* strcpy(char* to, const char* from);
char* strdup(const char* text);

enum { PROCESSORS = 2, PAGE = 4096, CACHE_LINE = 64, USER = 1000 };

#define MEMORY (16L << 30)

int get_nprocs(void) { return PROCESSORS; }
int get_nprocs_conf(void) { return PROCESSORS; }
int getpagesize(void) { return PAGE; }
int sched_getcpu(void) { return 0; }
int getcpu(unsigned* processor, unsigned* node) {
  return processor && (*processor = 0), node && (*node = 0), 0;
}
int gettid(void) { return (int)OWN_NUMBER; }
int getppid(void) { return 0; }
int getuid(void) { return USER; }
int geteuid(void) { return USER; }
int getgid(void) { return USER; }
int getegid(void) { return USER; }

int sched_getaffinity(int thread, size_t bytes, unsigned long* set) {
  memset(set, 0, bytes);
  return *set = (1 << PROCESSORS) - 1, 0;
}
int pthread_getaffinity_np(thread_t thread, size_t bytes, unsigned long* set) {
  return sched_getaffinity(0, bytes, set);
}
int __sched_cpucount(size_t bytes, const unsigned long* set) {
  int count = 0;
  for (size_t word = 0; word < bytes / sizeof *set; ++word)
    for (unsigned long bits = set[word]; bits != 0; bits &= bits - 1) ++count;
  return count;
}
int pthread_getschedparam(thread_t thread, int* policy, int* priority) { return *policy = *priority = 0; }

char* getcwd(char* text, size_t room) {
  if (!text) return strdup("/");
  return room < 2 ? (errno = room == 0 ? EINVAL : ERANGE, (char*)0) : strcpy(text, "/");
}

int gethostname(char* text, size_t room) {
  return room < sizeof "localhost" ? (errno = EINVAL, -1) : (strcpy(text, "localhost"), 0);
}

int uname(char (*fields)[65]) {
  static const char* const words[] = {"Linux", "localhost", "6.1.0", "#1", "x86_64", ""};
  for (int field = 0; field < 6; ++field) strcpy(fields[field], words[field]);
  return 0;
}

int getrlimit(int resource, unsigned long* limits) {
  enum { STACK = 3, OPEN_FILES = 7 };
  limits[0] = resource == STACK ? 8 << 20 : resource == OPEN_FILES ? 1024 : ~0UL;
  return limits[1] = ~0UL, 0;
}

int sysinfo(unsigned long* facts) {
  enum { BYTES = 112, ALL_MEMORY = 4, FREE_MEMORY = 5, UNIT = 13 };
  memset(facts, 0, BYTES);
  facts[ALL_MEMORY] = facts[FREE_MEMORY] = MEMORY;
  return *(unsigned*)&facts[UNIT] = 1, 0;
}

int getrusage(int whose, void* usage) {
  enum { BYTES = 144 };
  return memset(usage, 0, BYTES), 0;
}

/* The names have glibc's numbers. */
long sysconf(int name) {
  switch (name) {
  case 2: return 100;  /* ticks of the clock */
  case 4: return 1024; /* open files */
  case 30: return PAGE;
  case 75: return 16384; /* the least stack */
  case 83:
  case 84: return PROCESSORS;
  case 85:
  case 86: return MEMORY / PAGE;
  case 190: return CACHE_LINE;
  default: return __tc_refuse("this question to sysconf"), -1;
  }
}

int prctl(int option, ...) {
  enum {
    SET_NAME = 15,
    SET_TIMER_SLACK = 29,
    SET_NO_HUGE_PAGES = 41,
    GET_NO_HUGE_PAGES = 42,
    NAME_MAPPING = 0x53564D41
  };
  if (option == SET_NO_HUGE_PAGES || option == GET_NO_HUGE_PAGES || option == NAME_MAPPING)
    return errno = EINVAL, -1;
  if (option != SET_NAME && option != SET_TIMER_SLACK)
    __tc_refuse("prctl for anything but names, huge pages and timer slack");
  return 0;
}

int poll(void* files, unsigned long count, int milliseconds) {
  if (count != 0 || milliseconds < 0) __tc_refuse("poll for anything but a sleep");
  return usleep(1000U * (unsigned)milliseconds), 0;
}

static int sleep_in_select(int count, const long* span, long in_a_second) {
  if (count < 0 || (span && (span[0] < 0 || span[1] < 0))) return errno = EINVAL, -1;
  if (count != 0 || !span) return __tc_refuse("select for anything but a sleep"), -1;
  return usleep((unsigned)(1000000 * span[0] + span[1] / (in_a_second / 1000000))), 0;
}

int select(int count, void* in, void* out, void* other, const long* span) {
  return sleep_in_select(count, span, 1000000);
}
int pselect(int count, void* in, void* out, void* other, const long* span, const void* mask) {
  return sleep_in_select(count, span, 1000000000);
}

/* Of a set of signals, only the first word is in use. */
static int is_signal(int number) { return (number > 0 && number <= 64) || (errno = EINVAL, 0); }
int sigemptyset(unsigned long* set) { return *set = 0, 0; }
int sigfillset(unsigned long* set) { return *set = ~0UL, 0; }
int sigaddset(unsigned long* set, int signal) {
  return is_signal(signal) ? (*set |= 1UL << (signal - 1), 0) : -1;
}
int sigdelset(unsigned long* set, int signal) {
  return is_signal(signal) ? (*set &= ~(1UL << (signal - 1)), 0) : -1;
}
int sigismember(const unsigned long* set, int signal) {
  return is_signal(signal) ? (int)(*set >> (signal - 1) & 1) : -1;
}

static int may_handle(int signal) {
  enum { KILL = 9, STOP = 19 };
  return is_signal(signal == KILL || signal == STOP ? 0 : signal);
}

/* Nothing is kept, so what there was before is always the default. */
int sigaction(int signal, const void* action, void* old) {
  enum { BYTES = 152 };
  if (!(action ? may_handle(signal) : is_signal(signal))) return -1;
  if (old) memset(old, 0, BYTES);
  return 0;
}
long signal(int number, void* handler) { return may_handle(number) ? 0 : -1; }
long __sysv_signal(int number, void* handler) { return signal(number, handler); }

int pthread_sigmask(int how, const void* set, unsigned long* old) {
  return set && (how < 0 || how > 2) ? EINVAL : old ? sigemptyset(old) : 0;
}
int sigprocmask(int how, const void* set, unsigned long* old) {
  return pthread_sigmask(how, set, old) == 0 ? 0 : (errno = EINVAL, -1);
}
