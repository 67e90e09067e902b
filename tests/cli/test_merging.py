"""Programs on which a short cut of `memo` has given a wrong count, or has missed a bug."""

import json
import re
import unittest
from math import factorial

from c_support import CTest
from support import CommandTest

# `main` deals 1, 2 and 3 in rotation while its workers run, so no swap of workers says what they will read.
DEALER = """atomic_int box[3], last; int first[3], second[3];
THREAD(work, long me = (long)arg; first[me] = box[me]; second[me] = box[me];
       for (int i = 0; i < 3; i++) last = me + 1;)
int main(void) {
  pthread_t th[3];
  for (long i = 0; i < 3; i++) pthread_create(&th[i], 0, work, (void*)i);
  for (int round = 1; round <= 3; round++)
    for (int i = 0; i < 3; i++) box[i] = (round + i) % 3 + 1;
  for (int i = 0; i < 3; i++) pthread_join(th[i], 0);
  CHECK(!(first[0] == 3 && second[0] == 1 && first[1] == 3 && second[1] == 1 && first[2] == 0 && second[2] == 2));
}"""

# One choice in 300 writes a 3. Only some states of the reader look at it, and the others behave alike on 0.
RARE_VALUE = """shared f, x, y;
thread writer {{
  let c = choose(0, 299);
  f = 1; f = 2; f = 3;
  for i in 0 .. 20 {{ x = 1; }}
  y = 3 * (c == 277); {}
}}
thread reader {{
  let k = f;
  for i in 0 .. 32 {{ x; }}
  if (k == 1) {{ {} }} else {{ y; }}
  if (x > x) {{ x; for j in 0 .. k {{ x; }} }}
}}"""

TICKETS = """atomic_int ticket; int got[N];
THREAD(work, got[(long)arg] = ticket++; WORK)
int main(void) {
  pthread_t th[N]; int sum = 0;
  for (long i = 0; i < N; i++) pthread_create(&th[i], 0, work, (void*)i);
  for (int i = 0; i < N; i++) pthread_join(th[i], 0);
  for (int i = 0; i < N; i++) sum += got[i];
  assert(sum == N * (N - 1) / 2);
}"""


class Crews(CTest):
    def test_main_may_write_to_the_cells_of_running_workers(self):
        counted = self.count(self.program(DEALER), "-DCHECK=__VERIFIER_assume", "--engine", "memo")
        self.assertEqual(counted, (10**3 - 1) * factorial(9) // factorial(3)**3)
        self.assertIn("first[0] == 3", self.result("count", self.program(DEALER), "-DCHECK=assert", "--engine", "memo",
                                                   status=42)["bug"])

    def test_a_thread_without_peers_may_return_the_number_of_a_worker(self):
        path = self.program("""atomic_long last, pad; THREAD(work, last = (long)arg + 1;)
            void* watch(void* unused) { return (void*)last; }
            int main(void) { pthread_t watcher; void* seen;
              for (int i = 0; i < 60000; i++) pad = 1; /* so that a crew is tried */
              pthread_create(&watcher, 0, watch, 0); RUN(work, work, work); pthread_join(watcher, &seen);
              __VERIFIER_assume((long)seen != V); }""")
        for number in (1, 2, 3):
            self.assertEqual(self.count(path, f"-DV={number}", "--engine", "memo"), 18)

    def test_main_sums_up_twelve_workers_without_going_through_their_orders(self):
        for model in ("sc", "tso", "rc11"):
            counted = self.count(self.program(TICKETS), "-DN=12", "-DWORK=", "--model", model, "--memory", 200)
            self.assertEqual(counted, factorial(12))

    def test_a_deadlock_is_shown_with_the_steps_of_main_and_does_not_end_the_merging(self):
        work = "-DWORK=static pthread_mutex_t m; if (got[(long)arg] > 9) pthread_mutex_lock(&m);"
        flags = (self.program(TICKETS), "-DN=12", work)
        found = self.result("count", *flags, "--memory", 200, "--save-schedule", "saved", status=42)
        self.assertEqual((found["executions"], found["exact"]), ("0", True))
        self.assertTrue(self.result("replay", *flags, "--schedule", "saved", status=42)["deadlock"])

    def test_a_sample_has_the_steps_of_main_and_any_order_of_the_workers(self):
        for model in ("sc", "tso", "rc11"):
            found = self.result("sample", self.program(TICKETS), "-DN=11", "-DWORK=", "--model", model, "--number", 60)
            self.assertEqual((found["uniform"], int(found["executions"])), (True, factorial(11)))
            texts = [json.dumps(sample) for sample in found["samples"]]
            firsts = {re.search(r"read got\[(\d+)\] = 0", text).group(1) for text in texts}
            self.assertEqual(len(set(texts)), 60)
            self.assertGreater(len(firsts), 8)

    def test_the_json_names_the_mechanisms_and_the_states(self):
        flags = (self.program(TICKETS), "-DWORK=", "--model", "rc11", "--jobs", 1)
        small, large = (self.result("count", *flags, f"-DN={size}", "--engine", "memo") for size in (3, 10))
        self.assertEqual(small["mechanisms"], ["footprints", "robustness"])
        self.assertEqual(large["mechanisms"], ["footprints", "robustness", "crew", "symmetry"])
        self.assertLess(int(small["states"]), int(large["states"]))
        self.assertLess(int(large["states"]), factorial(10) // 10)
        plain = self.result("count", *flags, "-DN=3", "--engine", "trust")
        self.assertEqual((plain["mechanisms"], plain["states"]), ([], None))


class DeadEnds(CTest):
    def test_a_store_to_half_of_a_word_can_save_a_reader_that_looks_doomed(self):
        path = self.program("""union { atomic_int all; atomic_short halves[2]; } word = {0x10000}; atomic_int version;
            THREAD(reader, int before, after;
                   do { before = version; after = version; } while (word.all != 0x10001 && before + after != 1);)
            THREAD(writer, version = 1; version = 2; version = 3; word.halves[0] = 1;)
            int main(void) { RUN(reader, writer); }""")
        self.assertEqual(self.count(path, "--engine", "memo"), self.count(path, "--engine", "trust"))


class Horizons(CommandTest):
    def test_a_rare_value_counts_though_the_state_that_stands_in_ignores_it(self):
        path = self.file("p.conc", RARE_VALUE.format("y = 0;", "if (y == 3) { y; }"))
        self.assertEqual(self.count(path, "--jobs", 1), 688177941181320135)
        path = self.file("p.conc", RARE_VALUE.format("", "assert(y != 3);"))
        self.assertIn("y != 3", self.result("count", path, "--jobs", 1, status=42)["bug"])


if __name__ == "__main__":
    unittest.main()
