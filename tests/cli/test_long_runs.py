"""Checkpoints and MPI: a run that is killed, moved or shared out gives the result of a plain one."""

import json
import os
import signal
import subprocess
import time
import unittest

from support import SANITIZED, TRACECOUNT, WITH_MPI, CommandTest, benchmark, example

COUNT = ["count", *benchmark("agmstack", 6), "--engine", "trust"]
BY_MEMO = ["count", *benchmark("ubqueue", 14)]
PETERSEN, SMALL = example("cnf/petersen-colouring.cnf"), example("cnf/small.cnf")
ESTIMATES = [["estimate", *benchmark("optlist", 5), "--algorithm", "se", "--trials", "100" if SANITIZED else "800"],
             ["estimate", *benchmark("optlist", 5), "--no-exact", "--budget", "30", "--precision", "0.2" if SANITIZED else "0.08"]]


def without_time(result):
    return {key: value for key, value in result.items() if key != "seconds"}


def mpirun(ranks):
    return ["mpirun", "-n", ranks, "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "pml", "ob1",
            "--mca", "oob_tcp_if_include", "lo", *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]


class Checkpoints(CommandTest):
    def stop_after_a_save(self, command, how, jobs):
        """Gives the exit code."""
        saved = self.dir / "run.checkpoint"
        before = saved.read_bytes() if saved.exists() else None
        arguments = [TRACECOUNT, *command, "--checkpoint", saved, "--checkpoint-every", "0.01", "--jobs", str(jobs)]
        with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and (saved.read_bytes() if saved.exists() else None) == before:
                time.sleep(0.002)
            process.send_signal(how)
        return process.returncode

    def test_a_killed_run_resumes_to_the_same_result(self):
        for command in (COUNT, *ESTIMATES):
            unbroken = without_time(self.result(*command))
            self.assertEqual(self.stop_after_a_save(command, signal.SIGKILL, 1), -signal.SIGKILL)
            for how, jobs in ((signal.SIGTERM, 1), (signal.SIGKILL, 3), (signal.SIGINT, 2)):
                self.assertIn(self.stop_after_a_save(command, how, jobs), (0, -how if how == signal.SIGKILL else 3))
            for _ in ("resumed", "already done"):
                self.assertEqual(without_time(self.result(*command, "--checkpoint", "run.checkpoint")), unbroken)
            (self.dir / "run.checkpoint").unlink()

    def sittings(self, *command, seconds):
        """Gives the results, the last of which is whole."""
        results = []
        while len(results) < 300:
            done = self.launch(*command, "--checkpoint", "c", "--time", seconds, "--jobs", 1 + len(results) % 2, "--json")
            self.assertEqual((done.returncode in (0, 3), b"again" in done.stderr), (True, False))
            results.append(json.loads(done.stdout))
            if done.returncode == 0:
                return results
        self.fail("the sittings make no progress")

    def test_a_checkpoint_leaves_the_choice_of_the_engine(self):
        result = self.result("count", *benchmark("incn", 9), "--checkpoint", "c", "--time", 100)
        self.assertEqual((result["executions"], result["engine"]), ("131681894400", "memo"))

    def test_memo_resumes_after_a_kill(self):
        unbroken = self.result(*BY_MEMO, "--jobs", 1)
        self.assertEqual(self.stop_after_a_save(BY_MEMO, signal.SIGKILL, 1), -signal.SIGKILL)
        saved = self.result(*BY_MEMO, "--checkpoint", "run.checkpoint", "--time", 0.001, status=3)
        resumed = self.result(*BY_MEMO, "--checkpoint", "run.checkpoint", "--jobs", 1)
        self.assertEqual(resumed["executions"], unbroken["executions"])
        # The states are those of all sittings, so none to speak of has been searched twice.
        self.assertGreater(int(saved["states"]), 5000)
        self.assertAlmostEqual(int(resumed["states"]), int(unbroken["states"]), delta=int(saved["states"]) // 2)
        self.assertLess((self.dir / "run.checkpoint").stat().st_size, 20_000)

    def test_short_sittings_of_memo_get_to_the_end(self):
        for command in (["count", *benchmark("ubqueue", 12)], ["count", *benchmark("ubqueue", 9), "--model", "rc11"],
                        ["count", *benchmark("sigma", 6), "--equivalence", "reads-from"]):
            results = self.sittings(*command, seconds=0.05)
            self.assertGreater(len(results), 1)
            self.assertEqual(results[-1]["executions"], self.result(*command)["executions"])
            (self.dir / "c").unlink()

    def test_a_reduction_in_sittings(self):
        for construction, formula in (("two-threads", PETERSEN), ("four-locations", SMALL), ("gap", SMALL)):
            command = ["reduce", "--cnf", formula, "--construction", construction]
            unbroken, resumed = self.result(*command), self.sittings(*command, seconds=0.1)[-1]
            for field in ("count_phi", "count_prime", "models", "models_sat", "verdict"):
                self.assertEqual(resumed[field], unbroken[field])
            self.assertIn("another program", self.refusal(*command, "--plain", "--checkpoint", "c"))
            (self.dir / "c").unlink()

    def test_estimates_of_a_reduction_resume(self):
        command = ["reduce", "--cnf", SMALL, "--estimate", "se", "--trials", 200]
        for _ in ("saved", "resumed"):
            self.assertEqual(self.result(*command, "--checkpoint", "c")["models_estimate"], self.result(*command)["models_estimate"])
        self.assertIn("another program", self.refusal("reduce", "--cnf", PETERSEN, *command[3:], "--checkpoint", "c"))

    def test_saved_work_is_not_done_again(self):
        for command in (COUNT, ESTIMATES[0]):
            whole = self.result(*command, "--checkpoint", command[0])
            # Far too short for the work, and the result would be partial.
            self.assertEqual(without_time(self.result(*command, "--checkpoint", command[0], "--time", "0.01")), without_time(whole))

    def test_a_short_first_sitting_does_not_change_the_result(self):
        for command in (["estimate", *benchmark("timestampstack", 5), "--trials", "3"],
                        [*ESTIMATES[0], "--precision", "0.01"]):
            arguments = [TRACECOUNT, *command, "--checkpoint", "c", "--time", "0.1"]
            subprocess.run(arguments, cwd=self.dir, capture_output=True, check=False)
            self.assertEqual(without_time(self.result(*command, "--checkpoint", "c")), without_time(self.result(*command)))
            (self.dir / "c").unlink(missing_ok=True)

    def test_a_foreign_or_damaged_checkpoint_is_left_alone(self):
        self.run_tool("count", *benchmark("incn", 3), "--checkpoint", "c")
        good = (self.dir / "c").read_bytes()
        for contents, command, cause in ((good, ["count", *benchmark("incn", 4)], "another program"),
                                         (good, ["count", *benchmark("incn", 3), "--model", "tso"], "another program"),
                                         (good, ["estimate", *benchmark("incn", 3)], "another program"),
                                         (good[:-20] + b"x" + good[-19:], ["count", *benchmark("incn", 3)], "damaged"),
                                         (b"my notes", ["count", *benchmark("incn", 3)], "not a tracecount checkpoint")):
            path = self.file("c", contents)
            self.assertIn(cause, self.refusal(*command, "--checkpoint", path))
            self.assertEqual(path.read_bytes(), contents)


@unittest.skipUnless(WITH_MPI, "built without MPI")
class Ranks(CommandTest):
    def test_ranks_give_the_result_of_one_process(self):
        for command in (COUNT, *ESTIMATES):
            alone = without_time(self.result(*command))
            for ranks in (2, 7):
                self.assertEqual(without_time(self.result(*command, launcher=mpirun(ranks))), alone)

    def test_a_checkpoint_moves_between_rank_counts(self):
        command = [*benchmark("incn", 7), "--engine", "trust", "--checkpoint", "c"]
        self.assertLess(self.count(*command, "--time", "0.1", launcher=mpirun(3), status=3), 25401600)
        self.assertEqual(self.count(*command, launcher=mpirun(5)), 25401600)

    def test_an_error_ends_all_ranks_with_one_message(self):
        # No random run meets this bug, so it is a worker that does.
        program = self.file("p.conc", "shared a[14]; thread w[14] { a[id] = 1; } thread r { let n = 0;"
                                      "for i in 0 .. 14 { n = n + (a[i] == i % 2); } assert(n < 14); }")
        output, errors = self.run_tool("count", program, "--engine", "trust", launcher=mpirun(4), status=42)
        self.assertEqual((output + errors).count("bug:"), 1)
        self.assertEqual(self.refusal("count", "missing.conc", launcher=mpirun(4)).count("cannot read"), 1)


if __name__ == "__main__":
    unittest.main()
