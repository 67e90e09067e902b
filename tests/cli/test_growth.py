"""A program's growth with its parameter, and the CSV files of all commands."""

import csv
import math
import signal
import subprocess
import unittest
from decimal import Decimal

from c_support import CTest
from support import TRACECOUNT, CommandTest, example

INCN = example("benchmarks/incn.conc")
SPLITTERS = example("irregular/splitters.conc")
FAILS_AT_3 = "param N = 1; shared x; thread t[N] { faa(x, 1); } final { assert(x != 3); }"
HUGE = "param N = 200; shared x; thread t[N] { faa(x, 1); }"


class TableTest(CommandTest):
    def rows(self, name="out.csv"):
        with open(self.dir / name, newline="") as file:
            return list(csv.DictReader(file))

    def growth(self, path, sizes, *flags, **options):
        return self.result("growth", path, "--vary", sizes, "--time", "1", *flags, **options)


class Growth(TableTest):
    def test_small_sizes_are_exact_and_large_ones_estimated(self):
        result = self.growth(SPLITTERS, "N=1..3,7", "--time=6", "--within=3600", "--csv=out.csv", "--html=out.html")
        small, large = result["rows"][:3], result["rows"][3]
        self.assertEqual([(row["value"], int(row["executions"]), row["exact"], row["bug"]) for row in small],
                         [(size, self.count(SPLITTERS, f"-DN={size}"), True, None) for size in (1, 2, 3)])
        self.assertFalse(large["exact"])
        self.assertGreater(float(large["executions"]), 1.22e18)  # the count of six threads
        self.assertLessEqual(float(large["interval"][0]), float(large["executions"]))
        self.assertGreater(float(large["forecast_seconds"]), 1e6)
        self.assertEqual(result["largest_within"], 3)
        self.assertEqual([(row["value"], row["exact"]) for row in self.rows()],
                         [("1", "TRUE"), ("2", "TRUE"), ("3", "TRUE"), ("7", "FALSE")])
        page = (self.dir / "out.html").read_text()
        self.assertEqual(page.count("<svg"), 2)
        self.assertIn("within 60 min", page)

    def test_a_bug_or_a_refusal_at_one_size_loses_no_other(self):
        path = self.file("p.conc", FAILS_AT_3)
        result = self.growth(path, "N=1..4", "--within", "100", "--csv", "out.csv", status=42)
        self.assertEqual([row["executions"] for row in result["rows"]], ["1", "2", None, "24"])
        self.assertIn("x != 3", result["rows"][2]["bug"])
        self.assertIn("x != 3", self.rows()[2]["bug"])
        text = self.run_tool("growth", path, "--vary", "N=2..3", "--within", "100", "--save-schedule", "s", status=42)
        self.assertRegex(text[0], r"(?s)\n2 +2 +exact .*\n3 +bug: .*N = 2 is the largest size that.*schedule:")
        self.run_tool("replay", path, "-DN=3", "--schedule", "s", status=42)
        rows = self.growth(path, "N=2,2000000", status=2)["rows"]
        self.assertEqual(rows[0]["executions"], "2")
        self.assertIn("limit of 1000000", rows[1]["error"])

    def test_a_deadlock_is_a_bug(self):
        path = self.file("p.conc", "param N = 1; mutex m; thread t[N] { lock(m); }")
        result = self.growth(path, "N=1..2", "--within", "100", status=42)
        self.assertIn("deadlock", result["rows"][1]["bug"])
        self.assertEqual(result["largest_within"], 1)

    def test_rows_come_at_once_and_outlive_an_interrupt(self):
        command = [TRACECOUNT, "growth", SPLITTERS, "--vary", "N=1,9,10", "--time", "8", "--csv", "out.csv"]
        with subprocess.Popen(command, cwd=self.dir, stdout=subprocess.PIPE, text=True) as run:
            run.stdout.readline()
            self.assertRegex(run.stdout.readline(), r"^1 +1 +exact")
            run.send_signal(signal.SIGINT)
            run.communicate()
        self.assertEqual(run.returncode, 3)
        self.assertEqual(self.rows()[0]["executions"], "1")

    def test_classes_have_no_forecast(self):
        row = self.growth(INCN, "N=3", "--equivalence", "reads-from")["rows"][0]
        self.assertEqual((row["executions"], row["forecast_seconds"]), ("16", None))
        self.assertIn("--within", self.refusal("growth", INCN, "--vary=N=3", "--equivalence=reads-from", "--within=1"))

    def test_bad_sizes_are_refused(self):
        for sizes, cause in (("N", "NAME=SIZES"), ("N=", "not a whole"), ("N=3..2", "from 3"), ("N=1,", "not a whole"),
                             ("N=1..99999", "10000 sizes"), ("M=1..2", "M")):
            self.assertIn(cause, self.refusal("growth", INCN, "--vary", sizes))
        self.assertIn("both -D", self.refusal("growth", INCN, "--vary", "N=2", "-DN=3"))


