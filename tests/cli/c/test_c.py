"""C programs: what is covered, what is a bug, and what is refused."""

import unittest

from c_support import SC, CTest
from support import WITH_LLVM, CommandTest, benchmark, example


class Sequential(CTest):
    """These programs assert their own results."""

    def test_integers_of_every_width(self):
        self.counts(1, """
            int8_t a = 127; uint8_t b = 255; int16_t c = -32768; uint32_t d = 4000000000u; uint64_t e = -1; int f = -7; _Bool g;
            int main(void) {
              a++; b++; c--; g = 5;
              assert(a == -128 && b == 0 && c == 32767 && g == 1 && d + d == 3705032704u && d / 3 == 1333333333 && d > 5);
              assert(d >> 31 == 1 && f >> 1 == -4 && f / 2 == -3 && f % 2 == -1 && (uint64_t)d == 4000000000ul && e % 10 == 5);
              assert((long)f == -7 && (uint8_t)f == 249 && (f & 12 | 1) == 9 && (f ^ -1) == 6 && abs(f) == 7);
              switch (f) { case 1: assert(0); case -7: printf("%d\\n", f); break; default: assert(0); }
            }""")

    def test_structs_pointers_and_recursion(self):
        self.counts(1, """
            struct big { char tag; long items[3]; struct big* next; unsigned bits : 3; } last = {'z'}, first = {'a', {1, 2, 3}, &last, 5};
            struct pair { long low, high; };
            struct pair split(long n) { return (struct pair){n % 10, n / 10}; }
            long spoil(struct big copy, int depth) { copy.items[0]++; return depth ? spoil(copy, depth - 1) : copy.items[0]; }
            int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
            int (*table[])(int) = {0, fib};
            int main(int argc, char** argv) {
              int lengths[argc + 2];
              lengths[2] = table[1](10);
              assert(lengths[2] == 55 && first.next->tag == 'z' && first.bits == 5 && "text"[2] == 'x');
              assert(spoil(first, 2) == 4 && first.items[0] == 1 && split(42).high == 4 && &first.items[2] - first.items == 2);
            }""")

    def test_block_operations_meet_fields_whole(self):
        self.counts(1, """
            struct mixed { char c; int i; long* p; short s[2]; pthread_mutex_t m; } one, many[100]; int n = 100, row[4] = {1, 2, 3, 4};
            int main(void) {
              struct mixed* heap = malloc(sizeof *heap);
              memset(heap, 0, sizeof *heap);
              heap->i = 7;
              one = *heap;
              pthread_mutex_lock(&one.m);
              memset(many, 1, n * sizeof *many);
              memcpy(heap, &many[99], sizeof *heap);
              memmove(row + 1, row, 3 * sizeof *row);
              int* zeros = calloc(n, sizeof *zeros);
              assert(one.i == 7 && heap->i == 0x01010101 && heap->s[1] == 0x0101 && row[3] == 3 && row[1] == 1 && zeros[99] == 0);
              free(heap);
              free(0);
            }""", "--unroll", "1")

    def test_small_structs_pass_by_value(self):
        self.counts(1, """
            struct point { int x, y; } one = {1, 2}, row[2]; struct box { long tag; struct point low; short a, b; int c; pthread_barrier_t gate; } box;
            struct point flip(struct point p) { return (struct point){p.y, p.x}; }
            int main(void) {
              one.x = 3;
              row[one.y - 1] = flip(one);
              box.low = flip(row[1]);
              assert(row[1].x == 2 && row[1].y == 3 && flip(box.low).y == 3);
              memset(&box.low.y, 0, sizeof box - offsetof(struct box, low.y));
              pthread_barrier_init(&box.gate, 0, 1);
              assert(box.low.x == 3 && box.low.y == 0 && box.b == 0 && box.c == 0 && pthread_barrier_wait(&box.gate));
            }""")

    def test_a_mutex_initialised_as_recursive_is(self):
        self.counts(1, """pthread_mutex_t m = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
            int main(void) { pthread_mutex_lock(&m); pthread_mutex_lock(&m); pthread_mutex_unlock(&m); pthread_mutex_unlock(&m); }""",
                    "-D", "_GNU_SOURCE")

    def test_atomic_builtins(self):
        self.counts(1, """
            int x = 12; unsigned char small = 250; atomic_flag flag;
            int main(void) {
              int expected = 0;
              assert(__sync_fetch_and_or(&x, 3) == 12 && __sync_sub_and_fetch(&x, 5) == 10 && __sync_val_compare_and_swap(&x, 10, 6) == 10);
              assert(!__atomic_compare_exchange_n(&x, &expected, 1, 0, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED) && expected == 6);
              assert(__atomic_nand_fetch(&x, 3, __ATOMIC_RELAXED) == ~2 && __atomic_add_fetch(&small, 10, __ATOMIC_RELAXED) == 4);
              assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));
            }""")


