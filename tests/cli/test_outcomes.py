"""`outcomes`, `sample` and litmus tests."""

import random
import unittest

from support import WITH_LLVM, CommandTest, benchmark, example

SB = example("litmus/sb.litmus")
MP = example("litmus/mp.litmus")


class Outcomes(CommandTest):
    def test_states_and_failures(self):
        path = self.file("p.conc", "shared x, a[2];\nthread t[2] { x = x + 1; a[id] = -1; }\nfinal { assert(x == 2); }")
        result = self.result("outcomes", path, "--show", "x,a[1]", status=42)
        self.assertEqual(result["outcomes"], [{"state": {"x": 2, "a[1]": -1}, "executions": "2"}])
        self.assertEqual([(each["where"], each["executions"]) for each in result["failures"]], [(f"{path}:3", "2")])
        self.assertIn("2 of 4 executions fail at", self.run_tool("outcomes", path, status=42)[0])
        self.assertIn("'y' is no global integer", self.refusal("outcomes", path, "--show", "y"))

    def test_a_limit_is_labelled(self):
        result = self.result("outcomes", *benchmark("incn", 6), "--max-outcomes", 2, status=3)
        self.assertFalse(result["exact"])
        self.assertIn("2 distinct outcomes", result["stopped_by"])

    @unittest.skipUnless(WITH_LLVM, "built without LLVM")
    def test_variables_of_c(self):
        path = self.file("p.c", """#include <pthread.h>
            unsigned char small; struct { int size; long pair[2]; } queue; pthread_mutex_t guard;
            void* work(void* id) { small = 255; queue.pair[1] = (long)id; pthread_mutex_trylock(&guard); return 0; }
            int main(void) { pthread_t t; pthread_create(&t, 0, work, (void*)7); queue.pair[1] = -8; }""")
        command = "outcomes", path, "--model", "sc"
        self.assertEqual([each["state"] for each in self.result(*command)["outcomes"]], [{"small": 255}])
        states = [each["state"] for each in self.result(*command, "--show", "queue")["outcomes"]]
        self.assertEqual(states, [{"queue.size": 0, "queue.pair[0]": 0, "queue.pair[1]": value} for value in (-8, 7)])


class Samples(CommandTest):
    def test_a_sample_is_an_element_of_the_list(self):
        listed = self.result("count", *benchmark("incn", 3), "--list", 36)["list"]
        result = self.result("sample", *benchmark("incn", 3), "--number", 20)
        self.assertTrue(result["uniform"])
        self.assertEqual(len(result["samples"]), 20)
        for each in result["samples"]:
            self.assertIn(each, listed)

    def test_a_count_out_of_reach_gives_approximate_samples(self):
        result = self.result("sample", *benchmark("coarselist", 22), "--number", 3, "--time", 4)
        self.assertFalse(result["uniform"])
        self.assertEqual(len(result["samples"]), 3)

    def test_a_picture(self):
        self.run_tool("sample", SB, "--number", 2, "--out", "two.dot")
        self.assertEqual((self.dir / "two.dot").read_text().count("subgraph"), 2)


