"""What a program prints before it gives up is in the message of the bug."""

import unittest

from c_support import CppTest

LOGGER = """#include <stdarg.h>
    void note(const char* format, ...) { va_list rest; va_start(rest, format); vfprintf(stderr, format, rest); }
    atomic_int x; THREAD(a, note("round %d\\n", 1); int seen = x++; if (seen == LIMIT) { GIVE_UP; })
    int main(void) { RUN(a, a); }"""


class LastWords(CppTest):
    def test_the_message_is_shown_and_no_earlier_output(self):
        for end, words in (
                (r'fprintf(stderr, "at %d of %5lu, %.2s\n", -seen, 9ul, "text"); abort()', "called: at -1 of 9, te"),
                (r'note("%s %x %.1Lf %c%%", "bad", 255, 2.5L, 33); puts("!"); assert(0)', "0: bad ff 2.5 !%!"),
                (r'printf("%2$d \033", 1, 2); fputs("\033", stdout); exit(3)', r": ?\x1B")):
            with self.subTest(end=end):
                path = self.program(LOGGER.replace("GIVE_UP", end))
                self.assertTrue(self.bug_in(path, "-DLIMIT=1").endswith(words), self.bug_in(path, "-DLIMIT=1"))
                self.assertEqual(self.count(path, "-DLIMIT=2"), 2)

    def test_output_is_left_alone_if_the_thread_may_still_get_away(self):
        self.counts(2, """char text[2] = "a"; void leave(void) { exit(0); } THREAD(a, text[0] = 0;)
            int main(void) { pthread_t t; pthread_create(&t, 0, a, 0); puts(text); leave(); abort(); }""",
                    "--model", "sc")
        self.fails("assertion failed: 0: a", """int main(void) { struct { char tag; int n; } s; s.tag = 'a'; s.n = 1;
            fwrite(&s, sizeof s, 1, stdout); assert(0); }""")

    def test_streams(self):
        path = self.cpp("iostream string", """int main() { string name = "queue"; cout << "start";
            if (name[0]) { cerr << name << ' ' << -3 << " of " << 2.5 << endl; terminate(); } }""")
        self.assertTrue(self.bug_in(path).endswith(": queue -3 of 2.5"))


if __name__ == "__main__":
    unittest.main()
