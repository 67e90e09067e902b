"""`--preemptions` in each command."""

import unittest

from support import CommandTest

COUNTER = "shared x; thread t[3] { x = x + 1; }"
LOST_UPDATE = COUNTER + "final { assert(x == 3); }"


def bound(preemptions):
    return "--preemptions", preemptions


class PreemptionsTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.counter = self.file("counter.conc", COUNTER)

    def test_count_gives_the_share_of_the_whole(self):
        for preemptions, executions in enumerate((6, 24, 36, 36)):
            counted = self.result("count", self.counter, *bound(preemptions))
            self.assertEqual(int(counted["executions"]), executions)
            self.assertAlmostEqual(counted["share"], executions / 36)
        self.assertIn("66.7% of 36 (exact)", self.run_tool("count", self.counter, *bound(1))[0])

    def test_a_bug_beyond_the_bound_is_no_bug_and_leaves_no_share(self):
        program = self.file("lost.conc", LOST_UPDATE)
        self.assertIn("without the bound there is a bug", self.run_tool("count", program, *bound(0))[0])
        self.assertIn("at most 0 preemptions", self.run_tool("verify", program, *bound(0))[0])
        for command in "count", "verify":
            self.run_tool(command, program, *bound(1), status=42)

    def test_a_loop_that_ends_within_the_bound_is_not_refused(self):
        lock = self.file("lock.conc", "shared x, d; thread t[4] { while (xchg(x, 1)) {} d = d + 1; x = 0; }")
        self.assertEqual(self.count(lock, *bound(0)), 24)
        estimated = self.result("estimate", lock, *bound(0), "--no-exact", "--trials", 5)
        self.assertAlmostEqual(float(estimated["estimate"]), 24, delta=1)

    def test_the_other_commands_take_it(self):
        self.assertEqual(self.result("moments", self.counter, *bound(1), "--algorithm", "trust")["mean"], "24")
        self.assertEqual(len(self.result("count", self.counter, *bound(1), "--list", 99)["list"]), 24)
        self.run_tool("draw", self.counter, *bound(1), "--what", "tree", "--out", "tree.dot")
        self.assertIn("at most 1 preemption", (self.dir / "tree.dot").read_text())

    def test_a_checkpoint_is_tied_to_the_bound(self):
        saving = "--checkpoint", self.dir / "saved"
        for _ in range(2):
            self.assertEqual(self.count(self.counter, *bound(1), *saving), 24)
        self.assertIn("--preemptions", self.refusal("count", self.counter, *bound(2), *saving))

    def test_what_has_no_meaning_is_refused(self):
        self.assertIn("need not be an interleaving", self.refusal("count", self.counter, *bound(1), "--model", "tso"))
        for command, *flags in ("count", "--equivalence", "reads-from"), ("outcomes",), ("estimate", "--cost"):
            self.assertIn("--preemptions", self.refusal(command, self.counter, *bound(1), *flags))


if __name__ == "__main__":
    unittest.main()
