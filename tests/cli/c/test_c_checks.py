"""The bugs that `--tolerate` lets pass: each is found by default, and right programs that look like it are not."""

import unittest

from c_support import CppTest


class ChecksTest(CppTest):
    KIND = None

    def found(self, cause, *texts, headers=None):
        for text in texts:
            with self.subTest(text=text):
                path = self.program(text) if headers is None else self.cpp(headers, text)
                bug = self.bug_in(path)
                self.assertIn(cause, bug)
                self.assertIn(f"--tolerate {self.KIND} lets this pass", bug)
                self.run_tool("count", path, "--tolerate", self.KIND)

    def fine(self, text, headers=None):
        self.assertGreater(self.count(self.program(text) if headers is None else self.cpp(headers, text)), 0)


class Hangs(ChecksTest):
    KIND = "hangs"

    def test_a_loop_that_nothing_ends(self):
        self.found("p.c:1: this loop can spin forever",
                   "atomic_int go; int main(void) { while (!go) {} }",
                   "atomic_int go; THREAD(wait, while (!go) {}) int main(void) { pthread_t t; "
                   "pthread_create(&t, 0, wait, 0); }")

    def test_a_round_may_have_blocks_of_its_own(self):
        self.found("can spin forever", """atomic_int go;
            int main(void) { while (!go) { char* p = malloc(2); p[0] = 0; puts(p); free(p); } }""")

    def test_the_end_of_the_process_ends_a_detached_thread(self):
        self.run_tool("count", self.program("""atomic_int go; THREAD(wait, while (!go) {})
            int main(void) { pthread_t t; pthread_create(&t, 0, wait, 0); pthread_detach(t); }"""))


class Uninitialised(ChecksTest):
    KIND = "uninitialised"

    def test_reads_of_what_was_never_written(self):
        self.found("never written",
                   "int c; int main(void) { int x; if (c) x = 5; c = x; }",
                   "int c; int main(void) { int* p = malloc(8); p[0] = 1; c = p[1]; }",
                   "int c; int main(void) { struct { int a, b; } s; s.a = 1; c = s.b; }",
                   "int c = 1; int main(void) { int a[3]; a[0] = 1; c = a[c]; }",
                   "int c; int main(void) { for (int i = 0; i < 2; i++) { int x; if (i == 0) x = 1; c = x; } }")
        self.found("never written", "int given; int main(void) { int n; if (given) n = 3; assert(!n); }")
        self.found("never written", "struct S { bool on; S() {} }; bool b; int main() { b = (new S)->on; }", headers="")

    def test_a_scalar_that_is_returned_is_read(self):
        self.found("never written",
                   "int c; int get(int k) { int r; if (k) r = 1; return r; } int main(void) { c = get(c); }",
                   "int c; int get(int k) { int a[2]; a[1] = 1; return a[k]; } int main(void) { c = get(c); }")
        self.fine("void* work(void* arg) { if (arg) return 0; } int main(void) { RUN(work, work); }")

    def test_copies_of_any_make_are_fine(self):
        self.fine("""struct s { long a; int b; } *shown; typedef float lanes __attribute__((vector_size(8)));
            void swap(char* x, char* y, size_t n) { while (n--) { char t = *x; *x++ = *y; *y++ = t; } }
            int main(void) {
              struct s x, z; shown = &x; x.a = z.a = 1; x.b = z.b = 2; struct s y = x; y.b++; x = y;
              fwrite(&x, sizeof x, 1, stdout); swap((char*)&x, (char*)&z, sizeof x); assert(z.b == 3);
              lanes v; v[0] = 1; v[1] = 2; assert(v[1] == 2); }""")
        self.fine("""struct Message { int kind; string text; int code; bool seen; };
            int main() { vector<Message> all; Message m; m.kind = 1; all.push_back(m);
                         vector<bool> bits; thread([&] { bits.push_back(true); }).join(); }""",
                  headers="string thread vector")

    def test_copies_and_partial_writes_are_fine(self):
        self.fine("""typedef struct { char tag; long value; int spare; } padded; padded out;
            struct bits { unsigned a : 3, b : 9; }; union either { char small; long large; };
            padded make(void) { padded p; p.tag = 1; p.value = 2; return p; }
            struct pair { int a, b; }; int first(struct pair p) { return p.a; }
            int main(void) {
              padded* heap = malloc(sizeof *heap); *heap = make(); out = *heap; assert(out.value == 2);
              struct bits f; f.a = 5; assert(f.a == 5);
              struct bits* g = malloc(sizeof *g); g->b = 7; assert(g->b == 7);
              union either u, v; u.small = 3; v = u; assert(v.small == 3);
              struct pair p; p.a = 4; assert(first(p) == 4);
              int* grown = malloc(8); grown[0] = 1; grown = realloc(grown, 64); assert(grown[0] == 1);
              char text[16]; snprintf(text, sizeof text, "%d", 12); assert(strlen(text) == 2);
              int unused; (void)unused; pthread_mutex_t m; pthread_mutex_init(&m, 0); pthread_mutex_lock(&m); }""")
        self.fine("""struct s { char tag; unsigned low : 3, high : 4; int unused; } kept;
            int tag_of(struct s it) { return it.tag; }
            int main(void) { struct s* p = malloc(sizeof *p); p->tag = 1; p->low = 2; kept = *p;
                             assert(tag_of(*p) == 1 && kept.low == 2 && !*(int*)calloc(1, 4)); }""")
        self.fine("""int main() { vector<bool> bits(3); bits.push_back(true); assert(bits[3]);
              optional<long> none, copy = none; assert(!copy); variant<char, long> v = 'a', w = v; assert(get<0>(w));
              string s = "ab", t = move(s); swap(s, t); assert(s.size() == 2);
              function<int()> f = [] { return 1; }, g; swap(f, g); assert(g() == 1); }""",
                  "functional optional string variant vector")


