"""The bugs that a C program can hide in its loops, its bytes and its use of POSIX."""

import unittest

from c_support import HANGS, SC, CTest

LOCK = "#define LOCK pthread_mutex_lock(&m)\n#define UNLOCK pthread_mutex_unlock(&m)\n#line 1\n"


class Spins(CTest):
    def test_a_retry_with_a_weaker_order_is_not_dropped(self):
        text = """int data; atomic_int ready;
            THREAD(w, data = 1; atomic_store_explicit(&ready, 1, memory_order_release);)
            THREAD(r, int seen = atomic_load_explicit(&ready, memory_order_acquire);
                   while (!seen) seen = atomic_load_explicit(&ready, RETRY); assert(data);)
            int main(void) { RUN(w, r); }"""
        self.counts(1, text, "-DRETRY=memory_order_acquire")
        self.assertEqual(self.count("p.c", "--model", "rc11", "-DRETRY=memory_order_acquire"), 1)
        self.fails("data", text, "--model", "rc11", "-DRETRY=memory_order_relaxed")

    def test_a_forgotten_unlock_is_a_hang(self):
        text = """atomic_int held; void* t(void* arg) {
            while (atomic_exchange(&held, 1)) {} RELEASE; return 0; } int main(void) { RUN(t, t); }"""
        for flags in (["--engine", "memo"], ["--engine", "trust"], ["--model", "rc11"], ["--model", "tso"]):
            hang = self.result("count", self.program(text), "-DRELEASE=", *HANGS, *flags)["hang"]
            self.assertRegex(hang["where"], r"p\.c:2$")
            self.assertTrue(hang["schedule"])
            self.assertIsNone(self.result("count", "p.c", "-DRELEASE=held=0", *flags)["hang"])
        self.fails("p.c:2", text, "-DRELEASE=")
        self.counts(2, text, "-DRELEASE=held=0")

    def test_a_loop_on_a_local_copy_hangs(self):
        text = "atomic_int x; THREAD(w, x = 1;) THREAD(r, int copy = x; while (!copy) {}) int main(void) { RUN(w, r); }"
        for flags in ([], ["--engine", "trust"], ["--equivalence", "reads-from", *SC]):
            result = self.result("count", self.program(text), *HANGS, *flags)
            self.assertEqual(result["executions"], "1")
            self.assertIsNotNone(result["hang"], flags)


class Bytes(CTest):
    def test_a_word_and_its_halves(self):
        shared = "union { uint64_t word; uint32_t half[2]; } u;"
        # The halves alone are independent. An atomic access to both makes them one location.
        halves = "THREAD(t, __atomic_store_n(&u.half[(long)arg & 1], 1, __ATOMIC_SEQ_CST);)"
        self.counts(1, shared + halves + "int main(void) { RUN(t, t); assert(u.word == 0x100000001); }")
        self.counts(6, shared + halves + "THREAD(r, __atomic_load_n(&u.word, __ATOMIC_SEQ_CST);)"
                                         "int main(void) { RUN(t, t, r); }")

    def test_an_atomic_word_is_never_torn_and_a_plain_one_may_be(self):
        text = """union { uint64_t word; uint32_t half[2]; } u; THREAD(w, WRITE;)
            THREAD(r, uint32_t low = u.half[0]; assert(u.half[1] >= low);) int main(void) { RUN(w, r); }"""
        self.counts(3, text, "-DWRITE=__atomic_store_n(&u.word, -1, __ATOMIC_SEQ_CST)", *SC)
        self.fails("assertion", text, "-DWRITE=u.word = -1", *SC)

    def test_the_unused_part_of_a_local_costs_no_events(self):
        self.counts(1, "int main(void) { long many[3000000]; many[7] = 2; assert(many[7] == 2); }")

    def test_an_index_reaches_no_other_block(self):
        self.fails("out of bounds", "int main(void) { char *a = malloc(8), *b = malloc(8); a[b - a] = 1; }")

    def test_addresses_are_aligned_and_short(self):
        self.counts(1, """uintptr_t seen; int main(void) {
            _Alignas(256) char local; seen = (uintptr_t)&local; assert(seen % 256 == 0 && seen >> 47 == 0);
            seen = (uintptr_t)aligned_alloc(4096, 8); assert(seen % 4096 == 0 && seen >> 47 == 0); }""")

    def test_allocation_must_happen_before_use(self):
        text = """_Atomic(int*) box; THREAD(w, atomic_store_explicit(&box, malloc(4), ORDER);)
            THREAD(r, int* p = box; if (p) *p = 1;) int main(void) { RUN(w, r); }"""
        self.assertEqual(self.count(self.program(text), "--model", "rc11", "-DORDER=memory_order_release"), 2)
        self.fails("lifetime", text, "--model", "rc11", "-DORDER=memory_order_relaxed")

    def test_so_it_must_in_a_program_without_plain_accesses(self):
        text = """_Atomic(atomic_int*) box; THREAD(r, atomic_int* p = box; if (p) *p = 1;)
            int main(void) {
              pthread_t t; pthread_create(&t, 0, r, 0); atomic_store_explicit(&box, malloc(4), ORDER); }"""
        for engine in ("memo", "trust"):
            with self.subTest(engine=engine):
                flags = "--model", "rc11", "--engine", engine
                self.assertEqual(self.count(self.program(text), *flags, "-DORDER=memory_order_release"), 2)
                self.fails("lifetime", text, *flags, "-DORDER=memory_order_relaxed")