class Litmus(CommandTest):
    def answer(self, text, *flags):
        result = self.result("outcomes", self.file("t.litmus", text), *flags)
        return int(result["executions"]), int(result["positive"]), len(result["outcomes"]), result["observation"]

    def test_operands_are_unsequenced(self):
        def answer(value, condition, *flags, after=""):
            loads = {f"{cell}_{order[:3]}": f"atomic_load_explicit({cell}, memory_order_{order})"
                     for cell in "xy" for order in ("relaxed", "acquire")}
            return self.answer(f"""C t\n{{}}
                P0(atomic_int* x, atomic_int* y) {{ atomic_store_explicit(x, 2, memory_order_relaxed);
                  atomic_store_explicit(y, 1, memory_order_release); }}
                P1(atomic_int* x, atomic_int* y) {{ int r1 = 10; int r0 = {value.format(**loads)}; {after} }}
                exists ({condition})""", *flags)[:2]

        for value in ("{y_acq} + {x_rel}", "{x_rel} + {y_acq}", "{y_acq} + r1 - 10 + {x_acq}", "{y_rel} + {x_rel}"):
            self.assertEqual(answer(value, "1:r0=1"), (4, 1), value)
            self.assertEqual(answer(value, "1:r0=1", "--model", "sc"), (4, 1), value)
        self.assertEqual(answer("{y_acq} + {x_rel}", "1:r0=1", "--model", "tso"), (3, 0))
        self.assertEqual(answer("{y_acq} && !{x_rel}", "1:r0=1"), (2, 0))
        self.assertEqual(answer("{x_rel} > {x_rel}", "1:r0=1"), (4, 1))
        fence = "atomic_thread_fence(memory_order_acquire);"
        self.assertEqual(answer("{y_rel} + {x_acq}", "1:r0=1", after=fence), (4, 1))
        with self.assertRaisesRegex(AssertionError, "t.litmus:5: unsupported: two unsequenced operands"):
            answer("{x_rel} + {x_rel}", "1:r0=1", after=fence)

    def test_c_has_32_bits(self):
        self.assertEqual(self.answer("""C t\n{ x = 2147483647; }
            P0(atomic_int* x) { int r0 = atomic_fetch_add(x, 1) * 2; int r1 = atomic_load(x) < 0; }
            exists (0:r0=-2 /\\ 0:r1=1 /\\ x=-2147483648)""")[:2], (1, 1))

    def test_an_implication_binds_most_tightly(self):
        text = SB.read_text().split("exists")[0]
        self.assertEqual(self.answer(text + "exists (0:EAX=1 /\\ 1:EAX=1 => false)")[1], 1)
        self.assertEqual(self.answer(text + "exists (0:EAX=1 \\/ 1:EAX=1 => false)")[1], 3)

    def test_the_report_of_herd(self):
        self.assertIn("Test SB Allowed\nStates 4\n0:EAX=0; 1:EAX=0;\n0:EAX=0; 1:EAX=1;\n0:EAX=1; 1:EAX=0;\n"
                      "0:EAX=1; 1:EAX=1;\nOk\nWitnesses\nPositive: 1 Negative: 3\n"
                      "Condition exists (0:EAX=0 /\\ 1:EAX=0)\nObservation SB Sometimes 1 3\n",
                      self.run_tool("outcomes", SB)[0])

    def test_the_model_follows_the_architecture(self):
        self.assertEqual([self.result("count", each)["model"] for each in (SB, MP)], ["tso", "rc11"])
        self.assertEqual(self.count(SB, "--model", "sc"), 3)

    def test_positive_counts_the_violations_of_a_negated_condition(self):
        self.assertEqual(self.answer(MP.read_text()), (2, 2, 2, "Never"))

    def test_a_race_is_a_flag(self):
        racy = self.file("racy.litmus", MP.read_text().replace("memory_order_release", "memory_order_relaxed"))
        result = self.result("outcomes", racy)
        self.assertEqual((result["undefined"], result["executions"], result["observation"]), (True, "3", "Sometimes"))

    def test_a_failed_swap_writes_what_it_read(self):
        self.assertEqual(self.answer("""C swap\n{ x = 5 }\nP0(atomic_int* x, int* e) {
            if (*e == 0) { int won = atomic_compare_exchange_strong(x, e, 1); } (* a comment *) }
            forall e=5 /\\ 0:won=0"""), (1, 1, 1, "Always"))

    def test_files_as_people_have_them(self):
        text = """X86_64 mixed (* two (* nested *) remarks *)\n"A {title}"\nKey=a {value}\n<< block >>
            { int64_t t[2] = {3, -4}; 0:rbx=t; 1:RAX=7; }
             P0                | P1             ;
             movq 8(%rbx),%rcx | xchgl %eax,(x) ;
             lock; addl $2,(x) | cmpl 0,%eax    ;
                               | je done        ;
                               | MOVL $9,(y)    ;
                               | done:          ;
            locations [0:rcx; y;]\n"""
        result = self.result("outcomes", self.file("t.litmus", text.replace("\n", "\r\n").encode("utf-16")))
        self.assertEqual([each["state"] for each in result["outcomes"]], [{"0:rcx": -4, "y": 0}, {"0:rcx": -4, "y": 9}])

    def test_several_files_give_a_line_each(self):
        other = self.file("arm.litmus", "AArch64 MP\n{}\n")
        output, errors = self.run_tool("outcomes", SB, other, MP, status=2)
        self.assertEqual([line.split(": ")[1] for line in output.splitlines()],
                         ["Observation SB Sometimes 1 3", "Observation MP+fences Never 0 2"])
        self.assertIn("arm.litmus:1: unsupported: the architecture 'AArch64'", errors)

    def test_refusals_have_a_name_and_a_line(self):
        for cause, text in (("5: unsupported: the instruction 'CLFLUSH'", SB.read_text().replace("MOV [y]", "CLFLUSH")),
                            ("7: unsupported: the function 'smp_mb'",
                             MP.read_text().replace("atomic_thread_fence", "smp_mb")),
                            ("7: there is no thread 2", SB.read_text().replace("1:EAX", "2:EAX"))):
            self.assertIn("t.litmus:" + cause, self.refusal("count", self.file("t.litmus", text)))

    def test_a_line_of_the_preamble_may_start_with_any_sign(self):
        title, rest = SB.read_text().split("\n", 1)
        for line in ("=====", "= x", " =", "Key=", "*="):
            self.assertEqual(self.result("count", self.file("t.litmus", f"{title}\n{line}\n{rest}"))["executions"], "4")

    def test_damaged_tests_are_answered_or_refused(self):
        chance = random.Random(1)
        paths = []
        for number in range(200):
            text = chance.choice([SB, MP]).read_text()
            first, second = sorted(chance.randrange(len(text)) for _ in range(2))
            damaged = chance.choice([text[:first] + text[min(second, first + 5):], text[:second] + text[first:]])
            paths.append(self.file(f"{number}.litmus", damaged))
        for entry in self.result("outcomes", *paths, status=2)["tests"]:
            self.assertRegex(entry.get("error", "none.litmus:1: "), r"\.litmus:\d+: ")


if __name__ == "__main__":
    unittest.main()
