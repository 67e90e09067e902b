"""What allocators and other libraries ask of the system on their way."""

import random
import unittest

from c_support import NativeTest, seeds

SYSTEM = """#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#define MAP(bytes) (char*)mmap(0, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
void* mremap(void*, size_t, size_t, int, ...);
"""
QUESTIONS = SYSTEM + """#include <time.h>
#define TRY(call) (errno = 0, mix(call), mix(errno))
int main(void) {
  char *pages = MAP(3 * 4096 - 9), text[200]; struct timespec step;
  mix((long)pages % 4096); pages[3 * 4096 - 1] = pages[0] = pages[4096] = 7;
  TRY(madvise(pages, 1, MADV_DONTNEED)); mix(pages[0]); mix(pages[4096]); TRY(MAP(0) == MAP_FAILED);
  TRY(mmap(pages + 4096, 9, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == pages + 4096);
  mix(pages[4096]); TRY(munmap(pages + 1, 1)); TRY(munmap(pages, 4096)); mix(pages[3 * 4096 - 1]);
  pages = (char*)syscall(SYS_mmap, 0, 4096, 3, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); pages[9] = 4;
  pages = mremap(pages, 4096, 9999, 1); mix(pages[9] + pages[9000]);
  pages = mremap(pages, 9999, 1 << 23, 1); pages = mremap(pages, 1 << 23, 1 << 24, 1); mix(pages[9]);
  pages = mmap(0, 9, 3, MAP_SHARED | MAP_ANONYMOUS, -1, 0); *pages = 5; madvise(pages, 9, MADV_DONTNEED); mix(*pages);
  TRY(setenv("A=", "b", 1)); setenv("TC_A", "b", 0); setenv("TC_A", "c", 0); putenv("TC_AB=d"); mix(*getenv("TC_A"));
  setenv("TC_A", "e", 1); mix(*getenv("TC_A")); unsetenv("TC_A"); mix(!getenv("TC_A")); mix(*getenv("TC_AB"));
  mix(*getcwd(text, sizeof text)); TRY(!getcwd(text, 1)); TRY(clock_getres(CLOCK_MONOTONIC, &step)); mix(step.tv_sec);
  TRY(open("/sys/no/such", O_RDONLY)); TRY(close(-1)); TRY(!fopen("/proc/no/such", "r"));
  mix(pthread_self() % 64); mix(getpid() == syscall(SYS_gettid));
  extern char** environ; environ = (char*[]){"TC_C=f", 0}; mix(*getenv("TC_C"));
  FINISH; }"""


class StartUp(NativeTest):
    def test_answers_equal_those_of_a_native_run(self):
        self.agrees_with_native_run("p.c", QUESTIONS)

    def test_a_mapping_is_checked_as_a_block_is(self):
        main = SYSTEM + "int main(void) { char* p = MAP(4096); %s }"
        self.fails("freed", main % "munmap(p, 4096); return *p;")
        self.fails("out of bounds", main % "p[4096] = 1;")
        self.fails("malloc did not return", main % "free(p);")
        self.counts(1, main % "*(void**)p = malloc(1);", "--leaks")
        self.fails("leak", main % "*(void**)p = malloc(1); munmap(p, 4096);", "--leaks")

    def test_threads_share_a_large_mapping(self):
        text = SYSTEM + """char* arena; THREAD(a, arena[(1l << 32) + %s] = 1;)
            int main(void) { arena = MAP(1l << 33); RUN(a, a); }"""
        self.counts(1, text % "(long)arg")
        self.fails("race", text % "0")

    def test_clearing_only_the_words_in_use_is_as_clearing_all(self):
        """One call for two pages takes the short cut, and a call for each page does not."""
        text = SYSTEM + """char* p; long seen; THREAD(a, %s) THREAD(b, %s)
            THREAD(c, for (int at = 0; at < 8192; at += STEP) madvise(p + at, STEP, MADV_DONTNEED);)
            int main(void) { p = MAP(3 * 4096); p[9] = p[8192] = 1; RUN(a, b, c); assert(!p[9] && p[8192]); }"""
        for seed in seeds(4):
            pick = random.Random(seed).choice

            def access():
                cell = f"*({pick(['char', 'int', 'long'])}*)(p + {pick([0, 16, 16, 20, 4092, 8188])})"
                return pick([f"{cell} = 1;", f"if ({cell}) p[{pick([24, 5000])}] = 2;"])

            path = self.program(text % (access() + access(), access()))
            short, whole = (self.result("count", path, "--model", "sc", f"-DSTEP={step}") for step in (8192, 4096))
            self.assertEqual(short["executions"], whole["executions"], path.read_text())
        self.counts(1, SYSTEM + """int main(void) { char* p = MAP(1 << 30); p[1 << 29] = 1;
            madvise(p, 1 << 30, MADV_DONTNEED); return p[1 << 29]; }""")

    def test_the_thread_pointer_is_the_thread(self):
        self.counts(2, """pthread_t seen[2]; atomic_int x;
            THREAD(a, void* own; __asm__("movq %%fs:0, %0" : "=r"(own)); seen[(long)arg] = pthread_self(); x = 1;
                   assert(own == __builtin_thread_pointer() && own == (void*)pthread_self());)
            int main(void) { pthread_t t; pthread_create(&t, 0, a, 0); a((void*)1); pthread_join(t, 0);
                             assert(seen[0] == t && seen[1] != t && t % 64 == 0); }""")

    def test_a_verifiers_number_of_a_thread_is_small_and_is_its_handle(self):
        self.counts(1, """unsigned __VERIFIER_tid(void); int own[4];
            THREAD(a, own[__VERIFIER_tid()] = 1; assert(__VERIFIER_tid() == pthread_self());)
            int main(void) { pthread_t t; pthread_create(&t, 0, a, 0); a(0); pthread_join(t, 0); }""")

    def test_a_file_that_may_matter_is_refused(self):
        self.counts(1, SYSTEM + "int main(void) { assert(syscall(SYS_membarrier, 0, 0) == -1 && errno == ENOSYS); }")
        self.assertIn("'open'", self.refusal("count", self.program(SYSTEM + 'int main(void) { open("data", 0); }')))

    def test_a_refusal_lists_all_that_is_missing(self):
        errors = self.refusal("count", self.program("""void first(void), second(void), never(void); extern int outside;
            void unused(void) { never(); }
            int main(void) { first(); __asm__("cpuid"); second(); second(); return outside; }"""))
        self.assertRegex(errors, r"'first'(.|\n)*\n  inline assembly with the instruction 'cpuid' at \S*p.c:3\n"
                                 r"  the external function 'second' at \S*p.c:3\n  the external variable 'outside'\n$")
        self.assertNotIn("never", errors)


if __name__ == "__main__":
    unittest.main()
