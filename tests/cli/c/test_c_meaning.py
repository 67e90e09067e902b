"""What the C and POSIX standards say of time, output, exits, misuse and arithmetic."""

import unittest

from c_support import SC, CTest

TIME = """#include <time.h>
#include <unistd.h>
long now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec * 1000000000 + t.tv_nsec; }
"""


class Time(CTest):
    def test_the_clock_never_goes_back_along_happens_before(self):
        text = TIME + """long stamp; atomic_int flag;
            THREAD(a, usleep(5000); stamp = now(); atomic_store_explicit(&flag, 1, memory_order_release);)
            THREAD(b, if (atomic_load_explicit(&flag, memory_order_acquire)) assert(now() >= stamp);)
            int main(void) { long start = now(); RUN(a, b); assert(now() - start >= 5000000); }"""
        for model in ("sc", "pso", "rc11"):
            self.assertGreater(self.count(self.program(text), "--model", model), 1)

    def test_sleeps_add_no_executions_unless_a_look_runs_beside_them(self):
        self.counts(1, TIME + """THREAD(nap, sleep(1);)
            int main(void) { long start = now(); clock_t used = clock(); RUN(nap, nap, nap);
              assert(now() - start >= 1000000000 && clock() - used < CLOCKS_PER_SEC); }""")

    def test_a_deadline_or_a_seed_is_no_measurement(self):
        self.counts(1, """#include <time.h>
            #include <unistd.h>
            THREAD(nap, srand(time(0)); sleep(1);)
            THREAD(waiter, sem_t empty; sem_init(&empty, 0, 0); struct timespec t; clock_gettime(CLOCK_REALTIME, &t);
              t.tv_nsec += 900000000; if (t.tv_nsec >= 1000000000) { t.tv_sec++; t.tv_nsec -= 1000000000; }
              assert(sem_timedwait(&empty, &t) == -1 && errno == ETIMEDOUT);)
            int main(void) { RUN(nap, waiter, waiter); }""")

    def test_a_sleep_keeps_no_round_from_being_idle_and_hides_no_hang(self):
        text = TIME + """atomic_int flag; THREAD(waiter, while (!flag) usleep(10);) THREAD(setter, flag = VALUE;)
            int main(void) { long start = now(); RUN(waiter, setter); assert(now() >= start); }"""
        self.counts(1, text, "-DVALUE=1")
        self.fails("spin forever", text, "-DVALUE=0", "--strict")

    def test_a_loop_that_polls_the_clock_ends(self):
        self.counts(1, TIME + "int main(void) { long start = now(); while (now() - start < 3000000000) {} }")

    def test_a_timeout_means_that_the_deadline_has_passed(self):
        for call in ("pthread_cond_timedwait(&c, &m, &t)", "pthread_mutex_timedlock(&m, &t)",
                     "pthread_rwlock_timedwrlock(&r, &t)", "(sem_timedwait(&s, &t), errno)"):
            text = TIME.replace("MONOTONIC", "REALTIME") + f"""pthread_mutex_t m; pthread_cond_t c;
                pthread_rwlock_t r; sem_t s; int main(void) {{ long end = now() + 7000000000;
                  struct timespec t = {{end / 1000000000, end % 1000000000 + EXTRA}};
                  pthread_mutex_lock(&m); pthread_rwlock_rdlock(&r);
                  assert({call} == (EXTRA ? EINVAL : ETIMEDOUT)); assert((now() >= end) == !EXTRA); }}"""
            with self.subTest(call=call):
                self.counts(1, text, "-DEXTRA=0")
                self.counts(1, text, "-DEXTRA=1000000000")

    def test_a_malformed_sleep_fails(self):
        self.counts(1, """#include <time.h>
            int main(void) { struct timespec t = {0, -1}; assert(nanosleep(&t, 0) == -1 && errno == EINVAL); }""")


