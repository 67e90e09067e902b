"""`growth --checker`, with shell scripts for checkers."""

import csv
import os
import signal
import subprocess
import time
import unittest

from support import TRACECOUNT, CommandTest

FACTORIAL = "param N = 1; shared x; thread t[N] { faa(x, 1); }"
# One child leaves its process group, and one ignores the polite signal.
HANGS = "echo begun {}; setsid sleep 600 & echo $! > pids; trap '' TERM; sleep 600 & echo $! $$ >> pids; touch up; wait"


class Checker(CommandTest):
    def command(self, sizes, checker, *flags):
        return ["growth", self.file("p.conc", FACTORIAL), "--vary", f"N={sizes}", "--time=0.3", "--checker", checker,
                *flags]

    def survivors(self):
        return [pid for pid in (self.dir / "pids").read_text().split() if os.path.exists(f"/proc/{pid}")]

    def wait_until(self, condition):
        for _ in range(600):
            if condition():
                return
            time.sleep(0.05)
        self.fail("it never happened")

    def test_small_sizes_are_run_and_large_ones_foreseen(self):
        checker = "echo {} >> ran; sleep $(awk 'BEGIN { t = 0.005; for (i = 2; i <= {}; i++) t *= i; print t }')"
        result = self.result(*self.command("2,4,5,8,9", checker, "--within=100000", "--csv=out.csv", "--html=out.html"))
        rows = result["rows"]
        self.assertEqual((self.dir / "ran").read_text().split(), ["2", "4", "5"])
        self.assertEqual([row["checker_measured"] for row in rows], [True, True, True, False, False])
        self.assertGreaterEqual(float(rows[2]["checker_seconds"]), 0.6)
        self.assertLess(10, float(rows[3]["checker_seconds"]))
        self.assertLess(float(rows[3]["checker_seconds"]), float(rows[4]["checker_seconds"]))
        self.assertEqual(result["largest_within"], 9)
        with open(self.dir / "out.csv", newline="") as file:
            self.assertEqual([row["checker_measured"] for row in csv.DictReader(file)], ["TRUE"] * 3 + ["FALSE"] * 2)
        self.assertIn("your checker, measured", (self.dir / "out.html").read_text())

    def test_within_speaks_of_the_checker(self):
        text, _ = self.run_tool(*self.command("2", "sleep 0.{}", "--within=0.1"))
        self.assertIn("Your checker finishes no size in", text)

    def test_a_checker_that_is_all_start_fits_poorly(self):
        rows = self.result(*self.command("2,14", "true {}"))["rows"]
        self.assertEqual((rows[1]["checker_measured"], rows[1]["checker_poor_fit"]), (False, True))

    def test_a_failure_is_shown_with_its_output(self):
        rows = self.result(*self.command("2,3", "yes | head -c 1000000; printf 'no\\033' >&2; test {} = 3"),
                           status=2)["rows"]
        self.assertEqual((rows[0]["checker_seconds"], rows[1]["checker_measured"]), (None, True))
        self.assertIn("exit code 1", rows[0]["checker_error"])
        self.assertTrue(rows[0]["checker_output"].endswith("y\nno\\x1B"), rows[0]["checker_output"][-20:])
        self.assertIn("has no {}", self.run_tool(*self.command("2", "true"), status=2)[1])

    def test_no_size_is_promised_beyond_a_failure(self):
        result = self.result(*self.command("2,3,14", "test {} = 2", "--within=1e17"), status=2)
        self.assertEqual((result["largest_within"], result["rows"][2]["checker_poor_fit"]), (2, True))

    def test_a_hang_is_ended_with_all_its_children(self):
        text, errors = self.run_tool(*self.command("2,3", HANGS, "--checker-time=1", "--within=9"), status=3)
        self.assertRegex(errors, r"at N = 2, the checker had not ended after 1.0 s; its output ends with\nbegun 2\n$")
        self.assertIn("It is not known", text)
        self.assertEqual(self.survivors(), [])

    def test_no_child_outlives_an_interrupt_or_a_kill(self):
        for ending in signal.SIGINT, signal.SIGKILL:
            with subprocess.Popen([TRACECOUNT, *self.command("2", HANGS, "--checker-time=600")], cwd=self.dir,
                                  stdout=subprocess.DEVNULL) as run:
                self.wait_until((self.dir / "up").exists)
                self.assertEqual(len(self.survivors()), 3)
                run.send_signal(ending)
            self.wait_until(lambda: not self.survivors())
            (self.dir / "up").unlink()


if __name__ == "__main__":
    unittest.main()
