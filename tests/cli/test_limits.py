"""Each stated limit is met with a clear refusal, under a cap on memory and on processor time."""

import gzip
import resource
import unittest

from support import SANITIZED, WITH_LLVM, CommandTest, benchmark, example


def capped(mebibytes):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20, mebibytes << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    return {"preexec_fn": cap}


@unittest.skipIf(SANITIZED, "the sanitizers need far more address space")
class Limits(CommandTest):
    def refused(self, cause, text, *command, status=2, mebibytes=300):
        message = self.refusal(*(command or ["count"]), self.file("input", text), "--jobs", "1", status=status, **capped(mebibytes))
        self.assertIn(cause, message)

    def test_input_size(self):
        self.assertIn("larger than the limit", self.refusal("count", "/dev/zero", **capped(1000)))
        self.refused("unpacks to more than the limit", gzip.compress(bytes(1 << 20)) * 300, "reduce", "--cnf", mebibytes=1000)

    def test_formulas(self):
        self.refused("more variables than the limit", "p cnf 2147483648 1\n", "reduce", "--cnf")
        self.refused("more literals than the limit", "p cnf 1 1\n" + "1 " * 20_000_001, "reduce", "--cnf", mebibytes=1000)

    def test_program_text(self):
        self.refused("nested deeper than the limit", "thread t { " + "(" * 100_000)
        self.refused("longer than the limit", "thread t { " + ";" * 16_000_001)
        self.refused("the limit of 16777216", "shared a[99999999999];")
        self.refused("the limit of 1000000", "thread t[2000000000] {}")
        self.refused("10001 threads", "thread t[10001] {}", status=3)

    def test_runs(self):
        self.refused("input:2: this loop does not end", "thread t {\nwhile (true) { for i in 0 .. 9 {} } }")
        self.refused("input:2: this loop does not end", "shared x; thread t {\nwhile (x >= 0) { x = x + 1; } }", mebibytes=1500)
        self.refused("calls nest deeper", "fn f(n) { return f(n + 1); } thread t { f(0); }")

    def test_100000_variables_are_built_but_not_counted(self):
        size = 100_000
        clauses = "".join(f"{i} -{i * 7 % size + 1} {i * 13 % size + 1} 0\n" for i in range(1, size + 1))
        formula = self.file("f.cnf", f"p cnf {size} {size}\n{clauses}")
        for construction in (["two-threads"], ["four-locations"], ["gap", "--padding", "5"]):
            result = self.result("reduce", "--cnf", formula, "--no-count", "--out", construction[0], "--construction", *construction, **capped(600))
            self.assertEqual(result["verdict"], "unchecked")
        self.assertFalse(self.result("count", "two-threads/p_phi.conc", "--time", "2", status=3, **capped(3000))["exact"])

    def test_counts_keep_to_their_memory(self):
        for engine in ("memo", "trust"):
            result = self.result("count", *benchmark("ubqueue", 24), "--engine", engine, "--memory", "20", "--time", "2", "--jobs", "1",
                                 status=3, **capped(100))
            self.assertEqual(result["stopped_by"], "the time limit")

    @unittest.skipUnless(WITH_LLVM, "built without LLVM")
    def test_a_long_thread_under_a_weak_model_is_counted_in_little_memory(self):
        path = self.file("p.conc", "shared x, y; thread a { for i in 0 .. 3000 { x = i; } y = 1; } thread b { y = 2; assert(x >= 0); }")
        for engine in ("auto", "memo"):
            self.assertEqual(self.count(path, "--model", "rc11", "--engine", engine, "--jobs", "1", **capped(300)), 6002)

    def test_a_time_limit_ends_steps_that_would_take_hours(self):
        path = self.file("p.conc", """shared x; thread t[3] { for k in 0..100000 { let a = x;
            for i in 0..15000000 { a = (a * 3 + 1) % 1000003; } if (a > 5) { x = a; } } }""")
        for command in (["count"], ["count", "--engine", "trust"], ["count", "--engine", "brute"], ["estimate"],
                        ["estimate", "--algorithm", "se"], ["outcomes"], ["sample"], ["moments", "--algorithm", "pitt"]):
            with self.subTest(command=command):
                self.assertIn("the time limit", "".join(self.run_tool(*command, path, "--time", 0.1, status=3)))

    def test_ten_thousand_threads_keep_to_the_time(self):
        own_cells = self.file("own.conc", "shared x[10000]; thread t[10000] { x[id] = 1; }")
        self.assertEqual(self.result("estimate", own_cells, "--no-exact", "--time", 1, "--jobs", 1, **capped(400))["estimate"], "1")
        # A step of these looks at every pair of threads, and a hundred steps would take more than a minute.
        for model, text in (("sc", "shared x[10001]; thread t[10000] { x[id] = x[id + 1]; }"),
                            ("tso", "shared x; mutex m; thread t[10000] { lock(m); x = id; unlock(m); }")):
            self.run_tool("count", self.file("p.conc", text), "--model", model, "--engine", "memo", "--time", 0.5, status=3,
                          **capped(3000))

    def test_an_estimate_without_trials_still_gives_a_bound(self):
        message = self.refusal("estimate", *benchmark("ubqueue", 40), "--budget", 1000000, "--trials", 5, "--time", 3, status=3)
        self.assertRegex(message, "before any trial had ended; the count is at least [1-9]")

    @unittest.skipUnless(WITH_LLVM, "built without LLVM")
    def test_an_estimate_ends_with_a_result_if_one_run_fits(self):
        result = self.result("estimate", example("c/treiber_stack.c"), "-DN=100", "--budget", 10000, "--time", 4)
        self.assertGreater(float(result["lower_bound"]), 1)
        path = self.file("p.conc", "shared x; thread t[1500] { x = x + 1; }")
        result = self.result("estimate", path, "--no-exact", "--time", 4, "--jobs", 1)
        self.assertEqual((result["algorithm"], result["trusted"]), ("trust", False))

    def test_an_endless_run_is_refused_in_little_memory(self):
        self.refused("this loop does not end", "shared x; thread t { for i in 0..2000000 { x = 1; } }", mebibytes=250)

    def test_the_memory_limit_holds_in_every_command(self):
        path = self.file("p.conc", "shared x; thread t[3000] { x = x + 1; }")
        # Were the limit not kept, the cap would make it "the machine is out of memory", or a crash.
        self.assertEqual(self.result("count", path, "--memory", 16, "--jobs", 1, status=3, **capped(150))["stopped_by"],
                         "the memory limit")
        self.assertIn("raise --memory", self.refusal("estimate", path, "--algorithm", "se", "--memory", 1, "--jobs", 1,
                                                     "--time", 30, status=3, **capped(150)))

    def test_a_time_limit_ends_the_building_of_a_reduction(self):
        formula = self.file("f.cnf", "p cnf 1000000 300000\n" + "".join(f"{i} {3 * i} 0\n" for i in range(1, 300_001)))
        self.assertIn("the time limit", "".join(self.run_tool("reduce", "--cnf", formula, "--time", 0.01, status=3)))


if __name__ == "__main__":
    unittest.main()
