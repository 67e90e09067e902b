"""Inline assembly does what the processor does, and orders what the processor orders."""

import platform
import random
import unittest

from c_support import NativeTest, seeds

SIZES = {"b": "uint8_t", "w": "uint16_t", "l": "uint32_t", "q": "uint64_t"}
EDGES = ["0", "1", "-1", "2", "0x7f", "0x80", "0x7fff", "0x80000000", "1ul << 63", "digest", "digest >> 50"]
SIGNED_CONDITIONS = ["o", "l", "ge", "le", "g"]


class RandomAssembly:
    """Each statement works on a cell `m` and a register `r`, and only flags that it defines are looked at."""

    def __init__(self, seed):
        self.pick = random.Random(seed).choice

    def instruction(self, size):
        lock = self.pick(["", "lock; ", "lock "])
        source = self.pick(["%[r]", "$3", "$-2", "$100"])
        wide = size != "b"
        return self.pick([
            (f"{lock}{self.pick(['add', 'sub', 'and', 'or', 'xor'])}{size} {source}, %[m]", "zcs+"),
            (f"{self.pick(['add', 'sub', 'and', 'or', 'xor', 'cmp', 'test'])}{size} %[m], %[r]", "zcs+"),
            (f"{self.pick(['add', 'cmp', 'xor'])}{size} $99, %[a]", "zcs+"),
            (f"{lock}{self.pick(['inc', 'dec'])}{size} %[m]", "zs+"),
            (f"{lock}neg{size} %[m]", "zcs+"),
            (f"{lock}not{size} %[m]; cmp{size} $0, %[m]", "zs"),
            (f"{lock}xadd{size} %[r], %[m]", "zcs+"),
            (f"xchg{size} %[r], {self.pick(['%[m]', '%[a]'])}; test{size} %[r], %[r]", "zs"),
            (f"{lock}cmpxchg{size} %[r], %[m]", "zcs+"),
            (f"mov{size} %[m], %[a]; {lock}cmpxchg{size} %[r], %[m]", "zcs+"),
            (f"{self.pick(['shl', 'shr', 'sar'])}{size} ${self.pick([1, 3, 7])}, %[r]", "zcs"),
            (f"{lock}{self.pick(['bts', 'btr', 'btc'])}{size} ${self.pick([0, 7, 15])}, %[m]", "c") if wide else None,
            (f"and{size} $15, %[r]; {lock}bts{size} %[r], %[m]", "c") if wide else None,
            (f"cmp{size} %[r], %[a]; cmovb{size} %[m], %[r]", "zc") if wide else None,
            (f"cmp{size} %[r], %[m]; jae 1f; mov{size} %[r], %[m]; 1: test{size} %[a], %[a]", "zs"),
            (f"movzbl %b[r], %k[a]; movsbl %b[r], %k[r]; cmp{size} %[a], %[r]", "zcs+")])

    def statement(self):
        size = self.pick(list(SIZES))
        instruction, flags = self.instruction(size) or (f"cmp{size} %[r], %[m]", "zcs+")
        condition = self.pick([each for flag in flags
                               for each in (SIGNED_CONDITIONS if flag == "+" else [flag, "n" + flag])])
        flag = self.pick([('"', f'"=@cc{condition}"(flag)'), (f'; set{condition} %[f]"', '[f] "=q"(flag)')])
        return (f"{{ {SIZES[size]} r = {self.pick(EDGES)}, a = {self.pick(EDGES)}, *m = (void*)&cell; char flag; "
                f"cell = {self.pick(EDGES)}; "
                f'__asm__ volatile("{instruction}{flag[0]} : [m] "+m"(*m), [r] "+q"(r), [a] "+a"(a), {flag[1]}); '
                "mix(cell); mix(r); mix(a); mix(flag); }")

    def with_other_operands(self):
        """Whichever alternative of a constraint a compiler takes, the result is the same."""
        value, other, lock = self.pick(EDGES), self.pick(EDGES), self.pick(["", "lock; "])
        anywhere, number = self.pick(["rm", "g", "r,m", "m,r"]), self.pick([0, 3, 31, 32, 40, 64, 127, 200])
        statement = self.pick([
            f'"{lock}btsl %1, %0" : "+m"(words[0]) : "{self.pick(["Ir", "Mr", "Kr", "Nr"])}"({number}) : "memory"',
            f'"addq $5, %0" : "+{anywhere}"({self.pick(["wide", "cell"])})',
            f'"{self.pick(["", "notq %0"])}" : "={self.pick(["g", "rm"])}"(wide) : "0"((uint64_t)({other}))',
            f'"movb %1, %0" : "=m"(*(char*)words) : "i"({self.pick(["(_Bool)1", "-1", "(char)200"])})',
            f'"{lock}cmpxchgl %2, %1" : "+a"(wide), "+m"(*(uint32_t*)&cell) : "r"(9)',
            f'"{lock}cmpxchg8b %2" : "+a"(wide), "+d"(high), "+m"(cell) : "b"(1), "c"(2)',
            '"incq %%rax; negq %%rdx" : "+A"(pair)', '"movq $1, %%rax; movq $2, %%rdx" : "=A"(pair)',
            f'"cmpq $1, %0; jae 2f\\n1:\\n{self.pick([".subsection 1", ".section .text.cold"])}\\n'
            '2: decq %0; jmp 1b\\n.previous" : "+r"(wide)',
            '"1: incq %0\\n.pushsection .note.marks\\n.long 7\\n.popsection" : "+r"(wide)'])
        return (f"{{ uint64_t wide = {value}, high = digest << 32; uint32_t words[8] = {{0}}; "
                f"unsigned __int128 pair = (unsigned __int128)digest * {other}; "
                f"cell = {self.pick(['(uint32_t)wide', other])}; __asm__ volatile({statement}); "
                "mix(cell); mix(wide); mix(high); mix(pair); mix(pair >> 64); "
                "for (int i = 0; i < 8; i++) mix(words[i]); }")

    def text(self):
        kinds = [self.statement, self.statement, self.with_other_operands]
        return "\n".join(["uint64_t cell; int main(void) {", *(self.pick(kinds)() for _ in range(180)), "FINISH; }"])


