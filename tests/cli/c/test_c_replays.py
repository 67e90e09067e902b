"""Every schedule that is printed replays, whatever its search had to learn about the program's memory."""

import random
import unittest

from c_support import CppTest, seeds
from support import ROOT

PRELUDE = """
union word { _Atomic uint64_t all; _Atomic uint32_t halves[2]; uint64_t plain; uint8_t bytes[8]; };
struct record { union word word; int left, right; };
struct record global; _Thread_local struct record own;
atomic_int flag; int busy; pthread_mutex_t first, second;
"""
STEPS = ["it->word.all += 1;", "it->word.halves[1] += 1;", "seen = it->word.halves[0];", "it->word.bytes[2] = 1;",
         "seen = it->word.plain;", "memset(it, 0, sizeof *it);", "{ struct record copy = *it; seen = copy.left; }",
         "*(long*)&it->left = 1;", "it->right++;", "own.word.plain = 1; seen += own.word.bytes[0];",
         "atomic_store_explicit(&it->word.halves[0], 2, memory_order_relaxed);"]
PLACES = ["struct record* it = &global;", "struct record local = {0}, *it = &local;",
          "struct record* it = calloc(1, sizeof *it);", "struct record* it = malloc(sizeof *it); *it = global;"]
# What the two workers and `main` do at their ends, so that some run fails.
FAULTS = [("flag = flag + 1;", "flag = flag + 1;", "assert(flag == 2);"),
          ("flag = 1;", "assert(!flag);", ""),
          ("pthread_mutex_lock(&first); pthread_mutex_lock(&second); pthread_mutex_unlock(&first);",
           "pthread_mutex_lock(&second); pthread_mutex_lock(&first);", ""),
          ("flag = 1; do { busy = 1; seen = flag; busy = 0; } while (seen != 2);", "while (!flag) {} flag = 2;", "")]


def failing_program(seed):
    draw = random.Random(seed)
    *ends, check = draw.choice(FAULTS)
    workers = [f"THREAD({name}, struct record* it = arg; long seen = 0; {' '.join(draw.choices(STEPS, k=2))} {end})"
               for name, end in zip("ab", ends)]
    return PRELUDE + "\n".join(workers) + f"""
        int main(void) {{ {draw.choice(PLACES)} pthread_t one, two;
          pthread_create(&one, 0, a, it); pthread_create(&two, 0, b, it);
          pthread_join(one, 0); pthread_join(two, 0); {check or "assert(0);"} }}"""


class Replays(CppTest):
    def replays(self, path, *flags, command=("count",), edited=None):
        """Gives the kinds of assumption in the file."""
        found = self.result(*command, path, *flags, "--save-schedule", "saved", status=42)
        if edited:
            path.write_text(edited(path.read_text()))
        again = self.result("replay", path, "--schedule", "saved", status=None)
        self.assertTrue(again["fits"], path.read_text())
        # The first random runs of a search look for no races, so their run may have one before its failure.
        if "data race" not in (again["bug"] or ""):
            self.assertEqual(bool(again.get("deadlock")), bool(found.get("deadlock")), path.read_text())
            self.assertEqual(again["bug"], found.get("bug"), path.read_text())
        lines = (self.dir / "saved").read_text().splitlines()
        return {tuple(line.split()[1:3]) for line in lines if line.startswith("assume ")}

    def test_random_failures_among_overlapping_accesses(self):
        commands = [("count",), ("count", "--engine", "trust"), ("estimate",), ("sample",)]
        assumed = set()
        for seed in seeds(40):
            with self.subTest(seed=seed):
                model = ("sc", "tso", "pso", "rc11", "rc20")[seed % 5]
                assumed |= self.replays(self.program(failing_program(seed)), "--model", model,
                                        command=commands[seed % 4])
        self.assertLessEqual({("cut", "global"), ("cut", "heap"), ("cut", "stack"), ("cut", "thread-local"),
                              ("whole", "global"), ("restoring",)}, assumed)

    def test_the_library_of_cpp_and_an_edit_that_moves_all_code_and_globals(self):
        shared = """int main() { auto tally = make_shared<int>(0); thread other([tally] { ++*tally; });
            ++*tally; other.join(); assert(*tally == 2); }"""
        stock = """map<string, int> stock{{"bolt", 1}, {"nut", 4}}; mutex guard;
            bool has(const string& item) { lock_guard<mutex> hold(guard); return stock[item] > 0; }
            void lower(const string& item) { lock_guard<mutex> hold(guard); stock[item]--; }
            void buy() { if (has("bolt")) lower("bolt"); }
            int main() { thread a(buy), b(buy); a.join(); b.join(); assert(stock["bolt"] >= 0); }"""

        def edited(text):
            return text.replace("int main() {", "int main() { static int spare[99]; spare[spare[1]] = 1;")
        for text in (shared, stock):
            self.assertTrue(self.replays(self.cpp("map memory mutex string thread", text)))
            self.assertTrue(self.replays(self.cpp("map memory mutex string thread", text), edited=edited))

    def test_a_hang_of_several_threads_whose_last_exchanges_change_nothing(self):
        path = self.program("""atomic_int flag; THREAD(a, while (atomic_exchange(&flag, 1)) {}
                atomic_store_explicit(&flag, 1, memory_order_release);)
            int main(void) { RUN(a, a, a); }""")
        for model in ("sc", "tso", "pso", "rc11"):
            self.run_tool("count", path, "--model", model, "--strict", "--save-schedule", "saved", status=42)
            again = self.result("replay", path, "--strict", "--schedule", "saved", status=42)
            self.assertIn("spin forever", again["bug"])

    def test_a_file_of_version_1_gets_the_cuts_that_it_lacks(self):
        data = ROOT / "tests/data"
        again = self.result("replay", data / "v1-union.c", "--schedule", data / "v1-union.schedule", status=42)
        self.assertIn("word.all", again["bug"])

    def test_a_damaged_assumption_is_refused_with_its_line(self):
        for line, cause in (("assume luck", "no known kind"), ("assume cut\tmoon", "no known kind"),
                            ("assume cut\tglobal\tword\t0\t8\t9\t0", "do not fit"),
                            ("assume restoring\t1", "too many fields"), ("assume salt", "too few fields")):
            self.file("saved", f"tracecount schedule 2\nmodel sc\n{line}\nend\n")
            self.assertRegex(self.refusal("replay", ROOT / "tests/data/v1-union.c", "--schedule", "saved"),
                             f"saved:3: .*{cause}")


if __name__ == "__main__":
    unittest.main()