class Posix(CTest):
    def test_the_kind_of_a_mutex_comes_from_its_attribute(self):
        text = LOCK + """pthread_mutex_t m; int main(void) { pthread_mutexattr_t a; pthread_mutexattr_init(&a);
            pthread_mutexattr_settype(&a, PTHREAD_MUTEX_%s); pthread_mutex_init(&m, &a); LOCK; %s }"""
        self.counts(1, text % ("RECURSIVE", "assert(!LOCK && !pthread_mutex_trylock(&m) && !UNLOCK && !UNLOCK);"))
        self.counts(1, text % ("ERRORCHECK", "assert(LOCK == EDEADLK && !UNLOCK && UNLOCK == EPERM);"))
        self.counts(0, text % ("NORMAL", "LOCK;"), status=42)

    def test_init_resets_and_destroy_ends(self):
        objects = LOCK + "pthread_mutex_t m; pthread_cond_t c; pthread_barrier_t b; int main(void) { %s }"
        self.counts(1, objects % """memset(&m, 9, sizeof m); memset(&c, 9, sizeof c); pthread_cond_init(&c, 0);
            pthread_mutex_init(&m, 0); pthread_mutex_destroy(&m); pthread_mutex_init(&m, 0);
            LOCK; pthread_cond_signal(&c); assert(pthread_mutex_destroy(&m) == EBUSY);""")
        for use in ("pthread_mutex_destroy(&m); LOCK;", "pthread_cond_destroy(&c); pthread_cond_signal(&c);",
                    "pthread_cond_destroy(&c); LOCK; pthread_cond_wait(&c, &m);",
                    "pthread_barrier_init(&b, 0, 1); pthread_barrier_destroy(&b); pthread_barrier_wait(&b);"):
            self.fails("destroyed", objects % use)

    def test_the_end_of_main_excuses_a_wait_for_work_but_not_for_a_lock(self):
        text = LOCK + """pthread_mutex_t m; sem_t work; THREAD(t, %s)
            int main(void) { pthread_t h; pthread_create(&h, 0, t, 0); pthread_detach(h); }"""
        self.counts(1, text % "sem_wait(&work);")
        self.counts(0, text % "LOCK; LOCK;", status=42)


class Strict(CTest):
    def test_a_signal_may_wake_any_waiter(self):
        text = LOCK + """pthread_mutex_t m; pthread_cond_t c; sem_t ready, done; int woken;
            THREAD(t, LOCK; sem_post(&ready); pthread_cond_wait(&c, &m); woken = (long)arg; UNLOCK; sem_post(&done);)
            int main(void) {
              pthread_t h;
              for (long i = 1; i <= 2; i++) { pthread_create(&h, 0, t, (void*)i); sem_wait(&ready); }
              LOCK; pthread_cond_signal(&c); UNLOCK; sem_wait(&done); assert(%s); }"""
        self.run_tool("count", self.program(text % "woken == 1"))
        self.fails("woken == 1", text % "woken == 1", "--strict")
        self.run_tool("count", self.program(text % "woken"), "--strict")


if __name__ == "__main__":
    unittest.main()