STORE_BUFFERING = """int x, y, seen[2];
    static void put(int* cell) { __asm__ volatile("movl $1, %0" : "=m"(*cell)); BETWEEN; }
    static int get(int* cell) { int value; __asm__ volatile("movl %1, %0" : "=r"(value) : "m"(*cell)); return value; }
    THREAD(a, put(&x); seen[0] = get(&y);) THREAD(b, put(&y); seen[1] = get(&x);)
    int main(void) { RUN(a, b); assert(seen[0] || seen[1]); }"""


@unittest.skipUnless(platform.machine() == "x86_64", "the programs are for x86-64")
class Assembly(NativeTest):
    def test_results_and_flags_equal_those_of_the_processor(self):
        for seed in seeds(4):
            with self.subTest(seed=seed):
                path, expected = self.agrees_with_native_run("p.c", RandomAssembly(seed).text())
        self.run_tool("count", path, f"-DEXPECTED={expected ^ 1}u", status=42)

    def test_a_store_may_pass_a_later_load_unless_something_locks_or_fences(self):
        fences = ['__asm__ volatile("mfence")', '__asm__ volatile("lock; addl $0, (%%rsp)" ::: "memory")',
                  '{ int own = 0; __asm__ volatile("lock incl %0" : "+m"(own)); }']
        for model in ("tso", "rc11"):
            self.fails("seen[0] || seen[1]", "#define BETWEEN\n" + STORE_BUFFERING, "--model", model)
            for fence in fences:
                self.counts(3, f"#define BETWEEN {fence}\n" + STORE_BUFFERING, "--model", model)

    def test_an_update_is_atomic_only_with_its_lock(self):
        text = """int x; THREAD(a, __asm__ volatile("%s incl %%0" : "+m"(x));)
            int main(void) { RUN(a, a, a); assert(x == 3); }"""
        self.counts(6, text % "lock")
        self.fails("x == 3", text % "")

    def test_an_operand_that_may_be_in_memory_is_updated_there(self):
        self.counts(6, """int x; THREAD(a, __asm__ volatile("lock incl %0" : "+rm"(x));)
            int main(void) { RUN(a, a, a); assert(x == 3); }""")

    def test_a_negation_is_one_update(self):
        self.counts(6, """int x = 1; THREAD(a, __asm__ volatile("lock negl %0" : "+m"(x));)
            int main(void) { RUN(a, a, a); assert(x == -1); }""", "--no-spin-wait")

    def test_a_loop_in_assembly_is_a_wait(self):
        self.counts(2, r"""int lock, total;
            THREAD(a, __asm__ volatile("1: movl $1, %%eax; xchgl %%eax, %0\n testl %%eax, %%eax; jz 2f\n"
                                       "rep; nop; jmp 1b\n2:" : "+m"(lock) :: "eax", "memory");
                      total++; __asm__ volatile("movl $0, %0" : "=m"(lock) :: "memory");)
            int main(void) { RUN(a, a); assert(total == 2); }""", "--model", "rc11")

    def test_a_swap_of_two_words_excludes_a_swap_of_one(self):
        self.counts(2, """_Alignas(16) long pair[2]; char won[2];
            THREAD(both, long low = 0, high = 0;
                   __asm__ volatile("lock cmpxchg16b %0; setz %1" : "+m"(pair[0]), "=q"(won[0]), "+a"(low), "+d"(high)
                                    : "b"(5L), "c"(6L) : "memory");
                   assert(won[0] || (low == 0 && high == 7));)
            THREAD(one, won[1] = __sync_bool_compare_and_swap(&pair[1], 0, 7);)
            int main(void) { RUN(both, one); assert(won[0] != won[1] && pair[0] + pair[1] == (won[0] ? 11 : 7)); }""")

    def test_an_empty_statement_keeps_a_value_of_any_type(self):
        self.counts(1, """int main(void) { double real = 1.5; int* pointer = malloc(4);
            __asm__("" : "+x"(real), "+r"(pointer)); *pointer = 2; assert(real + *pointer == 3.5); }""")

    def test_anything_else_is_refused_by_name_if_it_runs(self):
        for statement, name in (('"cpuid" ::: "eax"', "'cpuid'"), ('"rep; movsb"', "'movsb'"),
                                ('"movq %%fs:40, %%rax" ::: "rax"', "%fs"), ('".byte 0x0f, 0x01, 0xf9"', "bytes"),
                                ('"pushq %rax"', "'pushq'"), ('"movq %%rsp, %%rax" ::: "rax"', "stack pointer")):
            text = f"int main(int argc, char** argv) {{ if (argc > 1) __asm__ volatile({statement}); }}"
            self.assertEqual(self.count(self.program(text)), 1)
            self.assertRegex(self.refusal("count", self.program(text), "--arg", "a"), f"p.c:1: unsupported: .*{name}")


if __name__ == "__main__":
    unittest.main()
