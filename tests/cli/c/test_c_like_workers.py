"""Workers that run the same code merge, in a count and in an estimate, and no result changes."""

import random
import unittest
from math import factorial

from c_support import HANGS, SC, CTest, seeds

PRELUDE = """
atomic_int x, y;
pthread_mutex_t mutex;
pthread_t global[4], *shown;
"""
STEPS = ["x = 1;", "x = x + 1;", "if (x == 1) y = 1;", "if (x++ == 0) y = 2;", "if (y) x = 2;", "seen = x++;",
         "seen = x;", "y = seen;", "if (arg) seen = y;", "__VERIFIER_assume(x != 2);", "assert(x != 2 || y);",
         "if (x++ == 1) return &x;", "while (atomic_exchange(&y, 1)) {} y = 0;", "if (x++ == 1) while (!y) {}",
         "pthread_mutex_lock(&mutex); if (x++ != 1) pthread_mutex_unlock(&mutex);"]


def harness(seed):
    """Workers that `main` joins in a row, or in one of the ways that tell them apart."""
    draw = random.Random(seed)
    threads = draw.choice([3, 3, 4])
    handles = draw.choice(["local", "local", "global"])
    bodies = [" ".join(draw.choices(STEPS, k=draw.randint(1, 2))) for _ in range(2)]
    main = ["pthread_t local[4]; void* result; x = y = 0;"]
    main += [f"pthread_create(&{handles}[{each}], 0, {draw.choice('aaab')}, (void*){draw.choice('001')});"
             for each in range(threads)]
    for each in draw.sample(range(threads), threads):
        join = f"pthread_join({handles}[{each}], 0);"
        main.append(draw.choice([join] * 5 + ["", join + " x = 3;", join + " if (y) x = 0;",
                                              f"pthread_join({handles}[{each}], &result); if (result) y = x;"]))
    return (PRELUDE + "".join(f"THREAD({name}, int seen = 0; {body})\n" for name, body in zip("ab", bodies)) +
            f"int main(void) {{ {' '.join(main)} }}")


class LikeWorkers(CTest):
    def outcomes(self, path, *flags):
        found = self.result("outcomes", path, "--show", "x,y", *HANGS, *flags, status=None)
        return [found[field] for field in ("executions", "outcomes", "failures")] + [
            found[field] is None for field in ("deadlock", "hang")]

    def agrees_with_trust(self, path, *flags):
        """`outcomes` goes on past a failure, where `trust` stops."""
        executions, _, failures, no_deadlock, no_hang = self.outcomes(path, *flags)
        plain = self.result("count", path, "--engine", "trust", *HANGS, *flags, status=None)
        self.assertEqual(bool(failures), "bug" in plain, path.read_text())
        if not failures:
            self.assertEqual((executions, no_deadlock, no_hang),
                             (plain["executions"], plain["deadlock"] is None, plain["hang"] is None), path.read_text())

    def test_counts_and_faults_are_those_of_trust(self):
        for seed in seeds(50):
            with self.subTest(seed=seed):
                self.agrees_with_trust(self.program(harness(seed)))

    def test_a_population_that_is_never_thinned_adds_up_to_the_count(self):
        """Its trials differ only where its guide has missed a race."""
        for seed in seeds(15):
            with self.subTest(seed=seed):
                path = self.program(harness(seed).replace("assert(", "__VERIFIER_assume("))
                found = self.result("estimate", path, "--no-exact", "--budget", 20000, "--trials", 3000, *HANGS,
                                    status=None)
                counted = self.count(path, "--engine", "trust", *HANGS, status=None)
                error = float(found["standard_error"] or 0)
                self.assertLessEqual(abs(float(found["estimate"]) - counted), 5 * error + 1e-6, path.read_text())

    def test_a_worker_may_change_the_handles(self):
        ways = ("global", "global", ""), ("local", "shown", "pthread_t local[4]; shown = local;")
        for handles, seen, setup in ways:
            path = self.program(PRELUDE + f"""
                THREAD(idle, if (y++ == 1) y = 5;)
                THREAD(meddler, if (x++ == 0 && y == 2) {seen}[1] = {seen}[2];)
                int main(void) {{
                  {setup}
                  for (int i = 0; i < 3; i++) pthread_create(&{handles}[i], 0, idle, 0);
                  pthread_create(&{handles}[3], 0, meddler, 0);
                  for (int i = 0; i < 2; i++) pthread_join({handles}[i], 0);
                  y = 7;
                }}""")
            self.agrees_with_trust(path, *SC)

    def test_what_follows_a_row_that_no_run_gets_through_is_neither_refused_nor_a_failure(self):
        for tail in ("assert(0);", "void elsewhere(void); elsewhere();"):
            path = self.program(PRELUDE + "THREAD(a, x = x + 1; __VERIFIER_assume(y);)"
                                f"int main(void) {{ RUN(a, a, a); {tail} }}")
            self.assertEqual(self.outcomes(path)[:3], ["0", [], []])

    def test_eleven_incrementing_threads_are_within_reach(self):
        path = self.program("""
            atomic_int x;
            THREAD(add, x = x + 1;)
            int main(void) {
              pthread_t threads[11];
              for (long i = 0; i < 11; i++) pthread_create(&threads[i], 0, add, (void*)i);
              for (int i = 0; i < 11; i++) pthread_join(threads[i], 0);
            }""")
        found = self.result("outcomes", path)
        self.assertEqual(int(found["executions"]), factorial(11) ** 2)
        self.assertEqual(found["outcomes"][-1], {"state": {"x": 11}, "executions": str(factorial(11))})

    def test_forty_workers_are_within_reach(self):
        path = self.program("""
            atomic_int x, y;
            THREAD(add, if (x++ % 2) y++;)
            int main(void) {
              pthread_t threads[40];
              for (long i = 0; i < 40; i++) pthread_create(&threads[i], 0, add, (void*)i);
              for (int i = 0; i < 40; i++) pthread_join(threads[i], 0);
              assert(y == 20);
            }""")
        self.assertEqual(self.count(path), factorial(40) * factorial(20))


if __name__ == "__main__":
    unittest.main()
