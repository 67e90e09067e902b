"""The installed tree and the Debian package work on their own."""

import os
import shutil
import subprocess
import unittest

from support import BUILD, ROOT, SANITIZED, WITH_LLVM, CommandTest, example

CONSUMER = """#include <tracecount/count.hpp>
#include <tracecount/formula.hpp>
#include <iostream>
int main() {
  std::cout << tracecount::count_executions("shared x; thread t[3] { x = x + 1; }") << ' '
            << tracecount::count_models(tracecount::parse_dimacs("p cnf 40 1\\n1 2 0"));
}
"""
THREE_WRITERS = """#include <atomic>
#include <thread>
std::atomic<int> x;
int main() { std::jthread a([] { x = 1; }), b([] { x = 2; }), c([] { x = 3; }); }
"""
RELEASED_HEADERS = ["checks", "count", "errors", "estimate", "exact", "execution", "formula", "generators", "limits", "numbers",
                    "outcomes", "program", "reduction", "sample"]
CORE_ONLY = """cmake_minimum_required(VERSION 3.21)
project(core_only CXX)
find_package(tracecount REQUIRED COMPONENTS ${NEEDED})
add_executable(core_only core_only.cpp)
target_link_libraries(core_only tracecount::core)
"""
CORE_CONSUMER = """#include <tracecount/draw.hpp>
#include <tracecount/listing.hpp>
#include <tracecount/translate.hpp>
#include <iostream>
int main() {
  const tracecount::SourceFile file{"p.conc", "shared x; thread t[3] { x = 1; }"};
  const tracecount::Program program = tracecount::load_source_files({&file, 1});
  std::cout << tracecount::list_executions(program, 100).size() << ' ' << tracecount::draw(program).nodes << ' '
            << (tracecount::translate(file).find("pthread_create") != std::string::npos);
}
"""
CONSUMER_TARGET = """add_executable(consumer consumer.cpp)
target_link_libraries(consumer tracecount::proofs_checks)
"""
TEAMS_PROJECT = """cmake_minimum_required(VERSION 3.21)
project(team C)
add_library(counter STATIC counter.c)
target_compile_definitions(counter PUBLIC STEP=2)
add_executable(counter_test counter_test.c)
target_link_libraries(counter_test counter)
enable_testing()
find_package(tracecount REQUIRED)
tracecount_add_test(NAME right TARGET counter_test)
tracecount_add_test(NAME wrong SOURCES counter_test.c OPTIONS -D STEP=3 --junit wrong.xml)
"""


