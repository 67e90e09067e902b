"""`--equivalence reads-from` in each command, and on C."""

import random
import unittest

from support import WITH_LLVM, CommandTest, example

CLASSES = "--equivalence", "reads-from"
SC = "--model", "sc"
WRITERS = "shared x; thread writer[3] { x = 1; } thread reader { x; }"
PRELUDE = "#include <pthread.h>\n#include <stdatomic.h>\natomic_int x, y;\n"
ACCESSES = "x = 1;", "x = 2;", "y = 1;", "(void)x;", "(void)y;", "if (x == 1) y = 2;", "x++;"


def forking_program(draw):
    """Threads are spawned and joined amid other accesses, also by other threads than main."""
    def work(most):
        return " ".join(draw.choice(ACCESSES) for _ in range(draw.randint(0, most)))
    joins = [f"pthread_join(t[{index}], 0); {work(1)}" for index in draw.sample(range(3), draw.randint(1, 3))]
    return PRELUDE + f"""
        void* leaf(void* arg) {{ {draw.choice(ACCESSES)} {work(1)} return 0; }}
        void* inner(void* arg) {{
          pthread_t child; pthread_create(&child, 0, leaf, 0); {work(1)} pthread_join(child, 0); {work(1)} return 0;
        }}
        int main(void) {{
          pthread_t t[3];
          pthread_create(t, 0, leaf, 0); {work(1)} pthread_create(t + 1, 0, leaf, 0);
          pthread_create(t + 2, 0, inner, 0);
          {" ".join(joins)}
        }}"""


def distinct_rf(executions):
    return {repr([[(event["event"], event.get("rf")) for event in thread["events"]] for thread in execution])
            for execution in executions}


class ReadsFrom(CommandTest):
    def test_each_command_counts_classes_and_says_so(self):
        program = self.file("writers.conc", WRITERS)
        self.assertEqual(self.result("count", program)["equivalence"], "mazurkiewicz")
        for field, *command in (("executions", "count"), ("estimate", "estimate"), ("executions", "compare"),
                                ("mean", "moments", "--algorithm", "trust"),
                                ("estimate", "estimate", "--algorithm", "stockmeyer")):
            result = self.result(*command, program, *CLASSES)
            self.assertEqual((result[field], result["equivalence"]), ("4", "reads-from"), command)
        listed = self.result("count", program, *CLASSES, "--list", 10)["list"]
        self.assertEqual((len(listed), len(distinct_rf(listed))), (4, 4))
        for what in ("executions", "tree"):
            dot = self.result("draw", program, *CLASSES, "--what", what, "--out", "-")["dot"]
            self.assertIn("eads-from classes", dot)
            self.assertNotRegex(dot, r"\bmo\b")

    def test_what_needs_mo_is_refused_by_name(self):
        program = self.file("writers.conc", WRITERS)
        for name, *command in (("trust", "count", "--engine", "trust"),
                               ("--cost", "estimate", "--cost"), ("genmc", "estimate", "--algorithm", "genmc"),
                               ("outcomes", "outcomes"), ("sample", "sample")):
            self.assertRegex(self.refusal(*command, program, *CLASSES), f"{name}.*reads-from|reads-from.*{name}")

    def test_the_first_look_does_not_mind_writes_that_race(self):
        program = self.file("a.conc", "shared x, y; thread t[6] { x = x + 1; y = y + 1; } final { assert(x < 7); }")
        self.assertFalse(self.result("count", program, *CLASSES, "--model", "rc11", "--time", 0.8, status=3)["exact"])

    def test_a_litmus_test(self):
        self.assertEqual(self.count(example("litmus/sb.litmus"), "--model", "sc", *CLASSES), 3)
        self.assertEqual(self.count(example("litmus/sb.litmus"), "--model", "tso", *CLASSES), 4)

    def test_a_checkpoint_is_tied_to_its_equivalence(self):
        run = "estimate", self.file("writers.conc", WRITERS), "--algorithm", "se", "--trials", 5, "--checkpoint", "c"
        self.run_tool(*run)
        self.assertIn("checkpoint", self.refusal(*run, *CLASSES))

    def test_an_estimate_does_not_depend_on_the_jobs(self):
        run = "estimate", example("benchmarks/sigma.conc"), "-DN=5", *CLASSES, "--no-exact", "--trials", 40
        self.assertEqual(*(self.result(*run, "--budget", 10, "--jobs", jobs)["estimate"] for jobs in (1, 2)))

    @unittest.skipUnless(WITH_LLVM, "needs C")
    def test_spawns_and_joins_against_the_definition(self):
        checked = 0
        for seed in range(16):
            program = self.file("forks.c", forking_program(random.Random(seed)))
            result = self.result("count", program, *SC, "--list", 1500)
            if int(result["executions"]) <= 1500:
                checked += 1
                classes = self.count(program, *SC, *CLASSES)
                self.assertEqual(classes, len(distinct_rf(result["list"])), program.read_text())
        self.assertGreater(checked, 5)

    @unittest.skipUnless(WITH_LLVM, "needs C")
    def test_a_deadlock_that_depends_on_mo_is_not_passed_over(self):
        program = self.file("reset.c", PRELUDE + """#include <semaphore.h>
            sem_t tickets;
            void* reset(void* arg) { sem_init(&tickets, 0, arg != 0); return 0; }
            int main(void) {
              pthread_t t[2];
              for (long i = 0; i < 2; ++i) pthread_create(t + i, 0, reset, (void*)i);
              for (long i = 0; i < 2; ++i) pthread_join(t[i], 0);
              sem_wait(&tickets);
            }""")
        self.assertIsNotNone(self.result("count", program, *SC, status=42)["deadlock"])
        self.assertRegex(self.refusal("count", program, *SC, *CLASSES),
                         "reset.c:11: .*'tickets.* is initialised or reset")

    @unittest.skipUnless(WITH_LLVM, "needs C")
    def test_a_hang_that_needs_one_write_to_stay_the_last(self):
        program = self.file("hang.c", PRELUDE + """
            #define STORE(cell, value) atomic_store_explicit(&cell, value, memory_order_relaxed)
            #define LOAD(cell) atomic_load_explicit(&cell, memory_order_relaxed)
            void* shut(void* arg) { STORE(y, 1); STORE(x, 0); return 0; }
            void* open(void* arg) { STORE(y, 2); STORE(x, 1); return 0; }
            int main(void) {
              pthread_t first, second;
              pthread_create(&first, 0, shut, 0);
              pthread_create(&second, 0, open, 0);
              while (!LOAD(x)) {}
            }""")
        by_model = [("--engine", "memo", "--model", model) for model in ("sc", "tso", "pso", "rc11")]
        for flags in (SC + CLASSES, *by_model):
            self.assertIsNotNone(self.result("count", program, "--tolerate", "hangs", *flags)["hang"], flags)


if __name__ == "__main__":
    unittest.main()
