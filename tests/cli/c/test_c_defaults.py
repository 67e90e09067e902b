"""What a program gets without a flag: its language's model, its assertions, and a word on all that is left out."""

import unittest

from c_support import SC, CppTest
from support import example

PUBLISH = """int data; atomic_int flag; THREAD(w, data = 1; atomic_store_explicit(&flag, 1, ORDER);)
    THREAD(r, if (flag) assert(data);) int main(void) { RUN(w, r); }"""


class Models(CppTest):
    def test_c_runs_under_its_own_model(self):
        path = self.program(PUBLISH)
        self.assertIn("data race on 'data'", self.bug_in(path, "-DORDER=memory_order_relaxed"))
        self.assertEqual(self.result("count", path, "-DORDER=memory_order_release")["model"], "rc20")
        self.assertEqual(self.count(path, "-DORDER=memory_order_relaxed", *SC), 2)
        self.assertEqual(self.result("count", path, "-DORDER=memory_order_relaxed", "--sv-comp")["model"], "sc")

    def test_a_translation_keeps_its_count(self):
        for path in (example("litmus/sb.conc"),
                     self.file("wraps.conc", "shared x; thread a[2] { x = x + 9223372036854775807 + 2; }")):
            twin = self.file("twin.c", self.run_tool("translate", path)[0])
            self.assertEqual(self.count(twin), self.count(path))
            self.assertEqual(self.count(twin, "--model", "rc20"), self.count(path, "--model", "rc20"))

    def test_an_estimate_of_locks_and_conditions_is_that_under_sc(self):
        command = "estimate", example("c/bounded_buffer.c"), "--no-exact", "--trials", 8, "--budget", 3
        self.assertEqual(self.result(*command)["estimate"], self.result(*command, *SC)["estimate"])

    def test_an_estimator_that_goes_from_graph_to_graph_sees_no_false_race(self):
        for model in ("rc11", "rc20"):
            for seed in (1, 2, 3):
                self.run_tool("estimate", example("c/treiber_stack.c"), "-DN=5", "--model", model, "--algorithm", "se",
                              "--trials", 300, "--seed", seed, "--jobs", 1)

    def test_a_race_names_its_bit_fields(self):
        bug = self.bug_in(self.program("""struct { unsigned low : 3, high : 9; } s; int seen;
            THREAD(w, s.high = 1;) THREAD(r, seen = s.low;) int main(void) { RUN(w, r); }"""))
        self.assertIn("of 'high'", bug)
        self.assertIn("of 'low'", bug)

    def test_only_a_race_of_volatile_accesses_names_x86(self):
        path = self.program("KIND int flag; THREAD(w, flag = 1;) int main(void) { RUN(w, w); }")
        self.assertIn("relies on x86, which is --model tso", self.bug_in(path, "-DKIND=volatile"))
        self.assertNotIn("x86", self.bug_in(path, "-DKIND="))

    def test_a_block_races_with_its_allocation_if_its_address_passes_weakly(self):
        text = """_Atomic(atomic_int*) shown; THREAD(w, atomic_store_explicit(&shown, calloc(1, 4), STORE);)
            THREAD(r, atomic_int* p = atomic_load_explicit(&shown, LOAD); if (p) *p = 1;)
            int main(void) { RUN(w, r); }"""
        orders = "-DSTORE=memory_order_{} -DLOAD=memory_order_{}".format
        self.counts(2, text, *orders("release", "acquire").split())
        for weak in (orders("relaxed", "acquire"), orders("release", "relaxed")):
            self.fails(".lifetime", text, *weak.split())
        self.fails(".lifetime", """union { uint64_t word; uint32_t half[2]; } u;
            #define HALF(which) (uint64_t)__atomic_load_n(&u.half[which], __ATOMIC_RELAXED)
            THREAD(w, __atomic_store_n(&u.word, (uint64_t)malloc(4), __ATOMIC_RELEASE);)
            THREAD(r, uint64_t high = HALF(1); if (high) *(int*)(high << 32 | HALF(0)) = 1;)
            int main(void) { RUN(w, r); }""")

    def test_a_write_that_ends_a_wait_may_race_with_it(self):
        text = """sem_t s; atomic_int x;
            THREAD(a, atomic_store_explicit(&x, 1, memory_order_relaxed); sem_init(&s, 0, 1);)
            THREAD(b, sem_wait(&s); atomic_load_explicit(&x, memory_order_relaxed);) int main(void) { RUN(a, b); }"""
        self.assertIn("data race on 's", self.bug_in(self.program(text), "--engine", "memo"))
        self.counts(2, text, "--allow-races")
        self.counts(2, text, "--model", "pso")
        for model in ("sc", "tso"):
            self.assertIn("data race on 's", self.result("verify", "p.c", "--model", model, status=42)["bug"])

    def test_a_thread_may_wait_at_the_last_write_though_a_stale_one_would_let_it_go_on(self):
        text = """pthread_rwlock_t r; THREAD(writer, pthread_rwlock_wrlock(&r); UNLOCK;)
            THREAD(reader, pthread_rwlock_rdlock(&r); pthread_rwlock_unlock(&r);)
            int main(void) { pthread_rwlockattr_t a; pthread_rwlockattr_init(&a);
              pthread_rwlockattr_setkind_np(&a, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
              pthread_rwlock_init(&r, &a); pthread_t t; BEFORE;
              pthread_create(&t, 0, writer, 0); pthread_create(&t, 0, reader, 0); pthread_create(&t, 0, reader, 0); }"""
        for flags in (["-DBEFORE=", "-DUNLOCK=pthread_rwlock_unlock(&r)"], ["-DBEFORE=", "-DUNLOCK="],
                      ["-DBEFORE=pthread_rwlock_rdlock(&r)", "-DUNLOCK="]):
            results = [self.result("count", self.program(text), "--engine", engine, *flags, status=None)
                       for engine in ("memo", "trust")]
            self.assertEqual(*[(each["executions"], each["deadlock"] is None) for each in results], flags)