class Concurrent(CTest):
    def test_no_access_is_removed_or_merged(self):
        self.counts(10, "int x; THREAD(w, x = 1; x = 1;) THREAD(r, int a = x; int b = x; (void)x;) int main(void) { RUN(w, r); }", *SC)

    def test_no_access_is_added(self):
        self.counts(1, "int x, c; THREAD(w, x = 1;) THREAD(r, int own = 0; int* p = c ? &x : &own; assert(!*p);) int main(void) { RUN(w, r); }")

    def test_nested_threads_shared_stacks_and_results(self):
        self.counts(2, """
            THREAD(leaf, atomic_fetch_add((atomic_int*)arg, 1); pthread_exit((void*)pthread_self());)
            THREAD(middle, pthread_t t; void* who; pthread_create(&t, 0, leaf, arg); pthread_join(t, &who); assert(pthread_equal(t, (pthread_t)who));)
            int main(void) {
              atomic_int local = 0; pthread_t a, b;
              pthread_create(&a, 0, middle, &local); pthread_create(&b, 0, middle, &local);
              pthread_join(a, 0); pthread_join(b, 0); assert(local == 2);
            }""")

    def test_thread_locals(self):
        self.counts(1, "_Thread_local int own[2] = {5, 6}; THREAD(t, own[1]++; assert(own[1] == 7);) int main(void) { RUN(t, t); assert(own[1] == 6); }")

    def test_main_may_end_first(self):
        for ending in ("return 0;", "exit(0);", "pthread_exit(0);"):
            self.counts(2, f"int x; THREAD(t, x = 1;) int main(void) {{ pthread_t h; pthread_create(&h, 0, t, 0); x = 2; {ending} }}", *SC)

    def test_trylock(self):
        # Two orders, and in each the second thread may instead find the mutex held.
        text = """pthread_mutex_t m;
            THREAD(a, if (!pthread_mutex_trylock(&m)) pthread_mutex_unlock(&m);)
            THREAD(b, pthread_mutex_lock(&m); pthread_mutex_unlock(&m);) int main(void) { RUN(%s); }"""
        self.counts(4, text % "a, a")
        self.counts(3, text % "a, b")
        self.counts(self.count(self.program(text % "b, a, b, a"), "--engine", "brute", *SC), text % "b, a, b, a")

    def test_barriers_and_reader_writer_locks(self):
        self.counts(36, """pthread_barrier_t b; int x[3]; atomic_int serial;
            THREAD(t, x[(long)arg] = 1; pthread_barrier_wait(&b); assert(x[0] + x[1] + x[2] == 3);
                   if (pthread_barrier_wait(&b) == PTHREAD_BARRIER_SERIAL_THREAD) serial++;)
            int main(void) { pthread_barrier_init(&b, 0, 3); RUN(t, t, t); assert(serial == 1); }""")
        self.counts(24, "pthread_barrier_t b; THREAD(t, pthread_barrier_wait(&b);) int main(void) { pthread_barrier_init(&b, 0, 2); RUN(t, t, t, t); }")
        # The readers' four operations have 6 orders; the writer fits in 3 places in two of them, and 2 in the rest.
        self.counts(14, """pthread_rwlock_t l = PTHREAD_RWLOCK_INITIALIZER; int x;
            THREAD(r, pthread_rwlock_rdlock(&l); assert(x % 2 == 0); pthread_rwlock_unlock(&l);)
            THREAD(w, pthread_rwlock_wrlock(&l); x++; x++; pthread_rwlock_unlock(&l);) int main(void) { RUN(r, w, r); }""")

    def test_condition_variables(self):
        text = """pthread_mutex_t m; pthread_cond_t c; int ready;
            THREAD(waiter, pthread_mutex_lock(&m); while (!ready) pthread_cond_wait(&c, &m); pthread_mutex_unlock(&m);)
            THREAD(waker, pthread_mutex_lock(&m); ready = 1; pthread_cond_%s(&c); pthread_mutex_unlock(&m);) int main(void) { RUN(%s); }"""
        self.counts(2, text % ("signal", "waiter, waker"))
        self.counts(10, text % ("broadcast", "waiter, waker, waiter"))
        self.counts(6, text % ("signal", "waiter, waker, waiter"), status=42)

    def test_semaphores(self):
        text = """sem_t s; int x; THREAD(user, sem_wait(&s); x++; sem_post(&s);) THREAD(give, sem_post(&s);) THREAD(take, sem_wait(&s);)
            THREAD(try, if (!sem_trywait(&s)) sem_post(&s);) int main(void) { sem_init(&s, 0, %d); RUN(%s); %s }"""
        self.counts(6, text % (1, "user, user, user", "assert(x == 3);"))
        self.counts(8, text % (0, "take, give, take, give", ""))  # two patterns of the four updates, with 2 · 2 choices of who
        self.counts(0, text % (0, "take, give, take", ""), status=42)
        self.assertIn("assertion", self.result("count", self.program(text % (2, "user, user", "assert(x == 2);")), *SC, status=42)["bug"])
        for start, threads in ((2, "user, try, user"), (0, "user, take, give, try, give"), (1, "take, user, give, user")):
            self.counts(self.count(self.program(text % (start, threads, "")), "--engine", "brute", *SC), text % (start, threads, ""), *SC)

    def test_once_and_errno(self):
        # Either thread makes the call, and the other finds it under way or done.
        self.counts(4, """pthread_once_t once = PTHREAD_ONCE_INIT; int x; void set_up(void) { x++; }
            THREAD(t, errno = (long)arg; pthread_once(&once, set_up); assert(x == 1 && errno == (long)arg); puts(strerror(errno));)
            int main(void) { RUN(t, t); }""")

    def test_only_loops_that_may_spin_are_named(self):
        output = self.run_tool("count", self.program("""int i; atomic_int x; THREAD(w, x = 1;) int main(void) { pthread_t h;
            for (i = 0; i < 2; i++) pthread_create(&h, 0, w, 0);
            while (!x) {} }"""))[0]
        self.assertRegex(output, r"apply at \S*p\.c:3 \(")

    def test_assumptions_and_atomic_sections(self):
        self.counts(1, "atomic_int x; THREAD(w, x = 1;) THREAD(r, __VERIFIER_assume(x);) int main(void) { RUN(w, r); }")
        self.counts(2, """int x; void __VERIFIER_atomic_add(void) { x++; }
            THREAD(t, __VERIFIER_atomic_begin(); __VERIFIER_atomic_add(); x++; __VERIFIER_atomic_end();)
            int main(void) { RUN(t, t); assert(x == 4); }""")

    def test_spin_loops_are_waits(self):
        flag = "atomic_int x; THREAD(w, x = 1;) THREAD(r,\n while (!x) {}) int main(void) { RUN(w, r); }"
        self.counts(1, flag)
        self.assertIn("spin loop", self.run_tool("count", self.program(flag))[0])
        self.assertRegex(self.refusal("count", self.program(flag), "--no-spin-wait"), r"p\.c:\d: this loop does not end")
        self.counts(3, flag, "--no-spin-wait", "--unroll", "2")
        for update in ("atomic_exchange", "atomic_fetch_or"):
            self.counts(6, f"atomic_int l; THREAD(t, while ({update}(&l, 1)) {{}} l = 0;) int main(void) {{ RUN(t, t, t); }}")
        self.counts(1, """pthread_mutex_t m; int x; THREAD(w, pthread_mutex_lock(&m); x = 1; pthread_mutex_unlock(&m);)
            THREAD(r, int seen = 0; while (!seen) { pthread_mutex_lock(&m); seen = x; pthread_mutex_unlock(&m); }) int main(void) { RUN(w, r); }""")

    def test_a_round_of_several_atomic_sections_is_a_wait(self):
        self.counts(1, """int x, y; void __VERIFIER_atomic_set(void) { x = y = 1; } int __VERIFIER_atomic_get(int* p) { return *p; }
            THREAD(w, __VERIFIER_atomic_set();) THREAD(r, while (!(__VERIFIER_atomic_get(&x) & __VERIFIER_atomic_get(&y))) {})
            int main(void) { RUN(w, r); }""")

    def test_compare_and_swap_loops_are_waits(self):
        # The second tests its variable before it touches memory; the third is driven by a flag.
        for loop in ("int old = x; while (!CAS) {}", "int old = x; for (;;) { if (old > 9) return 0; if (CAS) break; }",
                     "int done = 0, old = 0; while (!done) { old = x; done = CAS; } assert(old < 3);"):
            self.counts(6, "#define CAS atomic_compare_exchange_weak(&x, &old, old + 1)\n"
                           f"atomic_int x; THREAD(t, {loop}) int main(void) {{ RUN(t, t, t); }}")

    def test_a_failed_round_counts_if_its_first_read_cannot_be_delayed(self):
        self.counts(1, """atomic_int x; THREAD(t, x = 1;)
            int main(void) { int seen = x; pthread_t h; pthread_create(&h, 0, t, 0); while (seen != 1) seen = x; }""")
        for text in ("""struct node { struct node* next; } nodes[2]; _Atomic(struct node*) top;
                     THREAD(t, struct node *own = &nodes[(long)arg], *old = top; own->next = old;
                            while (!atomic_compare_exchange_weak(&top, &old, own)) {})
                     int main(void) { RUN(t, t); assert(top->next); }""",
                     """atomic_int x; THREAD(t, int first = x, old = first; while (!atomic_compare_exchange_weak(&x, &old, old + 1)) {} assert(old == first);)
                     int main(void) { RUN(t, t); }""",
                     """atomic_int x; THREAD(w, x = 1;)
                     THREAD(r, int *waited = calloc(1, 4), seen, before = 0; do { seen = x; if (seen) before = *waited; *waited = 1; } while (!seen); assert(!before);)
                     int main(void) { RUN(w, r); }"""):
            self.assertIn("assertion failed", self.result("count", self.program(text), "--unroll", "3", status=42)["bug"])

    def test_free_is_no_fence_and_must_follow_every_access(self):
        self.assertEqual(self.count(self.program("""atomic_int x[2];
            THREAD(t, void* own = malloc(1); atomic_store_explicit(&x[(long)arg], 1, memory_order_relaxed); free(own);
                   atomic_load_explicit(&x[1 - (long)arg], memory_order_relaxed);) int main(void) { RUN(t, t); }"""), "--model", "tso"), 4)
        shared = self.program("""struct { atomic_int users; int data; }* p;
            THREAD(t, (void)p->data; if (atomic_fetch_sub_explicit(&p->users, 1, O) == 1) free(p);)
            int main(void) { p = malloc(8); p->users = 2; RUN(t, t); }""")
        self.assertEqual(self.count(shared, "--model", "rc11", "-DO=memory_order_acq_rel"), 2)
        self.assertRegex(self.result("count", shared, "--model", "rc11", "-DO=memory_order_relaxed", status=42)["bug"], "freed|lifetime")

    def test_loops_that_make_progress_are_no_waits(self):
        self.counts(1, """struct node { struct node* next; } c, b = {&c}, a = {&b}; struct node* head = &a; int g;
            int main(void) {
              int* i = malloc(sizeof *i); int n = 0;
              for (*i = 0; *i < 3; ++*i) {}
              for (*i = 0; ; ) { int seen = *i; *i = seen + 1; if (seen == 3) break; }
              for (g = 0; g < 3; g++) {}
              struct node* at = head;
              while (at->next) at = at->next;
              for (at = a.next; at; at = at->next) {}
              for (int bit = 1; bit < 8 + g; bit *= 2) n++;
              assert(n == 4);
            }""")
        text = "atomic_int x, n; THREAD(w, x = 1;) void* r(void* a) {\nwhile (!x) %s;\nreturn 0; } int main(void) { RUN(w, r); }"
        self.assertIn("p.c:2: this loop does not end", self.refusal("count", self.program(text % "n++")))
        self.counts(2, text % "n = 1")  # only the first round makes any

    def test_memory_orders_are_kept(self):
        text = """atomic_int x, y; THREAD(a, atomic_store_explicit(&x, 1, O); atomic_load_explicit(&y, O);)
            THREAD(b, atomic_store_explicit(&y, 1, O); atomic_load_explicit(&x, O);) int main(void) { RUN(a, b); }"""
        for model in ("tso", "pso", "rc11"):
            self.assertEqual(self.count(self.program(text), "--model", model, "-D", "O=memory_order_relaxed"), 4)
            self.assertEqual(self.count(self.program(text), "--model", model, "-DO=memory_order_seq_cst"), 3)

    def test_the_examples_hold_under_every_model(self):
        for name, executions in (("ticket_lock", 6), ("treiber_stack", None), ("bounded_buffer", None)):
            by_definition = self.count(example(f"c/{name}.c"), "--engine", "brute", *SC)
            self.assertEqual(by_definition, executions or self.count(example(f"c/{name}.c")))
            for model in ("sc", "tso", "pso", "rc11"):
                self.assertEqual(self.count(example(f"c/{name}.c"), "--engine", "trust", "--model", model), by_definition)

    def test_a_file_name_is_no_list_of_arguments(self):
        self.file("r.c", "int main(void) { return 0; }\n")
        self.file("@r.c", example("c/ticket_lock.c").read_text())
        self.assertEqual(self.count("@r.c"), 6)

    def test_emitted_c_counts_as_its_twin(self):
        formula = self.file("f.cnf", "p cnf 2 2\n1 2 0\n-1 -2 0\n")
        for construction in ("two-threads", "four-locations", "gap", "one-location"):
            result = self.result("reduce", "--cnf", formula, "--construction", construction, "--out", construction, "--emit", "c")
            self.assertEqual(self.count(f"{construction}/p_phi.c"), int(result["count_phi"]))
        for name, size, executions in (("timestampstack", 3, 291), ("svqueue3", 4, 46), ("optlist", 3, 42)):
            twin = self.run_tool("translate", *benchmark(name, size))[0]
            self.assertEqual(self.count("-", input=twin.encode()), executions)


