"""`--equivalence value` and `reads-value-from` in each command, and on C."""

import unittest

from support import WITH_LLVM, CommandTest, benchmark

VALUE = "--equivalence", "value"
CAUSAL = "--equivalence", "reads-value-from"


def harness(threads, work):
    return f"""#include <pthread.h>
        #include <stdatomic.h>
        #include <stdlib.h>
        atomic_long x;
        void* work(void* arg) {{ {work} return 0; }}
        int main(void) {{
          pthread_t t[{threads}];
          for (int i = 0; i < {threads}; i++) pthread_create(t + i, 0, work, 0);
          for (int i = 0; i < {threads}; i++) pthread_join(t[i], 0);
        }}"""


class ValuesTest(CommandTest):
    def test_each_command_counts_classes(self):
        for flags, classes in (VALUE, "13"), (CAUSAL, "16"):
            for field, *command in (("executions", "count"), ("estimate", "estimate"), ("executions", "compare"),
                                    ("mean", "moments", "--algorithm", "pitt"), ("executions", "study", "--trials", 9)):
                self.assertEqual(str(self.result(*command, *benchmark("incn", 3), *flags)[field]), classes, command)
            listed = self.result("count", *benchmark("incn", 3), *flags, "--list", 99)["list"]
            self.assertEqual(len(listed), int(classes))
            self.assertIn("--model sc", self.refusal("count", *benchmark("incn", 3), *flags, "--model", "tso"))

    def test_an_estimate_is_not_trusted(self):
        estimated = self.result("estimate", *benchmark("incn", 4), *VALUE, "--algorithm", "trust", "--trials", 20000)
        self.assertEqual((estimated["unbiased"], estimated["trusted"]), (True, False))

    def test_short_sittings_count_no_class_twice(self):
        run = "count", *benchmark("incn", 6), *CAUSAL, "--checkpoint", "saved", "--time", 0.1, "--json"
        for _ in range(500):
            if self.launch(*run).returncode != 3:
                break
        self.assertEqual(self.count(*run[1:-1]), 7**5)

    def test_too_little_memory_ends_the_count(self):
        counted = self.result("count", *benchmark("incn", 9), *CAUSAL, "--memory", 32, status=3)
        self.assertEqual((counted["exact"], counted["stopped_by"]), (False, "the memory limit"))

    @unittest.skipUnless(WITH_LLVM, "needs the C front end")
    def test_workers_of_c(self):
        self.assertEqual(self.count(self.file("a.c", harness(7, "x = x + 1;")), "--model", "sc", *VALUE), 47293)
        for work in ("x = x + (long)malloc(8);", "if (x == 1) x = pthread_self(); else x = 1;",
                     "x = 1; if (x++ == 1) exit(0);"):
            counted = self.result("count", self.file("a.c", harness(3, work)), "--model", "sc", *VALUE, "--list", 99)
            self.assertEqual(int(counted["executions"]), len(counted["list"]))


if __name__ == "__main__":
    unittest.main()
