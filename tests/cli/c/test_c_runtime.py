"""The C library of the runtime. What one thread can check is also compiled and run, so glibc vouches for it."""

import subprocess
import unittest

from c_support import CTest

HEADERS = "".join(f"#include <{name}.h>\n" for name in "ctype limits math stdarg strings threads time".split())


class AsNative(CTest):
    def holds(self, body, declarations=""):
        path = self.program(f"{HEADERS}{declarations}\nint main(void) {{ {body} }}")
        self.file("genmc.h", "")
        subprocess.run(["gcc", "-w", "-I", self.dir, "-o", self.dir / "native", path, "-lm"], check=True)
        subprocess.run([self.dir / "native"], check=True)
        self.assertEqual(self.count(path), 1)

    def test_formatting(self):
        self.holds(r"""char text[80];
            IS("-12|   42|42   |00042|+7| 7", "%d|%5d|%-5d|%05d|%+d|% d", -12, 42, 42, 42, 7, 7);
            IS("ff|0XFF|017|  007|", "%x|%#X|%#o|%5.3u|%.0d", 255, 255, 15, 7u, 0);
            IS("-9223372036854775808 18446744073709551615 -1", "%ld %zu %hhd", LONG_MIN, (size_t)-1, 255);
            IS("a|  bc|d  |%|   x", "%c|%4.2s|%-3s|%%|%*s", 'a', "bcd", "d", 4, "x");
            IS("3.141593 2.67 -0.0 2 10.00 0.100000000000000006", "%f %.2f %.1f %.0f %.2f %.18f",
               3.14159265, 2.675, -0.04, 2.5, 9.999, 0.1);
            assert(snprintf(text, 3, "%d", 12345) == 5 && !strcmp(text, "12") && snprintf(0, 0, "abc") == 3);""",
                   "#define IS(wanted, ...) assert(sprintf(text, __VA_ARGS__) == strlen(wanted) && "
                   "!strcmp(text, wanted))")

    def test_scanning(self):
        self.holds(r"""int a, n; long b; short c; char word[8], rest[8], letter, *end; double real;
            assert(sscanf(" -5,0x1f 077 abcdefghi", "%d,%li %ho %3s%c%n", &a, &b, &c, word, &letter, &n) == 5);
            assert(a == -5 && b == 31 && c == 63 && !strcmp(word, "abc") && letter == 'd' && n == 17);
            assert(sscanf("k=v1;2.5e1", "%*[a-z]=%[^;];%lf", rest, &real) == 2 && !strcmp(rest, "v1") && real == 25);
            assert(sscanf("", "%d", &a) == -1 && sscanf("x", "%d", &a) == 0);
            assert(strtol("  -0x10z", &end, 0) == -16 && *end == 'z' && strtoul("zz", 0, 36) == 1295);
            assert(strtol("99999999999999999999", 0, 10) == LONG_MAX && errno == ERANGE);
            assert(atof("-0.1") == -0.1 && atoll("+12x") == 12);""")

    def test_characters_and_strings(self):
        self.holds(r"""int sums[4] = {0}; char text[] = ",a,,bc", *rest, joined[8] = "x";
            for (int c = -1; c < 256; c++) {
              sums[0] += !!isalnum(c); sums[1] += !!ispunct(c); sums[2] += !!(isspace)(c); sums[3] += toupper(c) != c; }
            assert(sums[0] == 62 && sums[1] == 32 && sums[2] == 6 && sums[3] == 26);
            assert(!strcmp(strtok_r(text, ",", &rest), "a") && !strcmp(strtok_r(0, ",", &rest), "bc"));
            assert(!strtok_r(0, ",", &rest) && !strcasecmp(strncat(joined, "YZW", 2), "Xyz"));""")

    def test_realloc_and_sorting(self):
        self.holds("""int* items = 0;
            for (int i = 0; i < 9; i++) { items = realloc(items, (i + 1) * sizeof *items); items[i] = i * 7 % 9; }
            qsort(items, 9, sizeof *items, order);
            for (int i = 0; i < 9; i++) assert(bsearch(&i, items, 9, sizeof *items, order) == items + i);""",
                   "int order(const void* a, const void* b) { return *(int*)a - *(int*)b; }")

    def test_floating_point(self):
        self.holds("""volatile double x = 0.1, zero = 0; volatile float y = 16777216; volatile unsigned long big = -1;
            assert(x + 0.2 != 0.3 && y + 1 == y && (float)x != x && (int)(-x * 25) == -2 && big / 2.0 > 9e18);
            assert((unsigned long)(big * 0.75) == 3UL << 62 && sqrt(x * 0 + 9) == 3 && floorf(-y / 3) == -5592406);
            assert(isnan(zero / zero) && !(zero / zero <= 1) && isinf(-1 / zero) && isfinite(x) && signbit(-zero));
            assert(fmod(7.5, x * 20) == 1.5 && pow(2, x * 100) == 1024 && fabs(-x) == x && lround(x * 25) == 3);
            point (*volatile mirror)(point) = flip; point p = mirror((point){1, 2, 3});
            assert(p.x == 2 && p.y == 1 && p.z == -3);""",
                   "typedef struct { float x, y, z; } point; point flip(point p) { return (point){p.y, p.x, -p.z}; }")

    def test_variable_arguments(self):
        self.holds("""double (*volatile indirect)(int, ...) = sum; big b = {{1, 2, 3}}; pair p = {4, 0.5};
            assert(sum(8, 1, 2, 3, 4, 5, 6, 7, 8, 0.25, b, p) == 44.75 && indirect(0, 1.0, b, p) == 8.5);""",
                   """typedef struct { long n[3]; } big; typedef struct { int a; double b; } pair;
            double rest(va_list v) { double d = va_arg(v, double); big b = va_arg(v, big); pair p = va_arg(v, pair);
              return d + b.n[2] + p.a + p.b; }
            double sum(int n, ...) { va_list v, w; va_start(v, n); double total = n / 8;
              while (n--) total += va_arg(v, int);
              va_copy(w, v); total += rest(w); va_end(w); va_end(v); return total; }""")

    def test_overflow_builtins(self):
        self.holds("""volatile int edges[] = {0, 1, -1, 2, 46341, -46341, INT_MAX, INT_MIN}; int r; unsigned u;
            for (int i = 0; i < 64; i++) { int a = edges[i / 8], b = edges[i % 8]; unsigned c = a, d = b;
              assert(__builtin_add_overflow(a, b, &r) == ((long)a + b != r));
              assert(__builtin_sub_overflow(a, b, &r) == ((long)a - b != r));
              assert(__builtin_mul_overflow(a, b, &r) == ((long)a * b != r));
              assert(__builtin_mul_overflow(c, d, &u) == ((unsigned long)c * d != u));
              assert(__builtin_add_overflow(c, d, &u) == ((unsigned long)c + d != u)); }""")

    def test_rand_is_a_sequence_that_srand_restarts(self):
        self.holds("srand(5); int first = rand(); assert(first >= 0 && rand() != first); srand(5); "
                   "assert(rand() == first);")


