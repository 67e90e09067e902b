"""Libraries from Debian's packages run as they are shipped, and a misuse of each is found."""

import platform
import unittest

from c_support import SC, CppTest

CK_STACK = """#include <ck_stack.h>
    _Alignas(16) ck_stack_t stack; ck_stack_entry_t nodes[2];
    THREAD(a, PUSH(&stack, nodes + (long)arg); assert(POP(&stack));)
    int main(void) { RUN(a, a); }"""
URCU_QUEUE = """#define _LGPL_SOURCE
    #include <urcu/wfcqueue.h>
    struct cds_wfcq_head head; struct cds_wfcq_tail tail; struct cds_wfcq_node nodes[2], *got[2];
    THREAD(a, cds_wfcq_enqueue(&head, &tail, nodes + (long)arg); got[(long)arg] = DEQUEUE(&head, &tail);)
    int main(void) { cds_wfcq_init(&head, &tail); RUN(a, a); assert(got[0] != got[1]); }"""


@unittest.skipUnless(platform.machine() == "x86_64", "elsewhere these libraries have other assembly")
class Packaged(CppTest):
    def test_concurrency_kit_counts_on_its_assembly_as_on_the_builtins(self):
        path = self.program(CK_STACK)
        safe = ["-DPUSH=ck_stack_push_upmc", "-DPOP=ck_stack_pop_upmc"]
        expected = self.count(path, *safe, "-DCK_USE_CC_BUILTINS=1", *SC)
        for model in ("sc", "tso"):
            self.assertEqual(self.count(path, *safe, "--model", model), expected)
        self.assertGreater(self.count(path, "-DPUSH=ck_stack_push_mpmc", "-DPOP=ck_stack_pop_mpmc", *SC), 1)
        misuse = ["-DPUSH=ck_stack_push_spnc", "-DPOP=ck_stack_pop_upmc"]
        text = self.run_tool("count", path, *misuse, *SC, status=42)[0]
        self.assertRegex(text, r"stack.head .*p.c:3 > ck_stack.h:\d+")

    def test_liburcu_waits_with_back_off(self):
        self.assertGreater(self.count(self.program(URCU_QUEUE), "-DDEQUEUE=cds_wfcq_dequeue_blocking", *SC), 1)
        self.fails("got[0] != got[1]", URCU_QUEUE, "-DDEQUEUE=__cds_wfcq_dequeue_blocking", *SC)

    def test_a_queue_that_polls_through_a_copy_may_grow_meanwhile(self):
        path = self.cpp("readerwriterqueue/readerwriterqueue.h thread", """int main() {
            moodycamel::ReaderWriterQueue<int> queue(1);
            jthread producer([&] { for (int n = 0; n < 3; n++) queue.enqueue(n); });
            for (int n = 0, got; n < 3; n++) { while (!queue.try_dequeue(got)) {} assert(got == n); } }""")
        self.assertGreater(self.count(path, "--model", "rc11"), 1)


if __name__ == "__main__":
    unittest.main()
