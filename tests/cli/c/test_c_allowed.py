"""--spurious, --reuse-addresses and --leaks, with every engine, model and estimator."""

import unittest

from c_support import SC, CppTest

SEARCHES = (["count", "--engine", "memo", *SC], ["count", "--engine", "trust", *SC],
            ["count", "--engine", "brute", *SC], ["count", "--jobs", "1"],
            ["count", "--model", "tso"], ["count", "--model", "pso", "--engine", "trust"],
            ["count", "--model", "rc11"], ["count", "--model", "rc11", "--engine", "trust"],
            ["count", "--equivalence", "reads-from", *SC], ["estimate", "--no-exact", "--trials", "20"],
            ["estimate", "--algorithm", "se", "--trials", "20"])


class AllowedTest(CppTest):
    def check(self, flag, cause, text):
        """With -DRIGHT=0 the program has a bug that only the flag shows. With 1 it has none. Gives its count."""
        path = self.program(text)
        self.run_tool("count", path, "-DRIGHT=0")
        counts = set()
        for command, *flags in SEARCHES:
            with self.subTest(command=command, flags=flags):
                self.assertIn(cause, self.result(command, path, "-DRIGHT=0", flag, *flags, status=42)["bug"])
                result = self.result(command, path, "-DRIGHT=1", flag, *flags)
                self.assertFalse(result.get("hang"))
                if command == "count" and flags[0] == "--engine":
                    counts.add(int(result["executions"]))
        self.assertEqual(len(counts), 1)
        return counts.pop()


class Spurious(AllowedTest):
    WAIT = """pthread_mutex_t m; pthread_cond_t c; int ready; void reach_error(void);
        THREAD(waiter, pthread_mutex_lock(&m);
          if (!ready) do pthread_cond_wait(&c, &m); while (RIGHT && !ready);
          if (!ready) reach_error(); pthread_mutex_unlock(&m);)
        THREAD(waker, pthread_mutex_lock(&m); ready = 1; pthread_cond_signal(&c); pthread_mutex_unlock(&m);)
        int main(void) { RUN(waiter, waker); }"""

    def test_a_wait_may_wake(self):
        self.assertGreater(self.check("--spurious", "reach_error", self.WAIT), 2)
        self.fails("reach_error", self.WAIT, "-DRIGHT=0", "--sv-comp")

    def test_a_weak_swap_may_fail_and_a_retry_costs_nothing(self):
        self.assertEqual(2, self.check("--spurious", "total", """atomic_int total;
            THREAD(add, int old = total; while (!atomic_compare_exchange_weak(&total, &old, old + 1) && RIGHT) {})
            int main(void) { RUN(add, add); assert(total >= 1 + RIGHT); }"""))

    def test_a_loop_that_counts_its_failures_ends(self):
        self.counts(4, """atomic_int cell; int failures;
            int main(void) { int old = 0; while (!atomic_compare_exchange_weak(&cell, &old, 1)) failures++; }""",
                    "--spurious")

    def test_a_hang_is_still_found(self):
        self.fails("spin forever", """atomic_int lock = 1;
            int main(void) { for (int free = 0; !atomic_compare_exchange_weak(&lock, &free, 1);) free = 0; }""",
                   "--spurious", "--strict")


class Reuse(AllowedTest):
    def test_an_address_may_come_back(self):
        self.check("--reuse-addresses", "generation", """_Atomic uintptr_t top; atomic_int generation;
            uintptr_t fresh(uintptr_t version) { return (uintptr_t)calloc(1, 4) | RIGHT * version; }
            THREAD(renew, uintptr_t old = atomic_exchange(&top, 0);
              if (old) { free((void*)old); generation = 1; top = fresh(1); })
            int main(void) { pthread_t t; uintptr_t seen = fresh(0); top = seen; pthread_create(&t, 0, renew, 0);
              if (atomic_compare_exchange_strong(&top, &seen, 0)) assert(generation == 0);
              pthread_join(t, 0); }""")

    def test_each_way_to_reuse_is_one_execution(self):
        # Two allocations take none of two freed blocks, one of them (2 * 2 ways), or both (2 ways).
        self.counts(7, """int main(void) { int *a = malloc(4), *b = malloc(4), *c = malloc(8); *a = *b = 5;
            free(a); free(b); free(c); a = calloc(1, 4); b = calloc(1, 4); assert(a != b && *a + *b == 0); }""",
                    "--reuse-addresses")

    def test_a_use_after_free_is_still_found(self):
        self.fails("freed", "int main(void) { int* a = malloc(4); free(a); malloc(4); *a = 1; }", "--reuse-addresses")


class Leaks(AllowedTest):
    def test_a_lost_race_leaks(self):
        self.assertEqual(2, self.check("--leaks", "p.c:2: leak", """void* _Atomic slot;
            THREAD(fill, void* old = atomic_exchange(&slot, malloc(8)); if (RIGHT) free(old);)
            int main(void) { RUN(fill, fill); }"""))

    def test_only_the_order_of_two_writes_that_no_one_reads_may_decide(self):
        self.check("--leaks", "leak", """void* _Atomic slot; void* copy; atomic_int noise;
            THREAD(keep, void* block = malloc(8); if (RIGHT) copy = block; slot = block; noise++;)
            THREAD(clear, slot = 0; noise++;) int main(void) { RUN(clear, keep); }""")

    def test_what_can_still_be_reached_has_not_leaked(self):
        prelude = """struct node { struct node* next; char bytes[8]; }; uintptr_t word; char bytes[16];
            _Thread_local void* own; sem_t never; void leave(void) { exit(0); }
            THREAD(stay, sem_wait(&never);) int main(void) { struct node* it = calloc(1, sizeof *it); """
        for steps in ("word = (uintptr_t)it | 1 | 5ul << 48;", "word = (uintptr_t)&it->bytes[3];", "own = it;",
                      "it->next = malloc(1); word = (uintptr_t)it;", "leave();",
                      "for (int i = 0; i < 8; i++) bytes[i] = ((char*)&it)[i];",
                      "pthread_t t; pthread_create(&t, 0, stay, it);"):
            with self.subTest(steps=steps):
                self.counts(1, prelude + steps + "}", "--leaks")
        for steps in ("", "it->next = it;", "it->next = malloc(1); word = (uintptr_t)it; free(it);",
                      "it = 0; leave();"):
            with self.subTest(steps=steps):
                self.fails("leak", prelude + steps + "}", "--leaks")

    def test_a_cycle_of_shared_pointers(self):
        path = self.cpp("memory", """struct Node { POINTER<Node> other; };
            int main() { auto a = make_shared<Node>(); a->other = a; }""")
        self.assertEqual(self.count(path, "-DPOINTER=weak_ptr", "--leaks"), 1)
        self.assertIn("p.cpp:2: leak", self.bug_in(path, "-DPOINTER=shared_ptr", "--leaks"))

    def test_the_flags_are_for_c(self):
        for flag in ("--spurious", "--reuse-addresses", "--leaks"):
            self.assertIn(flag, self.refusal("count", self.file("p.conc", "thread a {}"), flag))


if __name__ == "__main__":
    unittest.main()