class Flags(CppTest):
    def test_ndebug_silences_no_assertion(self):
        path = self.program("int main(void) { assert(0); }")
        for flags in (["--", "-O2", "-DNDEBUG"], ["-DNDEBUG"], ["--", "-D", "NDEBUG=1", "-w"], ["--", "-Wp,-DNDEBUG"]):
            self.assertIn("NDEBUG", self.run_tool("count", path, *flags, status=42)[1])

    def test_openmp_is_not_dropped_in_silence(self):
        path = self.program("int main(void) {\n#pragma omp parallel\n{} }")
        for flags in ([], ["--", "-w"]):
            self.assertRegex(self.run_tool("count", path, *flags)[1], r"p\.c:2.*#pragma omp.*-fopenmp")

    def test_a_bound_that_cuts_every_run_is_a_limit(self):
        path = self.program("atomic_int x; int main(void) { for (int i = 0; i < 5; i++) x++; }")
        for command in ("count", "estimate", "outcomes"):
            self.assertIn("raise it", self.run_tool(command, path, "--unroll", 2, status=3)[0])
            self.run_tool(command, path, "--unroll", 6)

    def test_an_endless_loop_is_named_and_hides_no_deadlock(self):
        path = self.program("""pthread_mutex_t a, b; atomic_uint rounds;
            THREAD(worker, for (;;) { if (rounds++ == 1) { pthread_mutex_lock(&a); pthread_mutex_lock(&b);
                                                          pthread_mutex_unlock(&b); pthread_mutex_unlock(&a); } })
            THREAD(other, pthread_mutex_lock(&b); pthread_mutex_lock(&a);
                          pthread_mutex_unlock(&a); pthread_mutex_unlock(&b);)
            int main(void) { RUN(worker, other); }""")
        output, errors = self.run_tool("count", path, status=42)
        self.assertIn("deadlock", output)
        self.assertRegex(errors, r"p\.c:2: this loop does not end")


if __name__ == "__main__":
    unittest.main()
