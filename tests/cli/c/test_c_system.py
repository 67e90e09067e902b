"""Futexes, cancellation, the harmless calls, and the flags for code that races on purpose."""

import unittest

from c_support import CTest

FUTEX = """#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>
atomic_int word;
#define WAIT(value, time) syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, value, time, NULL, 0)
#define WAKE(number) syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, number)
"""
WAITER = """pthread_mutex_t m; pthread_cond_t c; int cleaned;
    void release(void* held) { cleaned++; pthread_mutex_unlock(held); }
    THREAD(waiter, pthread_mutex_lock(&m); pthread_cleanup_push(release, &m);
           for (;;) pthread_cond_wait(&c, &m); pthread_cleanup_pop(0);)
    int main(void) { pthread_t t; void* result; pthread_create(&t, 0, waiter, 0); %s
        pthread_join(t, &result); assert(result == PTHREAD_CANCELED && cleaned == 1); pthread_mutex_lock(&m); }"""


class System(CTest):
    def deadlocks(self, text, *flags):
        self.assertIsNotNone(self.result("count", self.program(text), *flags, status=42).get("deadlock"))

    def is_clean(self, text, *flags):
        for model in ("sc", "rc11"):
            result = self.result("count", self.program(text), "--model", model, *flags)
            self.assertGreater(int(result["executions"]), 0)
            self.assertIsNone(result["hang"])

    def test_a_futex_wakes_only_those_that_wait_and_only_so_many(self):
        text = FUTEX + "THREAD(a, while (!word) WAIT(0, NULL);) THREAD(b, %s) int main(void) { RUN(a, a, b); }"
        self.is_clean(text % "word = 1; WAKE(2);")
        self.deadlocks(text % "word = 1; WAKE(1);")
        self.deadlocks(text % "WAKE(2); word = 1;")

    def test_a_wait_on_a_futex_may_time_out_or_wake_for_no_reason(self):
        text = FUTEX + """THREAD(a, struct timespec span = {1, 0}; %s) THREAD(b, word = 1; WAKE(1);)
            int main(void) { RUN(a, b); }"""
        self.is_clean(text % "while (!word) WAIT(0, &span);")
        self.fails("errno != ETIMEDOUT", text % "WAIT(0, &span); assert(errno != ETIMEDOUT);")
        self.is_clean(text % "WAIT(0, NULL); assert(word);")
        self.fails("assertion failed: word", text % "WAIT(0, NULL); assert(word);", "--spurious")

    def test_a_request_ends_a_wait_and_runs_the_handlers(self):
        self.is_clean(WAITER % "pthread_cancel(t);")
        self.deadlocks(WAITER % "")
        self.deadlocks(WAITER % "pthread_mutex_lock(&m); pthread_cancel(t);")

    def test_a_thread_is_cancelled_only_at_its_points_and_if_it_allows_that(self):
        text = """#include <unistd.h>
            int steps; sem_t never; THREAD(a, %s steps++; %s; steps++;)
            int main(void) { pthread_t t; pthread_create(&t, 0, a, 0); pthread_cancel(t); pthread_join(t, 0);
                             assert(steps == %d); }"""
        self.counts(1, text % ("", "sched_yield()", 2))
        self.fails("steps == 2", text % ("", "usleep(1)", 2))
        self.counts(1, text % ("pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, 0);", "pthread_testcancel()", 2))
        self.is_clean(text % ("", "sem_wait(&never)", 1))
        self.is_clean(text % ("", "for (;;) sleep(1)", 1))
        asynchronous = self.program(text % ("pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, 0);", "", 2))
        self.assertIn("asynchronous cancellation", self.refusal("count", asynchronous))

    def test_harmless_calls_add_no_execution(self):
        self.counts(2, """#include <poll.h>
            #include <signal.h>
            #include <sys/prctl.h>
            #include <unistd.h>
            atomic_int x; void handle(int number) { x = 5; }
            THREAD(a, sigset_t all; sigfillset(&all); pthread_sigmask(SIG_BLOCK, &all, 0); prctl(PR_SET_NAME, "a");
                   signal(SIGINT, handle); poll(0, 0, 5); x++;)
            int main(void) { assert(sysconf(_SC_NPROCESSORS_ONLN) == 2); RUN(a, a); assert(x == 2); }""")

    def test_a_refusal_advises_what_can_be_done(self):
        of_system = self.refusal("count", self.program('int main(void) { fopen("a", "r"); }'))
        self.assertRegex(of_system, "'fopen'(.|\n)*no model")
        self.assertNotIn("Name the file", of_system)
        self.assertIn("Name the file",
                      self.refusal("count", self.program("int mine(void); int main(void) { mine(); }")))

    def test_volatile_words_may_be_relaxed_atomics(self):
        text = """volatile int ready; int data; THREAD(a, data = 1; __sync_synchronize(); ready = 1;)
            THREAD(b, if (ready) { %s; assert(data); }) int main(void) { RUN(a, b); }"""
        self.fails("race on 'ready'", text % "__sync_synchronize()", "--model", "rc11")
        self.counts(2, text % "__sync_synchronize()", "--model", "rc11", "--volatile-relaxed")
        self.fails("race on 'data'", text % "", "--model", "rc11", "--volatile-relaxed")

    def test_one_allowed_race_hides_no_other(self):
        text = """struct stats { int hits, misses; } *stats; int total;
            THREAD(a, stats->hits++; %s) int main(void) { stats = calloc(1, sizeof *stats); RUN(a, a); }"""
        for name in ("hits", "stats.hits"):
            self.counts(4, text % "", "--model", "rc11", "--allow-race", name)
        self.fails("misses", text % "stats->misses++;", "--model", "rc11", "--allow-race", "hits")
        self.counts(8, text % "total = 1;", "--allow-race", "hits", "--allow-race", "total", "--model", "tso")
        self.assertIn("--allow-race hist", self.refusal("count", self.program(text % ""), "--allow-race", "hist"))

    def test_an_allowed_race_is_as_weak_as_relaxed_atomics(self):
        self.fails("data", """int flag, data; THREAD(a, data = 1; flag = 1;) THREAD(b, assert(!flag || data);)
            int main(void) { RUN(a, b); }""", "--model", "rc11", "--allow-race", "flag", "--allow-race", "data")


if __name__ == "__main__":
    unittest.main()
