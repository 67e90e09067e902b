"""`--symmetry` in each command, and which threads of C are alike."""

import unittest

from support import WITH_LLVM, CommandTest, benchmark

COUNTER = "shared x; thread t[3] { x = x + 1; }"
START = "for (int i = 0; i < 3; i++) pthread_create(t + i, 0, work, 0);"
JOIN = "for (int i = 0; i < 3; i++) pthread_join(t[i], 0);"
PUSH = "struct node* own = malloc(sizeof *own); own->next = atomic_exchange(&top, own);"


def harness(work, main=START + JOIN):
    return f"""#include <assert.h>
        #include <pthread.h>
        #include <stdatomic.h>
        #include <stdlib.h>
        struct node {{ struct node* next; }};
        struct node* _Atomic top;
        atomic_long x, y;
        pthread_mutex_t m;
        #define GET(cell) atomic_load_explicit(&cell, memory_order_relaxed)
        #define PUT(cell, value) atomic_store_explicit(&cell, value, memory_order_relaxed)
        void* work(void* arg) {{ {work} return 0; }}
        int main(void) {{ pthread_t t[3]; {main} }}"""


class SymmetryTest(CommandTest):
    def test_each_command_takes_it(self):
        counter = self.file("counter.conc", COUNTER), "--symmetry"
        counted = self.result("count", *counter, "--list", 99)
        self.assertEqual((counted["executions"], len(counted["list"]), len(counted["alike"][0])), ("6", 6, 3))
        self.assertEqual(self.result("moments", *counter, "--algorithm", "trust")["mean"], "6")
        self.run_tool("draw", *counter, "--what", "tree", "--out", "tree.dot")
        self.assertIn("up to symmetry", (self.dir / "tree.dot").read_text())
        for _ in range(2):
            self.assertEqual(self.count(*counter, "--checkpoint", "saved"), 6)
        self.assertEqual(self.count(counter[0], "--checkpoint", "plain"), 36)
        self.assertIn("--symmetry", self.refusal("count", *counter, "--checkpoint", "plain"))
        for command, *flags in ("verify",), ("explain",), ("count", "--preemptions", 1), ("estimate", "--cost"):
            self.assertIn("--symmetry", self.refusal(command, *counter, *flags))

    def test_an_estimate_is_near_the_count(self):
        readers = self.file("readers.conc", "shared x; thread r[9] { x; x; } thread w { x = 1; }")
        for program in benchmark("incn", 7), [readers]:
            estimated = self.result("estimate", *program, "--symmetry", "--no-exact", "--trials", 20)
            self.assertAlmostEqual(float(estimated["estimate"]) / self.count(*program, "--symmetry"), 1, delta=0.2)


@unittest.skipUnless(WITH_LLVM, "needs the C front end")
class SymmetryInCTest(CommandTest):
    def counted(self, *parts, flags=(), **options):
        return self.result("count", self.file("a.c", harness(*parts)), "--symmetry", *flags, **options)

    def test_workers_with_one_argument_are_alike(self):
        for work, orbits in (("x++;", 1), (PUSH, 1), ("x = x + 1;", 6),
                             ("long none = 0; atomic_compare_exchange_strong(&x, &none, 1);", 1),
                             ("pthread_mutex_lock(&m); y = x; pthread_mutex_unlock(&m);", 1),
                             (f"pthread_mutex_lock(&m); {PUSH} if (own->next) (void)*(volatile long*)own->next; "
                              "pthread_mutex_unlock(&m);", 1)):
            counted = self.counted(work, flags=("--list", 99))
            self.assertEqual((int(counted["executions"]), len(counted["list"])), (orbits, orbits), work)

    def test_readers_with_memory_of_their_own_are_alike(self):
        for work in ("volatile long* own = malloc(8); *own = x; free((void*)own);",
                     "struct wide { long a, b, c; } first = {0}; _Atomic struct wide own; own = first; (void)x;"):
            self.assertEqual(self.counted(work, START + "x = 1;" + JOIN)["executions"], "4")

    def test_whatever_tells_threads_apart_is_named(self):
        between = "for (int i = 0; i < 3; i++) {{ {}; y = x; }}"
        results = "void* r[3]; for (int i = 0; i < 3; i++) pthread_join(t[i], r + i); assert((long)r[0] < 3);"
        for parts, objection in (
                (("x = pthread_self();",), "name"),
                ((PUSH + "if (own < own->next) y = 1;",), "address"),
                (("x++;", between.format("pthread_create(t + i, 0, work, 0)") + JOIN), "started only some"),
                (("x++;", START + between.format("pthread_join(t[i], 0)")), "joined only some"),
                (("if (x++ == 1) exit(0);", START + between.format("pthread_join(t[i], 0)").replace(
                    "y = x", "int __VERIFIER_nondet_bool(void); __VERIFIER_nondet_bool()")), "joined only some"),
                (("return (void*)x++;", START + results), "results")):
            counted = self.counted(*parts)
            self.assertIn(objection, counted["not_alike"][0])
            self.assertEqual((counted["alike"], int(counted["executions"])), ([], self.count("a.c")))

    def test_a_difference_that_random_runs_miss_is_refused(self):
        work = "x++; if (GET(y) == 1 && !GET(top)) x = pthread_self();"
        self.file("a.c", harness(work, START + "PUT(top, (void*)1); PUT(y, 1);" + JOIN + "assert(x != 99);"))
        self.assertIn("alike in most runs, but not in all", self.refusal("count", "a.c", "--symmetry"))

    def test_arguments_in_blocks_of_their_own_go_by_their_contents(self):
        work = "if (x == *(long*)arg) y++; free(arg);"
        start = "for (int i = 0; i < 3; i++) {{ long* it = malloc(8); *it = {}; pthread_create(t + i, 0, work, it); }}"
        for contents, alike in ("1", [3]), ("i / 2", [2]), ("i", []), ("(long)it", [3]):
            counted = self.counted(work, start.format(contents) + "x = 1;" + JOIN, flags=("--leaks", "--list", 99))
            self.assertEqual([len(group) for group in counted["alike"]], alike, contents)
            self.assertEqual(int(counted["executions"]), len(counted["list"]))

    def test_threads_of_cpp(self):
        program = self.file("a.cpp", """#include <atomic>
            #include <thread>
            std::atomic<int> x;
            void work(int own) { if (x == 0) x += own; }
            int main() { std::thread a(work, 1), b(work, 1), c(work, 2); a.join(); b.join(); c.join(); }""")
        counted = self.result("count", program, "--symmetry", "--list", 99)
        self.assertEqual((len(counted["alike"][0]), int(counted["executions"])), (2, len(counted["list"])))

    def test_a_bug_is_found(self):
        self.counted("x = x + 1;", START + JOIN + "assert(x == 3);", status=42)


if __name__ == "__main__":
    unittest.main()
