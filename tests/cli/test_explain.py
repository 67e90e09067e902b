"""`explain`: the factors of a count."""

import math
import unittest
from decimal import Decimal

from c_support import CTest
from support import CommandTest, example

PARTS = """param N = 3;
shared x, y;
thread a[N] { x = x + 1; }
thread b[N] { faa(y, 1); }
"""
LOCK = """#include <stdatomic.h>
static inline void take(atomic_int *lock) {
  while (atomic_exchange(lock, 1)) {} // <b>&
}
"""
HARNESS = """#include <pthread.h>
#include <stdlib.h>
#include "lock.h"
struct box { atomic_int lock, hits; } *box;
void *work(void *p) {
  take(&box->lock);
  box->lock = 0;
  return 0;
}
void *hit(void *p) { box->hits++; return 0; }
int main(void) {
  box = calloc(1, sizeof *box);
  pthread_t t[N + 2];
  for (int i = 0; i < N + 2; i++) pthread_create(&t[i], 0, i < N ? work : hit, 0);
  for (int i = 0; i < N + 2; i++) pthread_join(t[i], 0);
}
"""


def factors(result):
    return {row["name"]: float(row["factor"]) for row in result["variables"]}


class FactorTest(CommandTest):
    def explain(self, *arguments):
        result = self.result("explain", *arguments)
        for rows in result["variables"], result["lines"], result["calls"]:
            values = [Decimal(row["factor"]) for row in rows]
            self.assertAlmostEqual(math.prod(values) / Decimal(result["executions"]), 1, places=8)
            self.assertTrue(all(one >= other * Decimal("0.9999") for one, other in zip(values, values[1:])))
        return result


class Explain(FactorTest):
    def test_parts_get_their_counts_under_every_model(self):
        path = self.file("p.conc", PARTS)
        for model in "sc", "tso", "pso", "rc11", "rc20":
            result = self.explain(path, "--model", model)
            self.assertEqual((result["exact"], result["basis"], factors(result)), (True, "all", {"x": 36, "y": 6}))
        self.assertEqual([(row["where"][-2:], row["against"][-2:]) for row in result["lines"]],
                         [(":3", ":3"), (":4", ":4")])
        self.assertRegex(self.run_tool("explain", path)[0], r"\n36 +67% +x\n6 +33% +y\n")

    def test_factors_outgrow_a_double(self):
        path = self.file("p.conc", "shared x; thread t { for i in 0 .. 1100 { x = choose(0, 1); } }")
        self.assertAlmostEqual(Decimal(self.explain(path)["variables"][0]["factor"]) / 2 ** 1100, 1)

    def test_beyond_counting_they_come_from_the_population(self):
        with open(example("irregular/splitters.conc")) as splitters:
            path = self.file("p.conc", splitters.read() + "shared other; thread extra[8] { faa(other, 1); }")
        result = self.explain(path, "-DN=7", "--time", "4")
        self.assertEqual((result["exact"], result["basis"]), (False, "guessed"))
        self.assertAlmostEqual(math.log(factors(result)["other"]) / math.log(math.factorial(8)), 1, delta=0.3)

    def test_one_execution_has_no_factors_and_a_bug_is_reported(self):
        result = self.explain(self.file("p.conc", "shared x; thread t { x = 1; }"), "--html", "out.html")
        self.assertEqual((result["executions"], result["variables"], result["lines"]), ("1", [], []))
        failing = self.file("q.conc", PARTS + "final { assert(x == 3); }")
        self.assertIn("x == 3", self.result("explain", failing, status=42)["bug"])


class ExplainC(CTest, FactorTest):
    def test_a_library_s_line_comes_with_its_call_and_heap_cells_with_their_names(self):
        self.file("lock.h", LOCK)
        result = self.explain(self.file("<i>main.c", HARNESS), "-DN=3", "--html", "out.html")
        self.assertEqual(factors(result), {"box@12.lock": 6, "box@12.hits": 2})
        self.assertRegex(result["lines"][0]["where"], r"main\.c:6 > .*lock\.h:3$")
        self.assertEqual([(row["where"].split(":")[-1], row["factor"]) for row in result["calls"]],
                         [("6", "6"), ("10", "2")])
        page = (self.dir / "out.html").read_text()
        self.assertRegex(page, r"rgba.*&times;6</td><td>3</td><td>  while .*&#60;b&#62;&#38;")
        self.assertRegex(page, r"rgba.*&times;2</td><td>10</td>")
        self.assertNotIn("<i>", page)

    def test_a_count_that_needs_symmetry_is_explained_by_uniform_executions(self):
        self.file("lock.h", LOCK)
        result = self.explain(self.file("main.c", HARNESS), "-DN=24", "--model=sc", "--time=4")
        self.assertEqual((result["basis"], int(result["executions"])), ("uniform", 2 * math.factorial(24)))
        self.assertAlmostEqual(factors(result)["box@12.hits"], 2)

    def test_the_page_has_no_file_that_was_only_named(self):
        self.file("lock.h", LOCK)
        secret = self.file("secret.txt", "a secret\n" * 20)
        self.explain(self.file("main.c", HARNESS.replace("void *hit", f'#line 3 "{secret}"\nvoid *hit')), "-DN=2",
                     "--html", "out.html")
        page = (self.dir / "out.html").read_text()
        self.assertIn("secret.txt</h2>\n<p>Its text is not at hand", page)
        self.assertNotIn("a secret", page)


if __name__ == "__main__":
    unittest.main()
