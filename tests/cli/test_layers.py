"""Each folder includes only what docs/architecture.md allows it."""

import re
import unittest

from support import ROOT


def allowed_uses():
    """For each folder of the table, all that it may use, directly or through another."""
    uses = {}
    for line in (ROOT / "docs/architecture.md").read_text().splitlines():
        if row := re.fullmatch(r"\| `([\w/-]+)` \|[^|]+\|([^|]*)\|", line):
            named = set(re.findall(r"`([\w/-]+)`", row[2]))
            uses[row[1]] = {row[1]}.union(*(uses[each] for each in named))
    return uses


class Layers(unittest.TestCase):
    def test_includes_follow_the_table(self):
        uses = allowed_uses()
        for folder in (ROOT / "core").iterdir():
            if folder.is_dir() and folder.name != "include":
                self.assertIn(f"core/{folder.name}", uses)
        for folder, allowed in uses.items():
            for source in (ROOT / folder).rglob("*.?pp"):
                for header in re.findall(r'#include "(?!tracecount/)(.+/.+)"', source.read_text()):
                    self.assertTrue(any(header.startswith(f"{each}/") for each in allowed), f"{source}: {header}")


if __name__ == "__main__":
    unittest.main()
