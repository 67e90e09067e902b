"""With -p, files get the flags of their build, and bring in the others that they need."""

import json
import random
import subprocess
import unittest

from c_support import CTest, seeds

HARNESS = """#include "size.h"
long __VERIFIER_choose(long, long); int twice(int);
int main(void) { __VERIFIER_choose(1, twice(SIZE)); }
"""
GCC_FLAGS = ("-O3 -DNDEBUG -Werror -Wlogical-op -fno-tree-loop-distribute-patterns -fconserve-stack -flto=auto "
             "-mindirect-branch=thunk --param max-inline-insns-auto=9 -MD -MF written.d --coverage -std=gnu2x")


class BuildCommands(CTest):
    def setUp(self):
        super().setUp()
        for folder in ("build/CMakeFiles/t.dir", "build/CMakeFiles/lib.dir", "inc lude"):
            (self.dir / folder).mkdir(parents=True)
        self.commands = []
        self.file("inc lude/size.h", "#ifndef SIZE\n#define SIZE 1\n#endif\n")
        self.source("t.c", HARNESS, f"'-I../inc lude' -DSIZE=3 {GCC_FLAGS}", "t")

    def source(self, name, text, flags="", target="lib"):
        self.file(name, text)
        self.commands.append({"directory": str(self.dir / "build"), "file": f"../{name}",
                              "command": f"cc {flags} -o CMakeFiles/{target}.dir/{name}.o -c ../{name}"})
        self.database = self.file("build/compile_commands.json", json.dumps(self.commands, indent=1))

    def with_library(self):
        self.source("twice.c", "int factor(void); int twice(int n) { return factor() * n; }")
        self.source("factor.c", "#define NAME(x) fac##x\nint NAME(tor)(void) { return TWO; }", "-D TWO=2")

    def test_flags_and_the_files_that_are_needed(self):
        self.with_library()
        self.source("other_test.c", "int twice(int n) { return 0; } int main(void) {}")
        self.source("unused.c", "void abort(void); __attribute__((constructor)) void first(void) { abort(); }")
        self.source("broken.c", "#include <absent.h>")
        output, errors = self.run_tool("count", "t.c", "-p", "build")
        self.assertRegex(output, r"executions +6\n")
        self.assertEqual((errors, list(self.dir.rglob("written.d"))), ("", []))
        self.assertEqual(self.run_tool("count", "t.c", "-p", self.database, "-DSIZE=2")[1], "")
        self.assertEqual(self.count("t.c", "-p", "build", "-DSIZE=2"), 4)
        self.assertEqual(self.count(self.file("t2.c", HARNESS), "-p", "build"), 6)

    def test_a_built_project_says_where_a_name_is(self):
        self.with_library()
        for number in range(33):
            self.source(f"more{number}.c", "")
        self.assertIn("'factor'", self.refusal("count", "t.c", "-p", "build"))
        subprocess.run(self.commands[2]["command"].split(), cwd=self.dir / "build", check=True)
        self.assertEqual(self.count("t.c", "-p", "build"), 6)

    def test_two_definitions_are_never_told_apart_by_a_guess(self):
        self.with_library()
        self.source("unity.c", '#include "twice.c" // twice')
        self.assertEqual(self.count("t.c", "-p", "build"), 6)
        self.source("mock.c", "int twice(int n) { return 1; }", target="other")
        self.assertRegex(self.refusal("count", "t.c", "-p", "build"), r"define 'twice'.*\n.*mock.c\n.*twice.c")
        self.assertEqual(self.count("t.c", "mock.c", "-p", "build"), 1)
        self.source("own.c", "int twice(int n) { return 2; }", target="t")
        self.assertEqual(self.count("t.c", "-p", "build"), 2)

    def test_the_rest_of_its_own_target_is_linked(self):
        self.with_library()
        self.source("other_test.c", "\nTEST(does not compile)", target="t")
        self.source("early.c", "void abort(void); __attribute__((constructor)) void first(void) { abort(); }",
                    target="t")
        self.source("t.c", HARNESS, "-DSIZE=9", "again")
        output, errors = self.run_tool("count", "t.c", "-p", "build", status=42)
        self.assertIn("early.c:1: abort", output)
        self.assertRegex(errors, r"\Awarning: t.c: .*several ways.*\n\Z")

    def test_a_file_that_is_needed_and_does_not_compile(self):
        self.source("twice.c", "int twice(int n) { return m; }")
        self.assertRegex(self.refusal("count", "t.c", "-p", "build"), r"warning: .*twice.c:1:.*'m'(.|\n)*'twice'")

    def test_a_checkpoint_is_tied_to_the_files_and_their_flags(self):
        self.with_library()
        run = ("t.c", "-p", "build", "--checkpoint", "c")
        self.assertEqual((self.count(*run), self.count(*run)), (6, 6))
        self.database.write_text(self.database.read_text().replace("TWO=2", "TWO=3"))
        self.assertIn("factor.c", self.refusal("count", *run))

    def test_the_file_as_people_save_it_and_damaged(self):
        self.with_library()
        text = self.database.read_text()
        for saved in (text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16")):
            self.database.write_bytes(saved)
            self.assertEqual(self.count("t.c", "-p", "build"), 6)
        for damaged, words in ((text.replace('",', '"', 1), ":4: .*not JSON"), ("[" * 10**6, ":1: .*deeper"),
                               ("[]", ":1: .*no command"), ('[{"file": 1}]', ":1: ")):
            self.database.write_text(damaged)
            self.assertRegex(self.refusal("count", "t.c", "-p", "build"), "compile_commands.json" + words)
        for seed in seeds(25):
            chance = random.Random(seed)
            at = chance.randrange(len(text))
            self.database.write_text(text[:at] + chance.choice(["", '"', "\\", "'", " -I", " @", "{}", "\\u0000"])
                                     + text[at + chance.choice([0, 1, 9, 60]):])
            done = self.launch("count", "t.c", "-p", "build")
            self.assertIn(done.returncode, (0, 2), seed)
            self.assertNotIn(b"failed with status", done.stderr, seed)
        self.assertIn("CMAKE_EXPORT_COMPILE_COMMANDS", self.refusal("count", "t.c", "-p", "."))


if __name__ == "__main__":
    unittest.main()
