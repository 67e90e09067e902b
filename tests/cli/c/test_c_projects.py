"""Programs as people have them: several files, flags for clang, IR, old C, and the conventions of verifiers."""

import random
import re
import shutil
import subprocess
import unittest

from c_support import CTest, seeds
from support import TRACECOUNT

CLANG = shutil.which("clang-14") or shutil.which("clang")
MAIN = """#include <pthread.h>
extern _Atomic int cell;
void* writer(void*);
int main(void) {
  pthread_t threads[WRITERS];
  for (int i = 0; i < WRITERS; i++) pthread_create(&threads[i], 0, writer, 0);
  for (int i = 0; i < WRITERS; i++) pthread_join(threads[i], 0);
}
"""
LIBRARY = "_Atomic int cell;\nvoid* writer(void* unused) { cell = 1; return 0; }\n"
VERIFIER = "void reach_error(void); void __VERIFIER_atomic_begin(void); void __VERIFIER_atomic_end(void);\n"


class Files(CTest):
    def ir_of(self, name, text, *flags):
        source = self.file("source.c", text)
        subprocess.run([CLANG, "-emit-llvm", *flags, "-o", self.dir / name, source], check=True)
        return self.dir / name

    def test_several_files_are_linked(self):
        files = [self.file("main.c", MAIN), self.file("library.c", LIBRARY)]
        self.assertEqual(self.count(*files, "-D", "WRITERS=3"), 6)
        output, errors = self.run_tool("count", *files, "--", "-std=c11", "-pthread", "-O2", "-DWRITERS=4", "-lm")
        self.assertRegex(output, r"executions +24\b")
        self.assertEqual(errors, "")

    def test_c_and_cpp_share_one_set_of_flags(self):
        library = self.file("library.cc", 'int cell;\nextern "C" void* writer(void*) { cell = 1; return nullptr; }')
        output = self.run_tool("count", self.file("main.c", MAIN), library, "--model", "sc",
                               "--", "-std=c++17", "-DWRITERS=3")[0]
        self.assertRegex(output, r"executions +6\b")

    def test_dashes_before_the_program_only_end_the_options(self):
        self.file("-odd.conc", "shared x; thread a { x = 1; } thread b { x = 2; }")
        self.assertRegex(self.run_tool("count", "--", "-odd.conc")[0], r"executions +2\b")

    def test_files_that_do_not_fit_together(self):
        main = self.file("main.c", "int twice = 1; int main(void) {}")
        self.assertRegex(self.refusal("count", main, self.file("other.c", "int twice = 2;")), "other.c: .*twice")
        self.assertIn("p.conc: only files of C", self.refusal("count", main, self.file("p.conc", "shared x;")))
        self.assertIn("no function 'main'", self.refusal("count", self.file("library.c", LIBRARY)))

    def test_ir_as_text_and_as_bitcode(self):
        for level in ("-O0", "-O2"):
            text = self.ir_of("main.ll", MAIN, "-S", level, "-g", "-DWRITERS=3")
            self.assertEqual(self.count(text, self.ir_of("library.bc", LIBRARY, "-c", level)), 6)

    def test_bad_ir_is_an_error_with_its_line(self):
        self.assertIn("p.ll:2: ", self.refusal("count", self.file("p.ll", "define i32 @main() {\n  frob\n}\n")))
        narrow = self.ir_of("narrow.ll", "int main(void) {}", "-S", "-m32")
        self.assertIn("pointers of 64 bits", self.refusal("count", narrow))

    def test_damaged_ir_never_crashes(self):
        lines = self.ir_of("p.ll", MAIN + LIBRARY, "-S", "-g", "-DWRITERS=2").read_text().splitlines()
        for seed in seeds(25):
            chance, changed = random.Random(seed), list(lines)
            at = chance.randrange(len(changed))
            changed[at] = chance.choice([
                "", chance.choice(lines), changed[at][:chance.randrange(len(changed[at]) + 1)],
                re.sub(r"\d+", lambda number: chance.choice([number[0], number[0], "0", "7", "64"]), changed[at])])
            done = subprocess.run([TRACECOUNT, "count", self.file("damaged.ll", "\n".join(changed)), "--time", "5"],
                                  capture_output=True, text=True, check=False)
            self.assertIn(done.returncode, (0, 2, 3, 42), changed[at])
            self.assertNotIn("failed with status", done.stderr, changed[at])

    def test_a_file_that_gcc_has_preprocessed(self):
        source = self.file("p.c", "#define _GNU_SOURCE\n#include <stdlib.h>\n#include <stdio.h>\n" + MAIN + LIBRARY)
        subprocess.run(["gcc", "-E", "-DWRITERS=3", "-o", self.dir / "p.i", source], check=True)
        self.assertEqual(self.count(self.dir / "p.i"), 6)

    def test_a_file_for_32_bits_gets_a_warning(self):
        narrow = self.file("p.i", "typedef unsigned int size_t;\nvoid* malloc(size_t);\nint main() { malloc(4); }")
        self.assertIn("warning: ", self.run_tool("count", narrow)[1])

    def test_an_upper_case_ending_is_c_or_cpp(self):
        self.assertEqual(self.count(self.file("a.C", "int main(void) { int new = 0; return new; }")), 1)
        self.assertEqual(self.count(self.file("b.C", "int main() { delete new int; }")), 1)

    def test_arguments(self):
        self.counts(6, """atomic_int x; THREAD(w, x = 1;)
            int main(int argc, char** argv) { assert(argc == 3 && !strcmp(argv[2], "two words") && !argv[3]);
              pthread_t t; for (int i = atoi(argv[1]); i > 0; i--) pthread_create(&t, 0, w, 0); }""",
                    "--arg", "3", "--arg", "two words")

    def test_old_c_compiles_with_a_warning(self):
        old = self.file("old.c", "main() {\n  int* pointer = 4;\n  return later(pointer);\n}\nlater(p) int* p; { }")
        errors = self.run_tool("count", old)[1]
        self.assertRegex(errors, r"warning: .*old.c:2:.*int-conversion")
        self.assertRegex(errors, r"warning: .*old.c:3:.*implicit-function-declaration")

    def test_a_name_of_the_library_may_be_used_for_something_else(self):
        self.counts(1, "int remove(int* set, int key) { return key; } int main(void) { assert(remove(0, 2) == 2); }")