@unittest.skipIf(SANITIZED, "a sanitized build is not for installing")
class Install(CommandTest):
    def output_of(self, *command):
        done = subprocess.run(command, cwd=self.dir, capture_output=True, text=True, check=False,
                              env={**os.environ, "RC_PARAMS": "seed=1"})
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def check_programs(self, prefix):
        self.assertIn("holds", self.output_of(prefix / "bin/reduce", "--cnf", prefix / "share/doc/tracecount/examples/cnf/small.cnf"))
        if WITH_LLVM:
            self.assertRegex(self.output_of(prefix / "bin/tracecount", "count", example("c/ticket_lock.c")), r"executions +6\n")
            threads = self.file("threads.cpp", THREE_WRITERS)
            self.assertRegex(self.output_of(prefix / "bin/tracecount", "count", threads), r"executions +6\n")

    def check_the_tutorials_estimator(self):
        arguments = [example("benchmarks/incn.conc"), "page.html"]
        hasty = subprocess.run([self.dir / "build/hasty_estimator", *arguments], cwd=self.dir, capture_output=True, text=True,
                               check=False, env={**os.environ, "RC_PARAMS": "seed=1"})
        self.assertEqual(hasty.returncode, 1)
        self.assertRegex(hasty.stderr, r"look ahead is biased, exactly: .* The program:\n\nshared ")
        self.assertRegex(self.output_of(self.dir / "build/own_estimator", *arguments), r"(?s)\Aunbiased.*\nlook ahead +0")
        self.assertRegex((self.dir / "page.html").read_text(), r"(?s)<svg.*se, B = 20.*look ahead.*</svg>")

    def test_a_moved_prefix_runs_and_a_consumer_links(self):
        self.output_of("cmake", "--install", BUILD, "--prefix", self.dir / "first")
        prefix = (self.dir / "first").rename(self.dir / "moved")
        self.check_programs(prefix)
        self.assertEqual(sorted(each.name for each in (prefix / "include/tracecount").iterdir()),
                         sorted(each.name for each in ROOT.glob("*/include/tracecount/*.hpp")))
        self.assertLessEqual(set(RELEASED_HEADERS), {each.stem for each in (prefix / "include/tracecount").iterdir()})
        self.file("consumer.cpp", CONSUMER)
        shutil.copytree(prefix / "share/doc/tracecount/examples/library", self.dir, dirs_exist_ok=True)
        self.file("CMakeLists.txt", (self.dir / "CMakeLists.txt").read_text() + CONSUMER_TARGET)
        self.output_of("cmake", "-S", ".", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.output_of("cmake", "--build", "build")
        self.assertEqual(self.output_of(self.dir / "build/consumer"), "36 824633720832")
        self.assertEqual(self.output_of(self.dir / "build/reduction"), "242 - 238 = 4\n")
        self.output_of(self.dir / "build/own_checks")
        self.check_the_tutorials_estimator()
        for program, executions in (("benchmarks/incn.conc", 36), *([("c/ticket_lock.c", 6)] if WITH_LLVM else [])):
            self.assertRegex(self.output_of(self.dir / "build/exact_and_estimated", example(program)),
                             rf"exactly {executions}\nabout .*\nthe mean of a walk is {executions}\n")

    def test_core_needs_neither_rapidcheck_nor_cryptominisat(self):
        self.output_of("cmake", "--install", BUILD, "--prefix", self.dir / "prefix")
        self.file("CMakeLists.txt", CORE_ONLY)
        self.file("core_only.cpp", CORE_CONSUMER)
        configure = ["cmake", "-S", ".", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={self.dir / 'prefix'}",
                     "-DCMAKE_DISABLE_FIND_PACKAGE_rapidcheck=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_cryptominisat5=ON"]
        self.output_of(*configure)
        self.output_of("cmake", "--build", "build")
        self.assertEqual(self.output_of(self.dir / "build/core_only"), "6 24 1")
        refused = subprocess.run([*configure, "-DNEEDED=reductions"], cwd=self.dir, capture_output=True, text=True, check=False)
        self.assertIn("CryptoMiniSat", refused.stderr)

    @unittest.skipUnless(WITH_LLVM, "built without LLVM")
    def test_a_project_adds_a_check_to_ctest_without_our_libraries(self):
        self.output_of("cmake", "--install", BUILD, "--prefix", self.dir / "prefix")
        self.file("CMakeLists.txt", TEAMS_PROJECT)
        self.file("counter.c", "int next(void) { return STEP; }")
        self.file("counter_test.c", "int next(void); int main(void) { return next() - 2; }")
        self.output_of("cmake", "-S", ".", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={self.dir / 'prefix'}",
                       "-DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON")
        ran = subprocess.run(["ctest", "--test-dir", self.dir / "build"], capture_output=True, text=True, check=False)
        self.assertRegex(ran.stdout, r"right \.+ +Passed(.|\n)*wrong \.+\*+Failed")
        self.assertIn("<failure", (self.dir / "build/wrong.xml").read_text())

    def test_the_package_names_its_dependencies(self):
        self.output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.dir)
        package = next(self.dir.glob("*.deb"))
        depends = self.output_of("dpkg-deb", "--field", package, "Depends")
        for needed in ("libcryptominisat5", "libfmt", "liblzma", *(["clang-"] if WITH_LLVM else [])):
            self.assertIn(needed, depends)
        self.output_of("dpkg-deb", "--extract", package, "unpacked")
        self.check_programs(self.dir / "unpacked/usr")


if __name__ == "__main__":
    unittest.main()
