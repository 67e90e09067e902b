"""A checkpoint holds its program, and is tied to the user's sources and flags."""

import shutil
import unittest

from c_support import CTest

SOURCE = """#include <pthread.h>
#include "size.h"
#include <far.h>
_Atomic int x;
void *add(void *unused) { x += STEP; return 0; }
int main(void) {
  pthread_t t[SIZE];
  for (int i = 0; i < SIZE; i++) pthread_create(&t[i], 0, add, 0);
  for (int i = 0; i < SIZE; i++) pthread_join(t[i], 0);
}
"""
FLAGS = ("-D", "STEP=2", "-I", "far away", "--model", "pso", "--unroll", "9")


class StoredPrograms(CTest):
    def setUp(self):
        super().setUp()
        for folder in ("here", "far away"):
            (self.dir / folder).mkdir()
        self.file("here/p.c", SOURCE)
        self.file("here/size.h", "#define SIZE 8\n")
        self.file("far away/far.h", "")
        self.run_tool("count", "here/p.c", *FLAGS, "--checkpoint", "c", "--engine=trust", "--time=0.001", status=3)

    def test_it_keeps_its_flags(self):
        output, errors = self.run_tool("count", "here/p.c", "-D", "STEP=2", "--checkpoint", "c")
        self.assertRegex(output, r"executions +40320\n(.*\n)*model +pso\n")
        self.assertIn("keeps the checkpoint's -I far away, --unroll 9\n", errors)

    def test_other_flags_are_refused(self):
        for flags in (["-D", "STEP=3"], ["-D", "MORE"], ["--model", "sc"], ["--unroll", "8"],
                      ["--leaks"], ["--no-spin-wait"]):
            message = self.refusal("count", "here/p.c", "--checkpoint", "c", *flags)
            self.assertIn("this run has " + " ".join(flags), message)

    def test_an_edit_of_a_source_or_a_header_is_refused(self):
        for name, cause in (("here/p.c", "sources"), ("here/size.h", "here/size.h"), ("far away/far.h", "far.h")):
            before = (self.dir / name).read_text()
            self.file(name, before + "typedef int other;\n")
            self.assertIn(cause, self.refusal("count", "here/p.c", *FLAGS, "--checkpoint", "c"))
            self.file(name, before)

    def test_a_source_may_move_with_its_headers(self):
        shutil.copytree(self.dir / "here", self.dir / "there")
        self.file("here/size.h", "#define SIZE 2\n")
        self.assertEqual(self.count(self.dir / "there/p.c", "--checkpoint", "c"), 40320)
        self.refusal("count", "here/p.c", "--checkpoint", "c")

    def test_it_is_refused_if_other_files_would_be_read(self):
        self.file("far away/size.h", "#define SIZE 2\n")
        (self.dir / "here/size.h").unlink()
        self.assertIn("far away/size.h", self.refusal("count", "here/p.c", *FLAGS, "--checkpoint", "c"))
        self.file("flags", "-DONE")
        text = '#if __has_include("local.h")\n#include "local.h"\n#endif\nint main() {}'
        run = self.file("q.c", text), "--checkpoint", "d", "--", "@flags"
        self.count(*run)
        self.assertIn("another language", self.refusal("count", self.file("q.cpp", text), *run[1:]))
        self.file("local.h", "int x;")
        self.assertIn("local.h", self.refusal("count", *run))
        (self.dir / "local.h").unlink()
        self.file("flags", "-DOTHER")
        self.assertIn("other contents", self.refusal("count", *run))

    def test_it_gives_clang_only_the_flags_that_choose_headers(self):
        self.file("extra.h", "enum { TWO = 2 };")
        run = self.file("q.c", "int main() { return TWO - 2; }"), "--checkpoint", "d"
        self.count(*run, "--", "-include", "extra.h", "-MD", "-MF", "written")
        (self.dir / "written").unlink()
        self.assertEqual(self.count(*run), 1)
        self.assertFalse((self.dir / "written").exists())


if __name__ == "__main__":
    unittest.main()
