"""A bug's schedule is short and readable, and can be saved and run again."""

import gzip
import re
import unittest

from c_support import CppTest
from support import ROOT

MAP = """map<string, int> stock, sold; mutex m;
bool has(const string& item) { lock_guard<mutex> guard(m); return stock[item] > 0; }
void take(const string& item) { lock_guard<mutex> guard(m); stock[item]--; sold[item]++; }
void buy() { if (has("pears")) take("pears"); }
int main() { stock["pears"] = 1;
  thread a(buy), b(buy);
  a.join(); b.join();
  assert(stock["pears"] == 0); }"""
MESSAGE = """atomic_int data, flag; int unused;
THREAD(a, atomic_store_explicit(&data, 1, memory_order_relaxed); atomic_store_explicit(&flag, 1, memory_order_relaxed);)
THREAD(b, if (atomic_load_explicit(&flag, memory_order_relaxed))
          assert(atomic_load_explicit(&data, memory_order_relaxed));)
int main(void) { RUN(a, b); }"""
LOST_UPDATE = "int x; pthread_mutex_t m; THREAD(a, x++;) int main(void) { RUN(a, a); assert(x == 2); }"
RACE = LOST_UPDATE.replace("== 2", "> 0")
WEAK = ROOT / "tests/data/v1-weak.conc"
SAVED = ROOT / "tests/data/v1-weak.schedule"


def steps_in(text):
    return re.findall(r"^\d+ .*", text, re.MULTILINE)


