"""The library functions and compiler extensions that harnesses use."""

import unittest

from c_support import CTest


class Library(CTest):
    def test_strings(self):
        self.counts(1, """char text[16]; int main(void) {
            strcat(strcpy(text, "ab"), "cab");
            assert(strlen(text) == 5 && strcmp(text, "abd") < 0 && !strncmp(text, "abx", 2));
            assert(memcmp(text, "\\xff", 1) < 0 && strchr(text, 'b') == text + 1 && strrchr(text, 'b') == text + 4);
            assert(strstr(text, "ca") == text + 2 && !strstr(text, "bb") && !memchr(text, 'c', 2));
            strncpy(text, "7", 4);
            assert(!text[3] && text[4] == 'b' && atoi(strdup(text)) == 7 && atol(" -12x") == -12); }""")

    def test_bit_builtins(self):
        self.counts(1, """unsigned n = 0x00F000C0; int main(void) {
            assert(__builtin_popcount(n) == 6 && __builtin_ctz(n) == 6 && __builtin_clz(n) == 8);
            assert(__builtin_clzl(n) == 40 && __builtin_bswap32(n) == 0xC000F000 && __builtin_ffs(n) == 7); }""")

    def test_c11_threads(self):
        self.counts(2, """#include <threads.h>
            mtx_t m; int n; int add(void* arg) { mtx_lock(&m); mtx_lock(&m); n++; mtx_unlock(&m); mtx_unlock(&m);
                                                 return -3; }
            int main(void) { thrd_t t; int result; mtx_init(&m, mtx_recursive); thrd_create(&t, add, 0); add(0);
                             thrd_join(t, &result); mtx_destroy(&m); assert(n == 2 && result == -3); }""")

    def test_only_mfence_orders_a_store_before_a_load(self):
        text = """int x[2]; THREAD(t, x[(long)arg] = 1; __asm__ volatile("%s" ::: "memory"); (void)x[1 - (long)arg];)
            int main(void) { RUN(t, t); }"""
        for assembly, executions in (("", 4), ("rep; nop", 4), ("sfence", 4), ("mfence", 3)):
            self.assertEqual(self.count(self.program(text % assembly), "--model", "tso"), executions, assembly)

    def test_constructors_run_by_priority(self):
        self.counts(1, """int n; __attribute__((constructor(300))) void late(void) { n *= 2; }
            __attribute__((constructor(200))) void early(void) { n += 3; } int main(void) { assert(n == 6); }""")

    def test_only_what_runs_is_refused(self):
        text = """int fork(void); atomic_int x; THREAD(w, x = %d;)
            THREAD(r, if (x == 1) fork();) int main(void) { RUN(r, w); }"""
        self.counts(2, text % 2)
        self.assertIn("p.c:2: unsupported: the external function 'fork'", self.refusal("count", self.program(text % 1)))


if __name__ == "__main__":
    unittest.main()
