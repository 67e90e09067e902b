"""`verify` needs no flag, says `verified` only of a search that has left nothing out, and looks for shallow bugs."""

import unittest

from c_support import SC, CppTest

WAIT = """pthread_mutex_t m; pthread_cond_t c; int ready;
    THREAD(waiter, pthread_mutex_lock(&m); KEYWORD (!ready) pthread_cond_wait(&c, &m); assert(ready);
           pthread_mutex_unlock(&m);)
    THREAD(waker, pthread_mutex_lock(&m); ready = 1; pthread_cond_signal(&c); pthread_mutex_unlock(&m);)
    int main(void) { RUN(waiter, waker); }"""
# The lost update comes first, and far more executions follow than any search gets through.
SHALLOW = """atomic_int first, cells[4];
    THREAD(a, first = first + 1; for (int i = 0; i < 12; i++) cells[(i + (long)arg) % 4] = cells[cells[i % 4] % 4] + i;)
    THREAD(b, for (int i = 0; i < 12; i++) cells[i % 4] = cells[(i + (long)arg) % 4] + 1;)
    int main(void) { RUN(b, b, a, b, b, a, b); assert(first >= LEAST); }"""


class Verify(CppTest):
    def verdict(self, expected, path, *flags):
        result = self.result("verify", path, *flags, status={"verified": 0, "bug": 42, "incomplete": 3}[expected])
        self.assertEqual(result["verdict"], expected)
        self.assertTrue(result["not_covered"])
        return result

    def only_verify_finds(self, cause, path, *flags):
        self.run_tool("count", path, *flags)
        self.assertIn(cause, self.verdict("bug", path, "--save-schedule", "saved", *flags)["bug"])
        self.assertIn(cause, self.result("replay", path, "--schedule", "saved", *flags, status=42)["bug"])

    def test_it_tries_what_the_standards_allow(self):
        self.only_verify_finds("ready", self.program(WAIT), "-DKEYWORD=if")
        self.verdict("verified", self.program(WAIT), "-DKEYWORD=while")
        self.only_verify_finds("assertion", self.program("""atomic_int x;
            int main(void) { int old = 0; assert(atomic_compare_exchange_weak(&x, &old, 1)); }"""))
        self.only_verify_finds("assertion", self.program("""int main(void) {
            void* p = malloc(8); uintptr_t old = (uintptr_t)p; free(p);
            p = malloc(8); assert((uintptr_t)p != old); free(p); }"""))

    def test_it_finds_the_hangs_of_timed_loops_though_it_looks_for_leaks(self):
        path = self.program("""#include <time.h>
            pthread_mutex_t m; pthread_cond_t c; int stop;
            THREAD(worker, pthread_mutex_lock(&m);
              while (!stop) { struct timespec d; clock_gettime(CLOCK_REALTIME, &d); d.tv_sec++;
                              pthread_cond_timedwait(&c, &m, &d); }
              pthread_mutex_unlock(&m);)
            THREAD(stopper, free(malloc(1)); pthread_mutex_lock(&m); stop = STOP; pthread_mutex_unlock(&m);)
            int main(void) { RUN(worker, stopper); }""")
        self.assertIn("spin forever", self.verdict("bug", path, "-DSTOP=0")["bug"])
        self.verdict("verified", path, "-DSTOP=1")

    def test_a_loop_that_its_liberties_make_endless_hides_no_bug(self):
        path = self.program("atomic_int go; int main(void) { while (!go) free(malloc(4)); }")
        self.assertIn("spin forever", self.verdict("bug", path)["bug"])

    def test_a_thread_may_outlive_main(self):
        self.verdict("verified", self.program("""atomic_int go; THREAD(wait, while (!go) {})
            int main(void) { pthread_t t; pthread_create(&t, 0, wait, 0); pthread_detach(t); }"""))

    def test_a_thread_may_be_slow(self):
        self.only_verify_finds("assertion", self.program("""#include <time.h>
            int main(void) { time_t start = time(0); assert(time(0) - start < 60); }"""))

    def test_leaks_and_the_assertions_of_the_library(self):
        leak = self.program("void* p; int main(void) { p = malloc(8); p = 0; }")
        self.only_verify_finds("leak", leak)
        tolerant = self.verdict("verified", leak, "--tolerate", "leaks")
        self.assertIn("--tolerate leaks", " ".join(tolerant["not_covered"]))
        index = "int i = 1; int main() { vector<int> v{1}; v.reserve(4); v[i] = 2; }"
        self.only_verify_finds("p.cpp:1", self.cpp("vector", index))

    def test_plain_data_races_under_every_model_and_volatile_only_under_the_languages(self):
        text = "int data; KIND int flag; THREAD(w, data = 1; flag = 1;) THREAD(r, if (flag) assert(data);)"
        path = self.program(text + "int main(void) { RUN(w, r); }")
        for model in ("sc", "tso"):
            self.only_verify_finds("data race on 'flag'", path, "-DKIND=", "--model", model)
            self.verdict("verified", path, "-DKIND=volatile", "--model", model)
        self.assertIn("--model tso", self.verdict("bug", path, "-DKIND=volatile")["bug"])

    def test_what_is_cut_or_guessed_is_not_verified(self):
        for cause, text, flags in (
                ("--unroll", "atomic_int x; THREAD(w, x = 1;) THREAD(r, while (!x) {}) int main(void) { RUN(w, r); }",
                 ["--no-spin-wait", "--unroll", 2]),
                ("nondet_int", "int main(void) { assert(__VERIFIER_nondet_int() * 3 != 300); }", []),
                ("random", "int main(void) { assert(rand() % 100 != 7); }", []),
                ("no run comes", "int main(void) { __VERIFIER_assume(0); assert(0); }", []),
                ("1023 frees", "int main(void) { for (int i = 0; i < 1030; i++) free(malloc(4)); }", []),
                ("overflow", "long x; int main(void) { x = 2147483647 + 1; }", []),
                ("#pragma omp", "int main(void) {\n#pragma omp parallel\n{} }", []),
                ("does not end", "atomic_uint x; int main(void) { for (;;) x++; }", [])):
            with self.subTest(cause=cause):
                self.assertIn(cause, " ".join(self.verdict("incomplete", self.program(text), *flags)["reasons"]))

    def test_a_bug_of_one_preemption_is_found_in_a_search_that_would_not_end(self):
        path = self.program(SHALLOW)
        self.verdict("bug", path, "-DLEAST=2", "--time", 100)
        self.assertIn("first >=", self.bug_in(path, "-DLEAST=2", "--time", 100, *SC))

    def test_a_limit_says_what_is_known(self):
        output = self.run_tool("verify", self.program(SHALLOW), "-DLEAST=1", "--time", 2, status=3)[0]
        self.assertRegex(output, r"verdict +incomplete\nbecause +the time limit.*\nfinished .*\nsearched .* executions")


if __name__ == "__main__":
    unittest.main()