class Schedules(CppTest):
    def shown(self, path, *flags):
        return self.run_tool("count", path, *flags, status=42)[0]

    def replay(self, path, *flags, status):
        return self.result("replay", path, "--schedule", "saved", *flags, status=status)

    def test_a_bug_among_containers_takes_few_narrow_lines(self):
        path = self.cpp("map mutex string thread", MAP)
        short, full = self.shown(path), self.shown(path, "--full-trace")
        self.assertLessEqual(len(steps_in(short)), 24, short)
        self.assertIn("map::operator[] (", short)
        self.assertRegex(short, r"tree_node@5.*\.second = -1")
        self.assertGreater(len(steps_in(full)), 50)
        self.assertEqual(len(steps_in(full)), len(self.result("count", path, status=42)["schedule"]))
        self.assertLessEqual(max(map(len, (short + full).splitlines()[1:])), 100)

    def test_races_and_stale_reads_name_their_other_step(self):
        steps = self.result("count", self.program(RACE), "--model", "rc11", status=42)["schedule"]
        rivals = {number: step["remark"] for number, step in enumerate(steps, 1) if "remark" in step}
        first, second = rivals
        self.assertEqual(rivals, {first: f"races with step {second}", second: f"races with step {first}"})
        text = self.shown(self.program(MESSAGE), "--model", "rc11")
        missed = re.search(r"read data = 0 \(stale\).*\n *\^ reads the initial value, not step (\d+)", text)
        self.assertRegex(text, rf"\n{missed.group(1)} .*write data = 1")

    def test_a_step_in_a_header_has_both_lines_and_a_tag_is_no_address(self):
        self.file("own.h", "int cell;\nstatic void check(uintptr_t* word) {\n assert(*word == 0); }\n")
        text = self.shown(self.program("""#include "own.h"
            uintptr_t word; int main(void) { word = (uintptr_t)&cell | 1 | 5ul << 48;
            check(&word); }"""))
        self.assertRegex(text, r"read word = &cell \| 1 \(tag 5\) +p.c:3 > own.h:3")

    def test_every_kind_of_failure_replays_with_every_engine_and_model(self):
        deadlock = """pthread_mutex_t m[2]; int main(void) { void* a(void*); RUN(a, a); }
            THREAD(a, pthread_mutex_lock(m + (long)arg); pthread_mutex_lock(m + !arg); pthread_mutex_unlock(m);
                   pthread_mutex_unlock(m + 1);)"""
        order = """atomic_int x, y; THREAD(a, atomic_store_explicit(&x, 1, 0); atomic_store_explicit(&y, 2, 0);)
            THREAD(b, atomic_store_explicit(&y, 1, 0); atomic_store_explicit(&x, 2, 0);)
            int main(void) { RUN(a, b); assert(x + y != 2); }"""
        for text, models, flags in (
                (LOST_UPDATE, "sc tso pso", []), (RACE, "rc11", []), (MESSAGE, "pso rc11 rc20", []),
                (deadlock, "sc rc11", []),
                (order, "pso rc11", []), ("int main(void) { assert(__VERIFIER_choose(0, 9) != 7); }", "sc", []),
                ("int* p; THREAD(a, free(p);) THREAD(b, *p = 1;) int main(void) { p = malloc(4); RUN(b, a); }",
                 "sc", []),
                ("void* p; int main(void) { p = malloc(4); p = 0; }", "sc", ["--leaks"]),
                ("atomic_int x; int main(void) { while (!x) {} }", "sc", ["--strict"])):
            path = self.program("long __VERIFIER_choose(long, long);\n" + text)
            for model in models.split():
                for engine in ("memo", "trust"):
                    with self.subTest(text=text, model=model, engine=engine):
                        found = self.result("count", path, "--model", model, "--engine", engine, *flags,
                                            "--save-schedule", "saved", status=42)
                        again = self.replay(path, *flags, status=42)
                        self.assertTrue(again["fits"])
                        self.assertEqual(bool(again.get("deadlock")), bool(found.get("deadlock")))
                        self.assertEqual((again["bug"] or "").split(" between")[0],
                                         found.get("bug", "").split(" between")[0])

    def test_after_an_edit_the_failure_stays_goes_or_no_longer_fits(self):
        self.shown(self.program(LOST_UPDATE), "--model", "sc", "--save-schedule", "saved")
        cosmetic = "\n\nint own[3]; " + LOST_UPDATE.replace("x++;", "own[(long)arg] = 1; x += 1;")
        self.assertIn("x == 2", self.replay(self.program(cosmetic), status=42)["bug"])
        self.assertTrue(self.replay(self.program(LOST_UPDATE.replace("== 2", ">= 1")), status=0)["fits"])
        for edit, cause in (("pthread_mutex_lock(&m); x++; pthread_mutex_unlock(&m);", "has to wait to lock m"),
                            ("__sync_fetch_and_add(&x, 1);", "should read x, but goes on to update x")):
            result = self.replay(self.program(LOST_UPDATE.replace("x++;", edit)), status=2)
            self.assertFalse(result["fits"])
            self.assertIn(cause, result["cause"])
            self.assertGreater(result["step"], 2)

    def test_a_stronger_order_or_model_rules_a_stale_read_out(self):
        self.shown(self.program(MESSAGE), "--model", "rc11", "--save-schedule", "saved")
        self.assertIn("rules it out", self.replay(self.program(MESSAGE), "--model", "tso", status=2)["cause"])
        stronger = MESSAGE.replace("1, memory_order_relaxed);)", "1, memory_order_release);)")
        self.replay(self.program(stronger), status=42)
        self.replay(self.program(stronger.replace("flag, memory_order_relaxed", "flag, memory_order_acquire")),
                    status=2)

    def test_other_commands_save_too_and_nothing_is_saved_without_a_failure(self):
        for command in ("estimate", "outcomes"):
            self.run_tool(command, self.program(LOST_UPDATE), "--save-schedule", "saved", status=42)
            self.replay(self.program(LOST_UPDATE), status=42)
            (self.dir / "saved").unlink()
        self.run_tool("count", WEAK, "--save-schedule", "saved")
        self.assertFalse((self.dir / "saved").exists())
        self.assertIn("would be overwritten",
                      self.refusal("count", self.program(LOST_UPDATE), "--save-schedule", "p.c"))

    def test_a_file_of_version_1_is_read_as_people_save_it(self):
        text = SAVED.read_text()
        for contents in (text, text.replace("\n", " \r\n"), text.encode("utf-16"), gzip.compress(text.encode()),
                         text[:-1]):
            self.file("saved", contents)
            self.assertIn("seen[0] + seen[1]", self.replay(WEAK, status=42)["bug"])

    def test_a_damaged_file_is_refused_with_its_line(self):
        lines = SAVED.read_text().splitlines()
        for contents, message in (
                ([], "saved:1: this is not"), (["tracecount schedule 3"], "saved:1: .*up to version 2"),
                (lines[:1] + ["model arm"], "saved:2: .*memory model"), (lines[:-1], "cut short"),
                (lines[:2] + ["a\tread\tx\t1\t9\t0\t0\t1"], "saved:3: .*does not come before"),
                (lines[:2] + ["a\tread\tx\tone\t0\t0\t0\t1"], "saved:3: .*whole number"),
                (lines + ["more"], "after 'end'")):
            self.file("saved", "\n".join(contents))
            self.assertRegex(self.refusal("replay", WEAK, "--schedule", "saved"), message)


if __name__ == "__main__":
    unittest.main()