class DeadLocals(ChecksTest):
    KIND = "dead-locals"

    def test_uses_after_the_end(self):
        self.found("after its scope has ended",
                   "int c; int main(void) { int* p; { int x = 1; p = &x; } c = *p; }",
                   "int* p; void f(void) { int x = 1; p = &x; } int main(void) { f(); *p = 2; }",
                   "int* p; int f(int n) { int x = n; p = &x; return n ? f(n - 1) : 0; }"
                   "int main(void) { f(2); *p = 2; }",
                   "int* p; THREAD(t, int n = 1; p = &n; pthread_exit(0);) int main(void) { RUN(t); *p = 2; }",
                   "THREAD(use, *(atomic_int*)arg = 1;) int main(void) { pthread_t t; "
                   "{ atomic_int x = 0; pthread_create(&t, 0, use, &x); } pthread_join(t, 0); }")
        self.found("after its scope has ended", "int c; int main() { const int& r = max(c + 1, 2); c = r; }",
                   headers="algorithm")

    def test_a_mutex_is_a_local_like_any_other(self):
        self.assertIn("after its scope", self.bug_in(self.program("""pthread_mutex_t* make(void) {
            pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER, *p = &m; return p; }
            int main(void) { pthread_mutex_lock(make()); }""")))
        self.assertIn("never written", self.bug_in(self.program("int main(void) { pthread_mutex_lock(malloc(40)); }")))

    def test_a_race_with_the_end_of_a_local_says_so(self):
        bug = self.bug_in(self.program("""int sum; THREAD(add, sum = *(int*)arg;)
            int main(void) { pthread_t t; { int id = 1; pthread_create(&t, 0, add, &id); } pthread_join(t, 0); }"""))
        self.assertIn("after its scope has ended", bug)
        self.assertNotIn("x86", bug)

    def test_locals_that_live_long_enough(self):
        self.fine("""atomic_int go; THREAD(use, ++*(atomic_int*)arg;)
            int peek(int* out) { *out = go; return *out; } THREAD(start, go = 1;)
            THREAD(poll, for (;;) { int seen; if (peek(&seen)) break; })
            int main(void) { atomic_int top = 0; pthread_t t; pthread_create(&t, 0, use, &top);
              for (int i = 0; i < 2; i++) { atomic_int x = 0; pthread_create(&t, 0, use, &x); pthread_join(t, 0); }
              int* literal = (int[]){1, 2}; assert(literal[1] == 2);
              switch (go + 0) { int skipped; case 0: skipped = 1; assert(skipped); }
              RUN(poll, start); }""")
        self.fine("""int* p; void f(int i) { int n = i; p = &n; assert(*p == i); }
            int main(void) { for (int i = 0; i < 3; i++) f(i); }""")


