"""Cancellation points, clocks and errors are as POSIX has them, and as a native run shows them."""

import unittest

from c_support import NativeTest

ERRORS = """#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
#define TRY(call) (errno = 0, mix(call), mix(errno))
int pthread_cond_clockwait(), sem_clockwait(), pthread_mutex_clocklock(), pthread_rwlock_clockwrlock();
int main(void) {
  struct timespec past = {0, 0}; pthread_cond_t c = PTHREAD_COND_INITIALIZER; pthread_mutex_t m; sem_t s; sigset_t set;
  pthread_mutexattr_t kind; pthread_condattr_t clock; pthread_attr_t thread; int words[2] = {0};
  pthread_rwlock_t rw = PTHREAD_RWLOCK_INITIALIZER; clockid_t id; struct sigaction action = {0};
  for (int type = 1; type <= 2; type++) {
    pthread_mutexattr_init(&kind); pthread_mutexattr_settype(&kind, type); pthread_mutex_init(&m, &kind);
    TRY(pthread_cond_wait(&c, &m)); TRY(pthread_cond_timedwait(&c, &m, &past)); pthread_mutex_lock(&m); }
  pthread_condattr_init(&clock); pthread_attr_init(&thread); sigemptyset(&set);
  TRY(pthread_condattr_setclock(&clock, CLOCK_THREAD_CPUTIME_ID)); TRY(pthread_condattr_setclock(&clock, 1));
  pthread_condattr_getclock(&clock, &id); mix(id); TRY(pthread_attr_setstacksize(&thread, 100));
  TRY(sem_init(&s, 0, INT_MAX + 1u)); sem_init(&s, 0, 0); TRY(sem_clockwait(&s, 2, &past));
  TRY(pthread_cond_clockwait(&c, &m, 2, &past)); TRY(pthread_mutex_clocklock(&m, 2, &past));
  TRY(pthread_rwlock_clockwrlock(&rw, 2, &past)); TRY(clock_nanosleep(CLOCK_THREAD_CPUTIME_ID, 0, &past, 0));
  TRY(sigaddset(&set, 0)); TRY(sigismember(&set, 65)); TRY(sigaction(SIGKILL, &action, 0));
  TRY(signal(SIGSTOP, SIG_IGN) == SIG_ERR); TRY(pthread_sigmask(9, &set, 0)); TRY(sigprocmask(9, &set, 0));
  TRY(select(0, 0, 0, 0, &(struct timeval){-1, 0})); TRY(syscall(SYS_futex, (char*)words + 1, FUTEX_WAKE, 1));
  FINISH; }"""
MORE = """#include <limits.h>
#include <linux/futex.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>
int pthread_cond_clockwait(), sem_clockwait();
pthread_mutex_t m; pthread_cond_t c; sem_t s; pthread_t t; void* result; struct timespec never = {LONG_MAX}, soon;
void release(void* held) { pthread_mutex_unlock(held); }
"""
CANCELLED = MORE + """THREAD(a, pthread_mutex_lock(&m); pthread_cleanup_push(release, &m); %s; pthread_cleanup_pop(1);)
    int main(void) { pthread_create(&t, 0, a, 0); pthread_cancel(t); pthread_join(t, &result); pthread_mutex_lock(&m);
                     assert((result == PTHREAD_CANCELED) == %d); }"""