class Messages(CTest):
    def test_a_refusal_has_the_calls_and_advice(self):
        errors = self.refusal("count", self.program("""int ask(void);
            int inner(int depth) { return depth ? inner(depth - 1) : ask(); }
            int outer(void) { return inner(1); }
            int main(void) { return outer(); }"""))
        self.assertRegex(errors, r"p.c:2: unsupported: the external function 'ask'\n( +in inner at \S*p.c:2\n){2}"
                                 r" +in outer at \S*p.c:3\n +in main at \S*p.c:4\nName the file")

    def test_a_refusal_has_the_name_in_the_source(self):
        self.assertIn("'scanf'", self.refusal("count", self.program('int main(void) { int x; scanf("%d", &x); }')))

    def test_what_no_run_reaches_is_no_error(self):
        self.counts(1, """extern int elsewhere; void unknown(void); long double wide = 1.5L;
            struct { void (*call)(void); int* data; long double* more; } table = {unknown, &elsewhere, &wide};
            int main(int argc, char** argv) { void* label = &&end;
              if (argc > 1) { table.call(); *table.data = *table.more; goto *label; } end: return !table.call; }""")

    def test_a_schedule_has_the_names_of_the_source(self):
        path = self.program(
            """struct node { int key; struct node* next; }; struct { int size; struct node* top; } stack;
            THREAD(push, struct node* fresh = malloc(sizeof *fresh);
              fresh->next = 0; stack.top = fresh; ((int*)arg)[1] = 5;)
            void reach_error(void) { assert(0); }
            int main(void) { int results[2]; pthread_t t; pthread_create(&t, 0, push, results); pthread_join(t, 0);
              free(stack.top); reach_error(); }""")
        output = self.run_tool("count", path, status=42)[0]
        for event in ("write node@2.next = 0", "write stack.top = &node@2", "write results[1] = 5", "free node@2"):
            self.assertRegex(output, re.escape(event) + r" +p.c:\d")
        self.assertRegex(output, r"bug: \S*p.c:6: ")


class Verifiers(CTest):
    def test_each_value_is_an_execution(self):
        text = "unsigned __VERIFIER_nondet_uint(void); _Bool __VERIFIER_nondet_bool(void);\n" \
               "int main(void) { __VERIFIER_nondet_int(); __VERIFIER_nondet_uint(); __VERIFIER_nondet_bool(); }"
        self.counts(5 * 3 * 2, text, "--nondet", "-2..2")

    def test_without_a_range_a_warning_gives_the_values(self):
        path = self.program("int main(void) { assert(__VERIFIER_nondet_int() != 7); }")
        self.assertRegex(self.refusal("count", path, status=42), r"warning: .*p.c:1: .* 0\.\.8 .*--nondet")
        self.assertEqual(self.run_tool("count", path, "--nondet", "0..6")[1], "")
        self.assertIn("LOW..HIGH", self.refusal("count", path, "--nondet", "3"))

    def test_only_reach_error_is_a_bug(self):
        race = VERIFIER + "int x; THREAD(w, x = 1;) THREAD(r, if (x) { %s; }) int main(void) { RUN(w, r); }"
        for failure in ("abort()", "assert(0)", "*(volatile int*)0 = 1"):
            self.counts(1, race % failure, "--sv-comp")
        self.fails("reach_error", "void reach_error(void) {}\n" + race % "reach_error()", "--sv-comp")

    def test_an_atomic_section_keeps_out_every_thread(self):
        for section in ("__VERIFIER_atomic_begin(); *p = 1; *p = 0; __VERIFIER_atomic_end();",
                        "__VERIFIER_atomic_begin(); blink(1); __VERIFIER_atomic_end();"):
            text = VERIFIER + """int x, *p = &x; void blink(int n) { x = n; if (n) blink(n - 1); }
                THREAD(w, %s) THREAD(r, if (x) reach_error();) int main(void) { RUN(w, r); }""" % section
            self.fails("reach_error", text)
            self.assertGreaterEqual(self.count(self.program(text), "--sv-comp"), 2)


if __name__ == "__main__":
    unittest.main()