class Arithmetic(ChecksTest):
    KIND = "arithmetic"

    def test_overflows_and_wide_shifts(self):
        self.found("signed overflow", "int x = 2147483647; int main(void) { x++; }",
                   "long x = 1L << 40; int main(void) { x *= x; }",
                   "int x = -2147483647 - 1; int main(void) { x = -x; }")
        self.found("a shift by", "int n = 32; unsigned x; int main(void) { x = 1u << n; }",
                   "int n = -1; long x; int main(void) { x >>= n; }")

    def test_what_is_defined_to_wrap(self):
        self.fine("""unsigned u = -1; atomic_int a = 2147483647; signed char c = 127; int top = 31, x;
            int main(void) { u++; a++; c++; u = 1u << top; x = (int)u; assert(__builtin_sub_overflow(x, 1, &x)); }""")
        self.run_tool("count", self.program("int x = 2147483647; int main(void) { x++; }"), "--", "-fwrapv")


class Bounds(ChecksTest):
    KIND = "bounds"

    def test_an_index_that_leaves_its_array(self):
        self.found("index 2 is out of bounds",
                   "struct { int a[2], b; } s; int i = 2; int main(void) { s.a[i] = 1; }",
                   "int m[3][2], i = 2; int main(void) { m[0][i] = 1; }",
                   "struct s { long x; int a[2], b; }; int i = 2;"
                   "int main(void) { struct s* p = calloc(1, 24); i = p->a[i]; }")
        self.found("overlap", "char t[8]; int n = 4; int main(void) { memcpy(t + 1, t, n); }",
                   "int main(void) { char* t = calloc(1, 8); memcpy(t, t + 2, 4); }")

    def test_a_copy_that_overlaps_through_a_search_or_without_builtins(self):
        text = """int main(void) {
            char b[16] = "a bcdefgh"; char* p = strchr(b, ' ') + 1; memcpy(b, p, strlen(p)); }"""
        self.found("overlap", text)
        self.assertIn("overlap", self.bug_in(self.program(text), "--", "-fno-builtin"))

    def test_padding_does_not_end_a_flexible_array(self):
        self.fine("""struct s { int n; char d[4]; } __attribute__((aligned(16))); int last = 19;
            int main(void) { struct s* p = aligned_alloc(16, 32); p->d[last] = 1; }""")

    def test_the_idioms_of_c(self):
        self.fine("""#include <stddef.h>
            struct flexible { int n; int a[]; }; struct old { int n; int a[1]; }; int two = 2;
            struct node { long key; int link[2]; long more; } one = {7};
            int main(void) {
              struct flexible* f = malloc(20); f->a[two] = 1; struct old* o = malloc(20); o->a[two] = 1;
              int* link = one.link; assert(((struct node*)((char*)link - offsetof(struct node, link)))->key == 7);
              for (int* p = one.link; p != &one.link[two]; p++) *p = 1;
              struct node* same = &one; one = *same; char t[8] = {0}; memmove(t + 1, t, 4); memcpy(t, t + 4, 4); }""")


class ExitStatus(ChecksTest):
    KIND = "exit-status"

    def test_a_status_other_than_0(self):
        self.found("exit status 3", "int main(void) { return 3; }",
                   "THREAD(quit, exit(3);) int main(void) { RUN(quit); }")

    def test_success(self):
        self.fine("int one(void) { return 1; } THREAD(t, pthread_exit((void*)1);)"
                  "int main(void) { RUN(t); one(); exit(0); }")


if __name__ == "__main__":
    unittest.main()
