"""The cache of compiled files saves work, and never changes a result."""

import os
import random
import subprocess
import time
import unittest

from c_support import CTest
from support import TRACECOUNT

CHOOSING = """long __VERIFIER_choose(long, long);
{}
int main(void) {{ __VERIFIER_choose(1, N); }}
"""


class Cache(CTest):
    def setUp(self):
        super().setUp()
        self.folder = self.dir / "cache/compiled"
        self.environment = {**os.environ, "TRACECOUNT_CACHE": str(self.folder.parent)}

    def number(self, *arguments, **more):
        return self.count("p.c", *arguments, env={**self.environment, **more})

    def choose_by(self, text):
        self.file("p.c", CHOOSING.format(text))

    def header(self, name, value):
        (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
        return self.file(name, f"#define N {value}\n")

    def entries(self):
        """An entry that is written again is another file."""
        return {each.name: each.stat().st_ino for each in self.folder.glob("llvmcache-*")}

    def test_a_second_run_compiles_nothing(self):
        self.choose_by("#include <stdio.h>\n#define N 3")
        self.assertEqual(self.number(), 3)
        first = self.entries()
        self.assertTrue(first)
        self.assertEqual(self.number(), 3)
        self.assertEqual(self.entries(), first)

    def test_a_macro_recompiles_only_the_files_that_use_it(self):
        self.choose_by("")
        self.file("other.c", "int twice(int x) { return SAME * x; } // in no entry but its own")
        self.assertEqual(self.number("other.c", "-DN=2", "-DSAME=2"), 2)
        first = self.entries()
        of_other = [name for name in first if b"twice" in (self.folder / name).read_bytes()]
        self.assertEqual(len(of_other), 1)
        for size in (3, 2):
            self.assertEqual(self.number("other.c", f"-DN={size}", "-DSAME=2"), size)
        self.assertEqual([name for name in self.entries() if b"twice" in (self.folder / name).read_bytes()], of_other)
        self.assertEqual(self.entries()[of_other[0]], first[of_other[0]])

    def test_a_macro_that_is_used_only_for_some_values_of_another(self):
        self.choose_by("#if A\n#define N B\n#else\n#define N 1\n#endif")
        for a, b, expected in ((0, 2, 1), (1, 2, 2), (1, 3, 3), (0, 3, 1), (1, 2, 2)):
            self.assertEqual(self.number(f"-DA={a}", "-D", f" B={b}"), expected)

    def test_an_edit_that_keeps_size_and_time(self):
        self.choose_by('#include "n.h"')
        for value in (2, 3, 2):
            os.utime(self.header("n.h", value), (1000, 1000))
            self.assertEqual(self.number(), value)

    def test_a_header_that_appears_earlier_on_the_path(self):
        self.choose_by('#include "sub/n.h"')
        for place, value in (("b", 2), ("a", 3), (".", 4)):
            self.header(f"{place}/sub/n.h", value)
            self.assertEqual(self.number("-Ia", "-Ib"), value)

    def test_a_header_that_is_only_asked_about(self):
        self.choose_by("#define TEXT(x) #x\n#if __has_include(TEXT(extra.h))\n#define N 2\n#else\n#define N 1\n#endif")
        self.assertEqual(self.number(), 1)
        extra = self.file("extra.h", "")
        self.assertEqual(self.number(), 2)
        extra.unlink()
        self.assertEqual(self.number(), 1)

    def test_flags_from_the_environment_and_from_a_file(self):
        self.choose_by("#include <n.h>")
        for place, value in (("a", 2), ("b", 3)):
            self.header(f"{place}/n.h", value)
            self.assertEqual(self.number(CPATH=place), value)
            self.file("flags", f"-I{place}")
            self.assertEqual(self.number("--", "@flags"), value)

    def test_a_file_that_reads_the_clock(self):
        self.choose_by("#define N (__TIMESTAMP__[18] - '0')")
        for second in (2, 3):
            os.utime(self.dir / "p.c", (6000 + second,) * 2)
            self.assertEqual(self.number(), second)

    def test_damaged_entries(self):
        self.choose_by("#define N 3")
        chance = random.Random(1)
        for damage in ("flip", "cut", "swap", "empty"):
            self.assertEqual(self.number(), 3)
            entries = sorted(self.folder.glob("llvmcache-*"))
            contents = [bytearray(each.read_bytes()) for each in entries]
            for index, (entry, old) in enumerate(zip(entries, contents)):
                at = chance.randrange(len(old))
                entry.write_bytes({"flip": old[:at] + bytes([old[at] ^ 1]) + old[at + 1:], "cut": old[:at],
                                   "swap": contents[index - 1], "empty": b""}[damage])
        self.assertEqual(self.number(), 3)

    def test_runs_at_once(self):
        self.choose_by("")
        sizes = [2, 3] * 4
        runs = [subprocess.Popen([TRACECOUNT, "count", "p.c", f"-DN={size}"], cwd=self.dir, env=self.environment,
                                 stdout=subprocess.PIPE, text=True) for size in sizes]
        for size, run in zip(sizes, runs):
            self.assertRegex(run.communicate()[0], rf"executions +{size}\n")

    def test_it_is_private_or_unused(self):
        self.choose_by("")
        self.number("-DN=2")
        self.assertEqual(self.folder.stat().st_mode & 0o777, 0o700)
        self.folder.chmod(0o777)
        first = self.entries()
        self.assertEqual(self.number("-DN=3"), 3)
        self.assertEqual(self.entries(), first)
        for unusable in ("", str(self.dir / "p.c")):
            self.assertEqual(self.number("-DN=4", TRACECOUNT_CACHE=unusable, XDG_CACHE_HOME=str(self.dir / "home")), 4)
        self.assertFalse((self.dir / "home").exists())

    def test_it_is_bounded(self):
        self.folder.mkdir(0o700, parents=True)
        large = self.folder / "llvmcache-large"
        with large.open("wb") as file:
            file.truncate(2**30)
        os.utime(large, (time.time() - 100,) * 2)
        self.choose_by("#define N 2")
        self.assertEqual(self.number(), 2)
        self.assertFalse(large.exists())
        self.assertTrue(self.entries())


if __name__ == "__main__":
    unittest.main()