class GrowthOfC(TableTest, CTest):
    def test_a_macro_is_varied_and_a_name_stays_text(self):
        rows = self.growth(example("c/ticket_lock.c"), "N=2..4")["rows"]
        self.assertEqual([row["executions"] for row in rows], ["2", "6", "24"])
        self.file("=<b>.c", "int main(void) {}")
        warnings = self.run_tool("growth", "=<b>.c", "--vary=N=1", "--csv", "out.csv", "--html", "out.html")[1]
        self.assertIn("no effect", warnings)
        self.assertEqual(self.rows()[0]["program"], "'=<b>.c")
        self.assertNotIn("<b>", (self.dir / "out.html").read_text())


class Data(TableTest):
    def test_the_trials_have_the_estimate_for_their_mean(self):
        for flags in (["--trials=100", "--algorithm=trust"], ["--precision=0.05", "--algorithm=se"], ["--time=0.5"]):
            result = self.result("estimate", INCN, "-DN=5", "--no-exact", "--trials-csv", "out.csv", *flags)
            values = [float(row["value"]) for row in self.rows()]
            self.assertEqual(len(values), result["trials"])
            self.assertAlmostEqual(sum(values) / len(values) / float(result["estimate"]), 1)
        self.assertIn("--no-exact", self.run_tool("estimate", INCN, "--trials-csv", "out.csv")[1])
        self.assertIn("--trials-csv", self.refusal("estimate", INCN, "--trials-csv", "out.csv", "--checkpoint", "c"))

    def test_a_value_beyond_a_double_has_its_logarithm(self):
        path = self.file("p.conc", HUGE)
        self.run_tool("estimate", path, "--algorithm=pitt", "--trials=2", "--trials-csv", "out.csv")
        self.assertAlmostEqual(float(self.rows()[0]["log10_value"]), math.log10(math.factorial(200)))
        self.growth(path, "N=25", "--csv", "out.csv")
        self.assertRegex(self.rows()[0]["executions"], r"^1\.\d+e\+25$")
        self.assertEqual(Decimal(self.rows()[0]["executions"]), math.factorial(25))

    def test_a_comparison_has_a_row_of_numbers_for_each_estimator(self):
        result = self.result("compare", INCN, "-DN=4", "--trials=64", "--time=20", "--csv", "out.csv")
        self.assertEqual([row["algorithm"] for row in self.rows()], [row["algorithm"] for row in result["estimators"]])
        errors = [float(row["relative_error"]) for row in self.rows()]
        self.assertLess(min(errors), 0)
        for error, row in zip(errors, result["estimators"]):
            self.assertAlmostEqual(error, row["relative_error"], places=4)

    def test_a_study_takes_each_variant_of_the_tree_and_saves_it(self):
        def study(*arguments):
            return self.result("study", *arguments, "--budgets=1,3", "--trials=110", "--seeds=1")

        for path, flag, executions in ((INCN, "--no-compress", "576"), (INCN, "--equivalence=reads-from", "125"),
                                       (example("paper/hairbrush.conc"), "--scheduler=writes-first", "5")):
            usual, result = study(path, "-DN=4"), study(path, "-DN=4", flag, "--save-tree", "tree")
            self.assertEqual(result["executions"], executions)
            self.assertNotEqual(result["rows"][:2], usual["rows"][:2])
            saved = study("tree")
            self.assertEqual(saved["rows"], result["rows"][:2])
            for field in ("compress", "scheduler", "equivalence"):
                self.assertEqual(saved[field], result[field])
            self.assertIn("is fixed", self.refusal("study", "tree", flag))


if __name__ == "__main__":
    unittest.main()