class WithThreads(CTest):
    def test_keys_have_a_value_in_each_thread_and_a_destructor(self):
        self.counts(2, """pthread_key_t key; atomic_long total; void add(void* value) { total += (long)value; }
            THREAD(t, assert(!pthread_getspecific(key)); pthread_setspecific(key, (char*)arg + 1);
                      if (arg) pthread_exit(0);)
            int main(void) { pthread_key_create(&key, add); RUN(t, t); assert(total == 3); }""")

    def test_handlers_run_in_reverse_and_then_destructors(self):
        text = """int x; void first(void) { x = 10 * x + 1; } void second(void) { x = 10 * x + 2; }
            __attribute__((destructor)) void last(void) { assert(x != 21); }
            int main(void) { atexit(first); atexit(second); %s; }"""
        for end in ("return 0", "exit(0)"):
            self.fails("x != 21", text % end)

    def test_a_timed_wait_may_time_out_and_is_no_deadlock(self):
        text = """pthread_mutex_t m; pthread_cond_t c; int result; struct timespec soon;
            THREAD(waits, pthread_mutex_lock(&m); result = pthread_cond_timedwait(&c, &m, &soon);
                          pthread_mutex_unlock(&m);)
            THREAD(signals, pthread_cond_signal(&c);)
            int main(void) { RUN(%s); assert(%s); }"""
        self.counts(1, text % ("waits", "result == ETIMEDOUT"))
        self.counts(2, text % ("waits, signals", "1"))
        self.fails("result", text % ("waits, signals", "result == 0"))
        self.fails("result", text % ("waits, signals", "result == ETIMEDOUT"))

    def test_a_timed_lock_may_fail(self):
        self.fails("timedlock", """pthread_mutex_t m; struct timespec soon;
            THREAD(t, assert(pthread_mutex_timedlock(&m, &soon) != ETIMEDOUT); pthread_mutex_unlock(&m);)
            int main(void) { RUN(t, t); }""")

    def test_the_old_block_is_gone_after_realloc(self):
        self.fails("freed", "int main(void) { char* old = malloc(1); char* fresh = realloc(old, 2); *old = 1; }")

    def test_a_negative_size_is_a_bug(self):
        self.fails("negative size", "int main(void) { int none = 0; malloc(none - 1); }")

    def test_memcpy_s_refuses_an_overlap(self):
        self.counts(1, """int memcpy_s(void*, size_t, const void*, size_t); char a[4] = "abc", b[4];
            int main(void) { assert(!memcpy_s(b, 4, a, 4) && b[2] == 'c' && memcpy_s(b, 2, a, 4) && !b[0]);
                             assert(memcpy_s(a, 4, a + 1, 2) && !a[0]); }""")


if __name__ == "__main__":
    unittest.main()
