"""The checkpoints in tests/data, which the releases have written. The name of each begins with its format."""

import json
import shutil
import unittest
from pathlib import Path

from support import ROOT, WITH_LLVM, CommandTest

DATA = ROOT / "tests/data"
TRUST = ("--engine", "trust")


class ReleasedTest(CommandTest):
    def resume(self, name, command, program, *flags, status=0):
        """Gives the result, and whether the saved work has been kept."""
        for each in (program, f"{name}.checkpoint"):
            if not (self.dir / each).exists():
                shutil.copy(DATA / each, self.dir)
        output, errors = self.run_tool(command, program, *flags, "--checkpoint", f"{name}.checkpoint", "--json",
                                       status=status)
        return json.loads(output), "done again" not in output + errors

    def goes_on_in_its_tree(self, name, program, flags, model, saved, executions, nodes, status=0):
        """`saved` is what the release had counted, and the last two are what it gave for the whole tree."""
        first, is_kept = self.resume(name, "count", program, *flags, *TRUST, "--time", "0.001", status=status or 3)
        self.assertTrue(is_kept)
        self.assertGreaterEqual(int(first["executions"]), saved)
        self.assertTrue((self.dir / f"{name}.checkpoint").read_bytes().startswith(b"tracecount checkpoint 4\n"))
        last, is_kept = self.resume(name, "count", program, *TRUST, status=status)
        self.assertEqual((is_kept, last["model"]), (True, model))
        self.assertEqual((int(last["executions"]), int(last["nodes"])), (executions, nodes))


class OfConc(ReleasedTest):
    def test_counts(self):
        for name, model, saved in (("v1-count", "sc", 149979), ("v2-count", "pso", 73585), ("v3-count", "sc", 87541)):
            self.goes_on_in_its_tree(name, "v1.conc", [], model, saved, 835488, 3258781)

    def test_a_count_may_go_on_with_memo(self):
        result, is_kept = self.resume("v3-count", "count", "v1.conc", "--engine", "memo", "--strict")
        self.assertEqual((is_kept, result["engine"], result["executions"]), (True, "memo", "835488"))

    def test_estimates(self):
        flags = ("--algorithm", "se", "--trials", "200")
        unbroken = self.result("estimate", DATA / "v1.conc", *flags)
        for name in ("v1-estimate", "v2-estimate", "v3-estimate"):
            resumed, _ = self.resume(name, "estimate", "v1.conc", *flags)
            self.assertEqual(resumed | {"seconds": 0}, unbroken | {"seconds": 0})

    def test_the_default_estimator_averages_old_and_new_trials(self):
        flags = ("--no-exact", "--budget", "20", "--trials", "200")
        resumed, _ = self.resume("v1-auto", "estimate", "v1.conc", *flags)
        self.assertEqual((resumed["trials"], resumed["unbiased"], resumed["notes"]), (200, True, []))
        self.assertNotEqual(resumed["estimate"], self.result("estimate", "v1.conc", *flags)["estimate"])
        self.assertLess(abs(float(resumed["estimate"]) - 835488), 3 * float(resumed["standard_error"]))

    def test_one_of_another_run_is_left_alone(self):
        saved = Path(shutil.copy(DATA / "v3-count.checkpoint", self.dir))
        for command, *flags in (["estimate"], ["count", "--model", "tso"], ["count", "--unroll", "9"],
                                ["count", "--allow-races"]):
            self.assertIn("another program", self.refusal(command, DATA / "v1.conc", *flags, "--checkpoint", saved))
        self.assertEqual(saved.read_bytes(), (DATA / saved.name).read_bytes())


@unittest.skipUnless(WITH_LLVM, "built without LLVM")
class OfC(ReleasedTest):
    """Up to format 3, a file names a digest of what clang 14 makes of its program."""

    def test_counts(self):
        self.goes_on_in_its_tree("v1-ticket", "v1-ticket.c", ["-DN=8"], "sc", 30050, 40320, 8928675)
        self.goes_on_in_its_tree("v2-halves", "v2-halves.c", ['-DNAME="a worker"'], "sc", 36072, 362880, 12741414)
        self.goes_on_in_its_tree("v3-casts", "v3-casts.c", ["-DN=5"], "tso", 11528, 14400, 626668, status=42)

    def test_counts_of_cpp(self):
        """The first release did not read C++."""
        self.goes_on_in_its_tree("v2-workers", "v2-workers.cpp", ["-DN=5"], "sc", 7284, 14400, 1010478)
        self.goes_on_in_its_tree("v3-waits", "v3-waits.cpp", ["-DN=4"], "sc", 520, 576, 327184)

    def test_a_finished_count_keeps_its_result(self):
        result, _ = self.resume("v2-halves-done", "count", "v2-halves.c", "-D", 'NAME="a worker"', "--time", "0.001")
        self.assertEqual(result["executions"], "362880")

    def test_work_under_rules_that_could_be_wrong_is_done_again(self):
        for name, program, define, executions in (("v1-stack", "v1-stack.c", "N=7", "5040"),
                                                  ("v2-halves-printing", "v2-halves.c", "NAME=name", "362880")):
            result, is_kept = self.resume(name, "count", program, "-D", define)
            self.assertEqual((result["executions"], is_kept), (executions, False))

    def test_an_estimate(self):
        flags = ("-D", "N=7", "--algorithm", "se", "--trials", "1000")
        self.assertTrue(self.resume("v1-ticket-estimate", "estimate", "v1-ticket.c", *flags)[1])


if __name__ == "__main__":
    unittest.main()