class BadInput(CTest):
    def test_bugs_have_a_line_and_a_schedule(self):
        for cause, text in (("assertion failed: x == 2", "int x; THREAD(t, x++;) int main(void) { RUN(t, t);\nassert(x == 2); }"),
                            ("access through a null pointer", "int x, *p = &x; THREAD(a, p = 0;)\nTHREAD(b, *p = 1;) int main(void) { RUN(b, a); }"),
                            ("access through a freed pointer", "int* p; THREAD(a, free(p);)\nTHREAD(b, *p = 1;) int main(void) { p = malloc(4); RUN(b, a); }"),
                            ("the pointer is freed twice", "int main(void) { int* p = malloc(4); free(p);\nfree(p); }"),
                            ("access out of bounds", "int n = 4; int main(void) { int* p = malloc(16);\np[n] = 1; }"),
                            ("access out of bounds", "int n = -1, a[4]; int main(void) {\na[n] = 1; }"),
                            ("division by zero", "int n; int main(void) {\nreturn 1 / n; }"),
                            ("division by zero", "int mean(int sum, int n) {\nreturn sum / n; } int main(void) { return mean(10, 0); }"),
                            ("access out of bounds", "void set(int* a, int i) {\na[i] = 1; } int main(void) { int a[2]; set(a, 2); }"),
                            ("call through a pointer that is no function", "void (*f)(void); int main(void) {\nf(); }"),
                            ("abort was called", "int main(void) {\nabort(); }")):
            result = self.result("count", self.program(text), status=42)
            self.assertIn(f"p.c:2: {cause}", result["bug"])
            self.assertTrue(result["schedule"])

    def test_a_race_under_rc11_names_both_lines(self):
        result = self.result("count", self.program("int x; THREAD(a, x = 1;)\nTHREAD(b, x = 2;) int main(void) { RUN(a, b); }"), "--model", "rc11", status=42)
        self.assertRegex(result["bug"], r"p\.c:2: data race on 'x'.*p\.c:1")
        self.assertEqual(self.count("p.c", "--model", "rc11", "--allow-races"), 2)

    def test_refusals_name_the_thing_and_its_line(self):
        for cause, text in (("inline assembly with the instruction 'hlt'", 'int main(void) {\n__asm__ volatile("hlt"); }'),
                            ("the external function 'getchar'", "int main(void) {\nreturn getchar(); }"),
                            ("'__VERIFIER_nondet_float'", "int main(void) {\nreturn __VERIFIER_nondet_float(); }"),
                            ("the external variable 'v'", "extern int v; int main(void) {\nreturn v; }"),
                            ("a floating-point type other than", "__float128 d; int main(void) {\nd += 1; }"),
                            ("the builtin '__builtin_ia32_rcpps'", "float __attribute__((vector_size(16))) w; int main(void) {\nw = __builtin_ia32_rcpps(w); }")):
            self.assertIn(f"p.c:2: unsupported: {cause}", self.refusal("count", self.program(text)))

    def test_limits(self):
        self.assertIn("too much memory", self.refusal("count", self.program("int main(void) { *(int*)malloc(1 << 30) = 1; }")))
        self.assertIn("too many threads", self.refusal("count", self.program(
            "THREAD(t,) int main(void) { pthread_t h; for (int i = 0; i < 5000; i++) pthread_create(&h, 0, t, 0); }")))

    def test_a_define_without_effect_gets_a_warning(self):
        def warnings(text, *flags):
            return self.run_tool("count", self.program(text + "\nint main(void) { int n = N; }"), *flags)[1]

        self.assertIn("-D N is overridden", warnings("#define N 2", "-DN=5"))
        self.assertIn("-D M has no effect", warnings("#ifndef N\n#define N 2\n#endif", "-DM=5"))
        self.assertEqual(warnings("#ifndef N\n#define N 2\n#endif\n#ifdef FAST\n#endif", "-DN=5", "-DFAST"), "")
        self.assertNotIn("deprecated", self.refusal("count", self.program("int main(void) { return N + y; }"), "-DN=5"))

    def test_clangs_errors_come_through(self):
        self.assertIn("p.c:1:25: error: use of undeclared identifier 'y'", self.refusal("count", self.program("int main(void) { return y; }")))
        self.assertIn("no function 'main'", self.refusal("count", self.program("int x;")))

    def test_odd_names_and_encodings(self):
        self.file("size.h", "#define N 1\n")
        text = '#include "size.h"\r\nint main(void) { return N - 1; }\r\n'
        self.assertEqual(self.count(self.file("a b;$(touch x)\".c", text.encode("utf-16"))), 1)
        self.file("@list.c", text.replace("\r", ""))
        self.assertEqual(self.count("@list.c"), 1)
        self.assertFalse((self.dir / "x").exists())


@unittest.skipIf(WITH_LLVM, "built with LLVM")
class WithoutLlvm(CommandTest):
    def test_the_message_says_what_to_install(self):
        self.assertIn("llvm-14-dev", self.refusal("count", example("c/ticket_lock.c")))


if __name__ == "__main__":
    unittest.main()
