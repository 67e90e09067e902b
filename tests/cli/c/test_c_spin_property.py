"""Taking spin loops for waits neither hides a bug nor invents one."""

import json
import random
import subprocess
import unittest

from c_support import CTest, seeds
from support import TRACECOUNT

ROUNDS = "4"
LOADS = ["relaxed", "acquire", "seq_cst"]
PRELUDE = """
#define LOAD(cell, order) atomic_load_explicit(&cell, memory_order_##order)
#define STORE(cell, value, order) atomic_store_explicit(&cell, value, memory_order_##order)
#define SWAP(value, success, failure) atomic_compare_exchange_strong_explicit( \\
    &flag, &seen, value, memory_order_##success, memory_order_##failure)
struct node { atomic_int mark; int spare; };
atomic_int flag, other;
_Atomic uintptr_t shown;
int data;
pthread_mutex_t mutex;
"""


class RandomLoop:
    """A thread waits in a loop for `flag`, which a second one sets twice. A third looks at what is shown."""

    def __init__(self, seed):
        draw = random.Random(seed)
        self.pick, self.shuffle = draw.choice, draw.shuffle

    def value(self):
        return self.pick(["0", "1", "257"])

    def read(self):
        order = self.pick(LOADS)
        cast = self.pick(["", "", "", "(char)", "!!"])
        return self.pick([f"seen = {cast}LOAD(flag, {order});",
                          f"seen = {cast}LOAD(flag, {order});",
                          f"seen = {cast}atomic_fetch_or_explicit(&flag, 0, memory_order_{order});",
                          f"SWAP(seen, {order}, {self.pick(['relaxed', order])});",
                          f"pthread_mutex_lock(&mutex); seen = LOAD(flag, {order}); pthread_mutex_unlock(&mutex);"])

    def show(self):
        address = self.pick(["(uintptr_t)node", "(uintptr_t)node | 1", "(uintptr_t)node | 1ul << 60",
                             "(uintptr_t)&node->spare - 4"])
        return f"STORE(shown, {address}, release);"

    def work(self):
        return self.pick(["", "", "", "STORE(node->mark, seen, relaxed);", "STORE(node->mark, seen, relaxed);",
                          "STORE(node->mark, 1, relaxed);", "kept = LOAD(node->mark, relaxed);", "kept = seen;",
                          "if (seen == 1) STORE(node->mark, 257, relaxed);", "kept = LOAD(other, relaxed);",
                          "node = calloc(1, sizeof *node);", "atomic_thread_fence(memory_order_acquire);",
                          "if (seen == 257) " + self.show()])

    def leave(self):
        condition = self.pick(["seen == 257", "seen == 257", "seen != 0", "(char)seen == 1",
                               f"seen && SWAP(2, acquire, {self.pick(LOADS[:2])})"])
        way = self.pick(["break;", "break;", "break;", "goto out;", "return node;", "pthread_exit(node);"])
        return f"if ({condition}) {way}"

    def any_loop(self):
        before = self.pick([self.read(), self.read(), self.read() + self.work(), "", self.show()])
        body = [self.work(), self.read(), self.work()]
        body.insert(self.pick([0, 1, 2, 3]), self.leave())
        claim = self.pick([f"kept != {self.value()}", f"seen != {self.value()}", self.mark_claim(), "data"])
        return before, body, claim, self.pick(["after", "after", "observer", "main"])

    def retry_loop(self):
        """Only a retry can do harm, if it is weaker or wider than the first read."""
        order, cast, claim = self.pick([("acquire", "", "data"), ("relaxed", "(char)", "seen != 257")])
        return f"seen = {cast}LOAD(flag, {order});", ["if (seen) break;", self.read()], claim, "after"

    def marking_loop(self):
        """Only the mark of a failed round can do harm."""
        leave = f"if (seen == 257) {self.pick(['break;', 'pthread_exit(node);'])}"
        steps = ["STORE(node->mark, seen, relaxed);", self.pick(["", "if (seen == 257) " + self.show()]), leave]
        self.shuffle(steps)
        return self.pick(["", self.show()]), [self.read(), *steps], "", self.pick(["observer", "main"])

    def mark_claim(self):
        return f"LOAD(node->mark, relaxed) != {self.pick(['0', '1', '1', '1'])}"

    def text(self):
        before, body, claim, where = self.pick([self.any_loop, self.retry_loop, self.marking_loop])()
        checks = {"after": f"assert({claim});",
                  "observer": "struct node* node = (void*)(LOAD(shown, acquire) << 8 >> 9 << 1); "
                              f"assert(!node || {self.mark_claim()});",
                  "main": f"assert({self.mark_claim()});"}
        check = {name: code if name == where else "" for name, code in checks.items()}
        release = self.pick(["release", "release", "seq_cst", "relaxed"])
        return PRELUDE + f"""
            void* waiter(void* arg) {{
              struct node* node = calloc(1, sizeof *node);
              int seen = 0, kept = {self.pick(["0", "5"])};
              {before}
              for (;;) {{ {" ".join(body)} }}
            out:
              {self.pick(["", self.show()])}
              {check["after"]}
              return node;
            }}
            THREAD(setter, data = 1; STORE(flag, 1, {release}); STORE(other, 1, relaxed); STORE(flag, 257, {release});)
            THREAD(observer, {check["observer"]})
            int main(void) {{
              pthread_t first, second, third;
              struct node* node;
              pthread_create(&first, 0, waiter, 0);
              pthread_create(&second, 0, setter, 0);
              pthread_create(&third, 0, observer, 0);
              pthread_join(first, (void**)&node);
              {check["main"]}
            }}"""


