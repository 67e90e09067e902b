"""The claims, the errata page and the Coq statements name the same theorems. This needs no Coq."""

import re
import unittest

from support import ROOT, CommandTest


def documented():
    """The claim of each theorem in the table of the errata page, or an empty string."""
    section = (ROOT / "docs/errata.md").read_text().split("## What is proved")[1].split("###")[0]
    return dict(re.findall(r"^\| `(\w+)` \|[^|]+\| (?:`([\w-]+)` )?\|$", section, re.MULTILINE))


class Theorems(CommandTest):
    def test_the_page_lists_what_is_stated(self):
        stated = re.findall(r"^Theorem (\w+)", (ROOT / "proofs-checks/proofs/Theorems.v").read_text(), re.MULTILINE)
        self.assertIn("two_threads", stated)
        self.assertCountEqual(documented(), stated)

    def test_the_claims_name_the_theorems_of_the_page(self):
        named = {each["claim"]: each["theorem"] for each in self.result("check", "--list")["claims"] if each["theorem"]}
        self.assertEqual(named, {claim: theorem for theorem, claim in documented().items() if claim})

    def test_a_check_shows_the_theorem_or_none(self):
        claims = self.result("check", "two-threads-as-printed", "hairbrush-as-printed")["claims"]
        self.assertEqual([each["theorem"] for each in claims], ["two_threads_counterexample", None])


if __name__ == "__main__":
    unittest.main()
