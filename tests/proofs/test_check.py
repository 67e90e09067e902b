"""The check of the proofs accepts a proof, and refuses each way of doing without one. scripts/prove runs this."""

import subprocess
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[2] / "proofs-checks/proofs/check"
PROVED = "Lemma sum : 1 + 1 = 2. Proof. reflexivity. Qed."
STATED = "Theorem stated : 1 + 1 = 2. Proof. exact sum. Qed."


class Check(unittest.TestCase):
    def check(self, lemmas=PROVED, theorems=STATED, status=1):
        with tempfile.TemporaryDirectory() as sources, tempfile.TemporaryDirectory() as scratch:
            Path(sources, "Lemmas.v").write_text(f"{lemmas}\n")
            Path(sources, "Theorems.v").write_text(f"From Tracecount Require Import Lemmas.\n{theorems}\n")
            done = subprocess.run([CHECK, sources, scratch], capture_output=True, text=True, check=False)
            self.assertEqual(sorted(each.name for each in Path(sources).iterdir()), ["Lemmas.v", "Theorems.v"])
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout + done.stderr

    def test_a_proof(self):
        self.assertRegex(self.check(status=0), r"\Astated +Closed under the global context\n\Z")

    def test_a_false_statement(self):
        self.assertIn("Error", self.check(theorems=STATED.replace("= 2", "= 3")))

    def test_an_admitted_lemma(self):
        self.assertRegex(self.check("Lemma sum : 1 + 1 = 2. Admitted."), r"stated +Axioms:\n.*sum")

    def test_an_admitted_lemma_that_nothing_uses(self):
        self.assertIn("Lemmas.v:2:", self.check(f"{PROVED}\nLemma unused : False. Admitted."))

    def test_an_axiom_of_the_standard_library(self):
        lemmas = "Require Import Classical. Lemma sum : 1 + 1 = 2. Proof. apply NNPP. auto. Qed."
        self.assertRegex(self.check(lemmas), r"stated +Axioms:\n.*classic")

    def test_recursion_that_is_not_checked(self):
        lemmas = "Unset Guard Checking. Fixpoint loop (n : nat) : 1 + 1 = 2 := loop n. Definition sum := loop 0."
        self.assertIn("assumed to be guarded", self.check(lemmas))

    def test_no_theorem(self):
        self.assertIn("states no theorem", self.check(theorems=""))


if __name__ == "__main__":
    unittest.main()