class Output(CTest):
    def test_it_reads_its_strings(self):
        for call in ('printf("%d %s", 1, text)', 'fprintf(stderr, "%.*s", 3, text)', 'printf("%2$s%1$d", 1, text)',
                     "puts(text)", "fputs(text, stdout)", "perror(text)", "fwrite(text, 1, 2, stdout)",
                     "printf(text)"):
            with self.subTest(call=call):
                self.fails("freed", f'int main(void) {{ char* text = strdup("ab"); free(text); {call}; }}')
        self.fails("out of bounds", 'int main(void) { char text[2] = "ab"; printf("%s", text); }')
        self.counts(1, """int main(void) { char text[2] = "ab"; char* gone = malloc(1); free(gone);
            printf("%.2s %p 100%%s", text, gone); }""")

    def test_a_call_has_the_same_executions_whether_or_not_its_result_is_used(self):
        text = """char text[3] = "ab"; int number, sink; THREAD(writer, text[1] = 0; number = 12;)
            THREAD(printer, USE printf("%s %d %s", text, number, "literal");)
            int main(void) { RUN(writer, printer); }"""
        self.counts(3, text, "-DUSE=", *SC)
        self.counts(3, text, "-DUSE=sink=", *SC)


class Exits(CTest):
    def test_cleanup_handlers_run_last_first_and_before_the_keys(self):
        self.counts(1, """long trail; pthread_key_t key; void note(void* digit) { trail = 10 * trail + (long)digit; }
            void leave(void) { pthread_cleanup_push(note, (void*)2); pthread_exit((void*)7); pthread_cleanup_pop(0); }
            THREAD(work, pthread_setspecific(key, (void*)3); pthread_cleanup_push(note, (void*)1);
              pthread_cleanup_push(note, (void*)9); pthread_cleanup_pop(0); leave(); pthread_cleanup_pop(0);)
            int main(void) { pthread_t t; void* result; pthread_key_create(&key, note);
              pthread_create(&t, 0, work, 0); pthread_join(t, &result); assert(trail == 213 && result == (void*)7); }
            """)

    def test_the_last_thread_ends_the_process(self):
        text = """atomic_int done; pthread_t first; void check(void) { assert(done == EXPECTED); }
            THREAD(inner, done++;)
            THREAD(outer, pthread_t t; pthread_join(first, 0); pthread_create(&t, 0, inner, 0); done++;)
            int main(void) { pthread_t t; first = pthread_self(); atexit(check); pthread_create(&t, 0, outer, 0);
              pthread_exit(0); }"""
        self.counts(2, text, "-DEXPECTED=2")
        self.counts(2, text, "-DEXPECTED=2", "--model", "rc11")
        self.fails("done == EXPECTED", text, "-DEXPECTED=1")

    def test_an_exit_inside_a_once_routine_is_refused(self):
        path = self.program("""pthread_once_t once; void leave(void) { pthread_exit(0); }
            THREAD(work, pthread_once(&once, leave);) int main(void) { RUN(work, work); }""")
        self.assertIn("a pthread_exit that leaves a function that is called once", self.refusal("count", path))


