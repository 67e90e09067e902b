"""Integers and atomics of 16 bytes, long double, and reading real numbers."""

import platform
import random
import unittest

from c_support import NativeTest, seeds

WORDS = ["0", "1", "-1", "1ul << 63", "(1ul << 63) - 1", "digest", "digest >> 40", "0xffffffff", "7"]
TAGGED_STACK = """typedef struct node { struct node* _Atomic next; } node; typedef struct { node* top; long tag; } head;
    _Atomic head stack; node nodes[2]; node* got[3];
    void push(node* it) { head old = stack;
        do it->next = old.top; while (!atomic_compare_exchange_strong(&stack, &old, ((head){it, old.tag + STEP}))); }
    node* pop(void) { head old = stack;
        while (old.top && !atomic_compare_exchange_strong(&stack, &old, ((head){old.top->next, old.tag + STEP}))) {}
        return old.top; }
    THREAD(slow, got[0] = pop();)
    THREAD(fast, node* first = pop(); got[1] = pop(); if (first) push(first);)
    int main(void) { push(nodes); push(nodes + 1); RUN(slow, fast); got[2] = pop();
        assert(!got[1] || got[1] != got[2]); }"""


def random_arithmetic(seed):
    pick = random.Random(seed).choice

    def wide():
        return f"join({pick(WORDS)}, {pick(WORDS)})"

    def real():
        return pick(["0.1L", "1e300L", "-3.0L", "(long double)digest", "(long double)(long)digest", "0.3", "1e-4000L"])

    def decimal():
        return (pick(["", "-"]) + pick(["1", "0.3", "123456789.123456789", "4.9", "17976931348623157", ".00001"])
                + pick(["", "e30", "e-30", "E292", "e-324", "e400", "e+5", "e"]))

    def statement():
        kind = pick(["wide", "signed_wide"])
        return pick([
            f"mix_wide(({kind}){wide()} {pick('+ - * & | ^ < <= > >= == !='.split())} ({kind}){wide()});",
            f"mix_wide(({kind}){wide()} {pick(['<<', '>>'])} {pick([0, 1, 63, 64, 65, 127, 'digest % 128'])});",
            f"mix_wide(({kind}){wide()} {pick('/%')} ({kind})({wide()} << 2 | 2));",
            f"mix_wide(({pick(['int', 'long', 'unsigned'])}){wide()});",
            f"cell = {wide()}; mix_wide(__sync_fetch_and_{pick('add sub and or xor nand'.split())}(&cell, {wide()})); "
            "mix_wide(cell);",
            f"mix_long(({pick(['float', 'double', 'long double'])})({kind}){wide()});",
            f"mix_wide(({kind})({pick(['float', 'double', 'long double'])})(({kind}){wide()} / 3));",
            f"take(0, {pick(['', '1, '])}0, {real()} + 0.0L, {wide()}, 5, (pair){{1, digest}}, {wide()}, 2.5);",
            f"mix_long({real()} {pick('+-*/')} {real()}); mix({real()} < {real()});",
            f"mix_long({pick(['logl', 'sqrtl', '-fabsl'])}(fabsl({real()}))); mix((unsigned long)(digest / 3.0L));",
            f'{{ char* end; const char* text = "{decimal()}"; mix_long(strtod(text, &end)); mix(end - text); '
            "mix_long(strtof(text, 0)); }"])

    return "\n".join([
        "#include <math.h>", "#include <stdarg.h>", "#include <stdlib.h>", "#include <string.h>",
        "typedef unsigned __int128 wide; typedef __int128 signed_wide; wide cell;",
        "wide join(uint64_t high, uint64_t low) { return (wide)high << 64 | low; }",
        "void mix_wide(wide value) { mix(value); mix(value >> 64); }",
        "long double kept; void mix_long(long double value) { wide bits = 0; kept = value;",
        "memcpy(&bits, &kept, 10); mix_wide(bits); }",
        "typedef struct { _Alignas(16) long a; long b; } pair;",
        "void take(int unused, ...) { va_list rest; va_start(rest, unused); while (va_arg(rest, int)) mix(1);",
        "mix_long(va_arg(rest, long double)); mix_wide(va_arg(rest, wide)); mix(va_arg(rest, int));",
        "mix(va_arg(rest, pair).b); mix_wide(va_arg(rest, wide)); mix_long(va_arg(rest, double)); va_end(rest); }",
        "int main(void) {", *(statement() for _ in range(150)), "FINISH; }"])


@unittest.skipUnless(platform.machine() == "x86_64", "long double and -mcx16 are those of x86-64")
class Wide(NativeTest):
    def test_results_equal_those_of_a_native_run(self):
        for seed in seeds(3):
            with self.subTest(seed=seed):
                path, expected = self.agrees_with_native_run("p.c", random_arithmetic(seed), "-fno-builtin", "-mcx16")
        self.run_tool("count", path, f"-DEXPECTED={expected ^ 1}u", status=42)

    def test_a_tag_prevents_the_aba_bug_with_and_without_the_instruction(self):
        counts = set()
        for flags in ([], ["--", "-mcx16"]):
            self.fails("got[1] != got[2]", "#define STEP 0\n" + TAGGED_STACK, *flags)
            counts |= {self.count(self.program("#define STEP 1\n" + TAGGED_STACK), "--engine", engine, *flags)
                       for engine in ("memo", "trust")}
        # The same stack on one word of 8 bytes has the same events.
        narrow = TAGGED_STACK.replace("node* top; long tag;", "int at, tag;").replace("{it,", "{it - nodes + 1,")
        narrow = narrow.replace("{old.top->next,", "{at(TOP->next),").replace("old.top", "TOP")
        helpers = "#define STEP 1\n#define TOP (old.at ? nodes + old.at - 1 : 0)\nlong index_of(void*);\n"
        narrow = narrow.replace("at(TOP->next)", "index_of(TOP->next)")
        narrow += "long index_of(void* it) { return it ? (node*)it - nodes + 1 : 0; }"
        self.assertEqual(counts, {self.count(self.program(helpers + narrow))})

    def test_updates_and_odd_sizes_are_atomic(self):
        self.counts(6, """_Atomic unsigned __int128 sum = -1ul;
            THREAD(a, sum += 1;) int main(void) { RUN(a, a, a); assert(sum == ((__int128)1 << 64) + 2); }""")
        self.counts(6, """unsigned __int128 sum = -1ul; THREAD(a, __sync_fetch_and_add(&sum, 1);)
            int main(void) { RUN(a, a, a); assert(sum == ((__int128)1 << 64) + 2); }""", "--no-spin-wait")
        self.counts(2, """typedef struct { long a, b, c; } triple; _Atomic triple all;
            THREAD(a, all = (triple){1, 1, 1};) THREAD(b, triple seen = all; assert(seen.a == seen.c);)
            int main(void) { RUN(a, b); assert(!atomic_is_lock_free(&all)); }""", "--model", "rc11")

    def test_a_pair_keeps_its_block_from_being_a_leak(self):
        text = """typedef struct { long tag; void* block; } pair; _Atomic pair slot;
            int main(void) { slot = (pair){1, malloc(4)}; %s }"""
        self.counts(1, text % "", "--leaks")
        self.fails("leak", text % "slot = (pair){2, 0};", "--leaks")


if __name__ == "__main__":
    unittest.main()
