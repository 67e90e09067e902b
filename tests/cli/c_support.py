"""What the tests of C programs share."""

import os
import subprocess
import unittest

from support import WITH_LLVM, CommandTest

# A larger number runs that many times the random programs, from other seeds.
EFFORT = int(os.environ.get("TRACECOUNT_EFFORT", "1"))

SC = ("--model", "sc")  # plain accesses may then race
HANGS = ("--tolerate", "hangs")  # a hang is then a finding beside the count

NAMES = "assert errno genmc pthread semaphore stdatomic stdint stdio stdlib string".split()
HEADERS = "".join(f"#include <{name}.h>\n" for name in NAMES)
# Runs the functions given, each in a thread of its own, and joins them.
RUN = """#define RUN(...) do { void* (*all[])(void*) = {__VA_ARGS__}; pthread_t t[8]; \\
  int n = sizeof all / sizeof *all; \\
  for (long i = 0; i < n; i++) pthread_create(&t[i], 0, all[i], (void*)i); \\
  for (int i = 0; i < n; i++) pthread_join(t[i], 0); } while (0)
#define THREAD(name, ...) void* name(void* arg) { __VA_ARGS__ return 0; }
#line 1
"""


def seeds(number):
    return range(EFFORT * 100_000, EFFORT * (100_000 + number))


@unittest.skipUnless(WITH_LLVM, "built without LLVM")
class CTest(CommandTest):
    def program(self, text):
        return self.file("p.c", HEADERS + RUN + text)

    def counts(self, executions, text, *flags, status=0):
        for engine in ("memo", "trust"):
            counted = self.count(self.program(text), "--engine", engine, *flags, status=status)
            self.assertEqual(counted, executions, engine)

    def fails(self, cause, text, *flags):
        for engine in ("auto", "trust"):
            result = self.result("count", self.program(text), "--engine", engine, *flags, status=42)
            self.assertIn(cause, result["bug"], engine)


class NativeTest(CTest):
    """For programs that fold their results into a digest with `mix`, and end with `FINISH`."""

    PRELUDE = """#include <assert.h>
#include <stdint.h>
#include <stdio.h>
static uint64_t digest = 7;
static void mix(uint64_t value) { digest = (digest ^ value) * 1099511628211u; digest ^= digest >> 29; }
#ifdef EXPECTED
#define FINISH assert(digest == EXPECTED)
#else
#define FINISH printf("%lu", digest)
#endif
"""

    def agrees_with_native_run(self, name, text, *flags):
        path = self.file(name, self.PRELUDE + text)
        compiler = ["c++", "-std=c++20"] if name.endswith("pp") else ["cc"]
        subprocess.run([*compiler, "-w", "-fwrapv", *flags, "-o", self.dir / "native", path, "-lm"], check=True)
        expected = int(subprocess.run([self.dir / "native"], capture_output=True, check=True).stdout)
        result = self.result("count", path, f"-DEXPECTED={expected}u", "--tolerate", "arithmetic", status=None)
        self.assertEqual(result.get("executions"), "1", f"{result.get('bug')}\n{text}")
        return path, expected


class CppTest(CTest):
    def cpp(self, headers, text):
        includes = "".join(f"#include <{name}>\n" for name in ["cassert", *headers.split()])
        return self.file("p.cpp", includes + "using namespace std;\n#line 1\n" + text)

    def counts_under_both(self, executions, path):
        self.assertEqual(self.count(path), executions)
        self.assertEqual(self.count(path, "--model", "rc11", "--engine", "trust"), executions)

    def bug_in(self, path, *flags):
        result = self.result("count", path, *flags, status=42)
        return result.get("bug") or "deadlock"