class Misuse(CTest):
    def test_of_threads(self):
        for cause, steps in (("detached", "pthread_detach(t); pthread_join(t, 0);"),
                             ("detached twice", "pthread_detach(t); pthread_detach(t);"),
                             ("has been joined", "pthread_join(t, 0); pthread_detach(t);"),
                             ("joined twice", "RUN(joiner, joiner);"),
                             ("detached", "pthread_attr_t a; pthread_attr_init(&a);"
                              "pthread_attr_setdetachstate(&a, PTHREAD_CREATE_DETACHED);"
                              "pthread_create(&t, &a, idle, 0); pthread_join(t, 0);")):
            with self.subTest(steps=steps):
                self.fails(cause, "pthread_t t; THREAD(idle) THREAD(joiner, pthread_join(t, 0);)"
                                  f"int main(void) {{ pthread_create(&t, 0, idle, 0); {steps} }}")
        self.counts(1, "THREAD(idle) THREAD(loner, pthread_detach(pthread_self());) THREAD(parent, RUN(idle);)"
                       "int main(void) { pthread_t t; pthread_create(&t, 0, loner, 0); RUN(parent); }",
                    "--model", "rc11")

    def test_use_after_destroy(self):
        for use in ("sem_post(&s)", "sem_wait(&s)", "sem_trywait(&s)", "sem_destroy(&s)", "pthread_rwlock_rdlock(&r)",
                    "pthread_rwlock_wrlock(&r)", "pthread_rwlock_trywrlock(&r)", "pthread_rwlock_destroy(&r)"):
            with self.subTest(use=use):
                self.fails("destroyed", "sem_t s; pthread_rwlock_t r; int main(void) { sem_init(&s, 0, 0);"
                                        f"sem_destroy(&s); pthread_rwlock_destroy(&r); {use}; }}")
        self.fails("while a thread waits", """pthread_barrier_t b; THREAD(waiter, pthread_barrier_wait(&b);)
            int main(void) { pthread_t t; pthread_barrier_init(&b, 0, 2); pthread_create(&t, 0, waiter, 0);
              pthread_barrier_t copy = b; pthread_barrier_destroy(&copy); }""")

    def test_destroying_what_is_held_is_a_bug_if_strict(self):
        for kind, take in (("mutex", "lock"), ("rwlock", "rdlock")):
            text = (f"pthread_{kind}_t it; int main(void) {{ pthread_{kind}_{take}(&it);"
                    f"assert(pthread_{kind}_destroy(&it) == EBUSY); }}")
            self.counts(1, text)
            self.fails("while a thread holds it", text, "--strict")

    def test_only_a_holder_unlocks_a_reader_writer_lock(self):
        self.fails("this thread does not hold", """pthread_rwlock_t r; THREAD(other, pthread_rwlock_unlock(&r);)
            int main(void) { pthread_rwlock_rdlock(&r); RUN(other); }""")

    def test_a_reader_queues_behind_a_writer_only_if_the_lock_prefers_writers(self):
        path = self.program("""pthread_rwlock_t r; THREAD(writer, pthread_rwlock_wrlock(&r); pthread_rwlock_unlock(&r);)
            THREAD(reader, pthread_rwlock_rdlock(&r); pthread_rwlock_rdlock(&r);
              pthread_rwlock_unlock(&r); pthread_rwlock_unlock(&r);)
            int main(void) { pthread_rwlockattr_t a; pthread_rwlockattr_init(&a);
              pthread_rwlockattr_setkind_np(&a, KIND); pthread_rwlock_init(&r, &a); RUN(writer, reader); }""")
        self.assertEqual(self.count(path, "-DKIND=PTHREAD_RWLOCK_PREFER_READER_NP"), 2)
        result = self.result("count", path, "-DKIND=PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP", status=42)
        self.assertTrue(result["deadlock"])


class Edges(CTest):
    def test_the_least_integer_divided_by_minus_one(self):
        for kind, least in (("int", "INT32_MIN"), ("long", "INT64_MIN")):
            for quotient in ("a / b", "a % b", "a / -1"):
                text = f"{kind} a = {least} + ABOVE, b = -1, c; int main(void) {{ c = {quotient}; }}"
                self.fails("overflows", text, "-DABOVE=0")
                self.counts(1, text, "-DABOVE=1")
        self.counts(1, "unsigned a = 1u << 31, b = -1; short c = INT16_MIN; int main(void) { return a / b + c / -1; }")

    def test_a_true_bit_is_minus_one_where_it_is_signed(self):
        path = self.file("p.ll", """@zero = global i32 0
            @cells = global [2 x i32] [i32 5, i32 6]
            declare void @abort()
            define i32 @main() {
              %zero = load i32, i32* @zero
              %bit = icmp eq i32 %zero, 0
              %real = sitofp i1 %bit to double
              %second = getelementptr [2 x i32], [2 x i32]* @cells, i64 0, i64 1
              %first = getelementptr i32, i32* %second, i1 %bit
              %cell = load i32, i32* %first
              %a = fcmp oeq double %real, -1.0
              %b = icmp eq i32 %cell, 5
              %both = and i1 %a, %b
              br i1 %both, label %right, label %wrong
            wrong:
              call void @abort()
              unreachable
            right:
              ret i32 0
            }""")
        self.assertEqual(self.count(path), 1)

    def test_a_macro_that_only_a_system_header_reads_is_used(self):
        self.file("portable.h", "#pragma GCC system_header\n#ifdef PORTABLE\n#endif\n")
        path = self.program('#include "portable.h"\nint main(void) {}')
        errors = self.run_tool("count", path, "-DPORTABLE", "-DIDLE")[1]
        self.assertIn("-D IDLE has no effect", errors)
        self.assertNotIn("PORTABLE", errors)


if __name__ == "__main__":
    unittest.main()