class LoopWithLiberties(RandomLoop):
    """Its swaps are weak, and it sleeps in a program that measures time."""

    def work(self):
        return super().work() + self.pick(["", "usleep(10);"])

    def text(self):
        text = super().text().replace("exchange_strong", "exchange_weak")
        return "#include <time.h>\n#include <unistd.h>\n" + text.replace(
            "pthread_join(", "start = time(0); pthread_join(").replace("int data;", "int data; long start;")


class SpinProperty(CTest):
    def search(self, path, *flags):
        """Whether it finds a bug, and else its count."""
        command = [TRACECOUNT, "count", path, "--json", "--jobs", "1", "--unroll", ROUNDS, *flags]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        result = json.loads(done.stdout or "{}")
        is_all_cut = result.get("cut_by_unroll") and result["executions"] == "0"
        self.assertIn(done.returncode, (3 if is_all_cut else 0, 42), done.stderr + path.read_text())
        return done.returncode == 42, int(result.get("executions", 0))

    def test_the_default_finds_a_bug_exactly_when_the_plain_search_does(self):
        self.compare([RandomLoop(seed).text() for seed in seeds(30)])

    def test_it_does_so_with_failures_for_no_reason_and_with_sleeps(self):
        texts = [LoopWithLiberties(seed).text() for seed in seeds(100)]
        texts = [text for text in texts if text.count("SWAP(") > 1 and "usleep(" in text][:len(texts) // 10]
        self.assertGreater(len(texts), 5)
        self.compare(texts, "--spurious")

    def compare(self, texts, *flags):
        verdicts = set()
        has_dropped_rounds = []
        for number, text in enumerate(texts):
            for model in ("sc", "rc11"):
                with self.subTest(number=number, model=model):
                    path = self.program(text)
                    expected, with_all_rounds = self.search(path, "--model", model, "--no-spin-wait", *flags)
                    has_bug, executions = self.search(path, "--model", model, *flags)
                    self.assertEqual(has_bug, expected, text)
                    verdicts.add(expected)
                    has_dropped_rounds += [] if has_bug else [executions < with_all_rounds]
        self.assertEqual(verdicts, {False, True})
        self.assertGreater(sum(has_dropped_rounds), len(has_dropped_rounds) / 2)


if __name__ == "__main__":
    unittest.main()