class Posix(NativeTest):
    def passes(self, text, *flags):
        self.assertGreater(self.count(self.program(text), *flags), 0, text)

    def test_errors_equal_those_of_a_native_run(self):
        self.agrees_with_native_run("p.c", ERRORS)

    def test_each_wait_is_a_point(self):
        for wait in ("for (;;) select(0, 0, 0, 0, &(struct timeval){0, 9})", "pause()", "sem_timedwait(&s, &never)",
                     "for (;;) thrd_sleep(&soon, 0)", "pthread_cond_timedwait(&c, &m, &never)",
                     "pthread_cond_clockwait(&c, &m, 1, &never)", "for (;;) sem_clockwait(&s, 1, &soon)",
                     "cnd_wait((cnd_t*)&c, (mtx_t*)&m)"):
            self.passes(CANCELLED % (wait, 1))

    def test_output_may_be_a_point(self):
        for output in ('fprintf(stderr, "a")', 'puts("a")', "fflush(stdout)"):
            self.fails("== 0", CANCELLED % ("pthread_cancel(pthread_self()); " + output, 0))
            self.fails("== 1", CANCELLED % ("pthread_cancel(pthread_self()); " + output, 1))
        self.passes(CANCELLED % ('char text[2]; sprintf(text, "a")', 0))

    def test_a_request_may_come_too_late_for_a_wait_that_is_over(self):
        text = MORE + """int waits; THREAD(a, pthread_mutex_lock(&m); pthread_cleanup_push(release, &m); waits = 1; %s;
                                           waits = 0; pthread_cleanup_pop(1);)
            int main(void) { pthread_create(&t, 0, a, 0); pthread_mutex_lock(&m); __VERIFIER_assume(waits); %s
                pthread_cancel(t); pthread_mutex_unlock(&m); pthread_join(t, &result); assert(result); }"""
        self.passes(text % ("pthread_cond_wait(&c, &m)", ""))
        self.fails("result", text % ("pthread_cond_wait(&c, &m)", "pthread_cond_signal(&c);"))
        self.fails("result", text % ("pthread_cond_timedwait(&c, &m, &soon)", ""))

    def test_a_thread_that_exits_takes_no_request(self):
        text = MORE + """pthread_key_t key; int done; void clean(void* unused) { usleep(1); done++; }
            THREAD(a, pthread_setspecific(key, &key); pthread_cleanup_push(clean, 0); pthread_cancel(pthread_self());
                   pthread_exit(&key); pthread_cleanup_pop(0);)
            int main(void) { pthread_key_create(&key, clean); pthread_create(&t, 0, a, 0); pthread_join(t, &result);
                             assert(done == 2 && result == &key); }"""
        self.counts(1, text)

    def test_a_deadline_is_read_on_the_clock_of_its_wait(self):
        text = MORE + """int main(void) { pthread_condattr_t kind; pthread_condattr_init(&kind); struct timespec now;
            pthread_condattr_setclock(&kind, %s); pthread_cond_init(&c, &kind); pthread_mutex_lock(&m); int word = 0;
            clock_gettime(CLOCK_MONOTONIC, &soon); soon.tv_sec += 2; %s; clock_gettime(CLOCK_MONOTONIC, &now);
            assert(now.tv_sec == soon.tv_sec); }"""
        for wait in ("pthread_cond_timedwait(&c, &m, &soon)", "sem_clockwait(&s, CLOCK, &soon)",
                     "clock_nanosleep(CLOCK, TIMER_ABSTIME, &soon, 0)",
                     "syscall(SYS_futex, &word, FUTEX_WAIT_BITSET | (CLOCK ? 0 : 256), 0, &soon, 0, -1)"):
            self.passes(text % ("CLOCK", wait), "-DCLOCK=1")
            self.fails("now.tv_sec", text % ("CLOCK", wait), "-DCLOCK=0")

    def test_a_private_futex_is_not_the_shared_one(self):
        text = MORE + """atomic_int word; THREAD(a, while (!word) syscall(SYS_futex, &word, FUTEX_WAIT | %d, 0, 0);)
            THREAD(b, word = 1; syscall(SYS_futex, &word, FUTEX_WAKE | %d, 1);) int main(void) { RUN(a, b); }"""
        self.passes(text % (0, 0))
        for flags in ((0, 128), (128, 0)):
            self.assertTrue(self.result("count", self.program(text % flags), status=42)["deadlock"])

    def test_a_timed_writer_keeps_readers_out_if_the_lock_prefers_writers(self):
        text = MORE + """pthread_rwlock_t lock; THREAD(a, pthread_rwlock_timedwrlock(&lock, &soon);)
            int main(void) { pthread_rwlockattr_t kind; pthread_rwlockattr_init(&kind);
                pthread_rwlockattr_setkind_np(&kind, %d); pthread_rwlock_init(&lock, &kind);
                pthread_rwlock_rdlock(&lock);
                pthread_create(&t, 0, a, 0); assert(!pthread_rwlock_tryrdlock(&lock)); pthread_join(t, 0); }"""
        self.passes(text % 0)
        self.fails("tryrdlock", text % 2)


if __name__ == "__main__":
    unittest.main()
