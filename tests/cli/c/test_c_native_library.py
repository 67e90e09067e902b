"""Random single-threaded uses of the C library give what they give in a native run."""

import random
import subprocess
import unittest

from c_support import CTest, seeds

PRELUDE = """
#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <strings.h>
#include <time.h>
#pragma GCC diagnostic ignored "-Wformat"
uint64_t hash = 7; char text[600]; int step;
void mix(uint64_t value) { hash = (hash ^ value) * 1099511628211u; hash ^= hash >> 29; }
void mix_text(const char* it) { do mix(*it); while (*it++); }
void mix_real(double value) { uint64_t bits; memcpy(&bits, &value, 8); mix(isnan(value) ? 1 : bits); }
void mix_place(const void* found, const char* start) { mix(found ? (const char*)found - start : -1); }
int sign(int value) { return (value > 0) - (value < 0); }
int order(const void* a, const void* b) { return *(const char*)a - *(const char*)b; }
#ifdef EXPECTED
const uint64_t expected[] = {EXPECTED};
#define CHECK assert(hash == expected[step++]);
#else
#define CHECK fprintf(stderr, "%luu,", hash);
#endif
"""


class RandomCalls:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick, self.between = self.random.choice, self.random.randint

    def word(self):
        return '"' + "".join(self.random.choices("aabB ,", k=self.between(0, 7))) + '"'

    def numeral(self):
        digits = self.pick(["0", "17", "0777", "0x1F", "0xg", "zz", "", "9223372036854775808", "99999999999999999999"])
        return f'"{self.pick(["", " ", "-", " +"])}{digits}{self.pick(["", " 5", "x"])}"'

    def integer(self):
        return self.pick(["0", "-1", "255", "INT_MIN", "INT_MAX", str(self.between(-99999, 99999))])

    def real(self):
        return self.pick(["0.0", "-0.0", "0.5", "2.5", "1e-7", "1e21", "INFINITY", repr(self.random.uniform(-99, 99))])

    def field(self):
        style = "".join(self.random.sample("-+ #0", self.between(0, 2))) + self.pick(["", "", "1", "9"])
        style += self.pick(["", "", ".0", ".3", ".12"])
        size = self.pick(["", "hh", "h", "l"])
        return self.pick([(f"%{style}{size}{self.pick('diuoxX')}", f"({'long' if size == 'l' else 'int'})"
                           + self.integer()), (f"%{style}{self.pick('fFeEgG')}", "(double)" + self.real()),
                          (f"%{self.pick(['', '-5', '5', '.2'])}s", self.word()), ("%3c", "'q'"),
                          (f"%{style}L{self.pick('feg')}", f"{self.real()} / 3.0L"),
                          ("%*d", f"{self.between(-6, 6)}, 42"), ("%a", "(double)" + self.real())])

    def output(self):
        formats, values = zip(self.field(), self.field())
        arguments = f'"{"|%%".join(formats)}", {", ".join(values)}'
        return self.pick([f"mix(snprintf(text, {self.pick([1, 5, 600, 600])}, {arguments})); mix_text(text);",
                          f"mix(sprintf(text, {arguments})); mix_text(text);", f"mix(printf({arguments}));",
                          f"mix(putchar({self.between(32, 400)})); mix(puts({self.word()}) >= 0);",
                          f"mix(fwrite(text, {self.between(0, 2)}, 3, stdout));"])

    def scanning(self):
        source = self.numeral()
        function = self.pick(["strtol", "strtoul", "strtoll"])
        decimal = f'"{self.between(-999, 999)}.{self.between(0, 999)}{self.pick(["", "e3", "e-5", "e", "x"])}"'
        return self.pick([
            f"const char* it = {source}; char* end; errno = 0; "
            f"mix({function}(it, &end, {self.pick([0, 2, 8, 10, 16, 36])})); mix(end - it); mix(errno);",
            f"errno = 0; mix({function}({source}, 0, {self.pick([-1, 1, 37])})); mix(errno);",
            f"const char* it = {decimal}; char* end; mix_real(strtod(it, &end)); mix(end - it);",
            f'long a = 1, b = 2; mix(sscanf({source}, "%{self.pick(["", "2"])}l{self.pick("duo")} %ld", &a, &b)); '
            "mix(a); mix(b);",
            f'int length = 0; text[0] = 0; mix(sscanf({self.word()}, "%{self.pick(["s", "[ab]", "3[^,]"])}%n", '
            "text, &length)); mix_text(text); mix(length);"])

    def real_numeral(self):
        body = self.pick(["1", "12.5", ".5", "3.", ".", "0x", "0x1.8", "0xA.fffffffffffff8001", "0x.", "inf", "infin",
                          "INFINITY", "nan", "nan(1_a)", "nan(", "3.14159265358979323846", "0", "x"])
        ending = self.pick(["", "", "e", "e+", "e-2", "E3e", "p", "p-", "p3", "p-1080", "p9999", "e-4940", "x", ".2"])
        return f'"{self.pick(["", "", " -", "+"])}{body}{ending}{self.pick(["", "r", " 7"])}"'

    def extents(self):
        source, width = self.real_numeral(), self.pick(["", "", "", "1", "2", "3", "4"])
        kind, size, function = self.pick([("float", "", "strtof"), ("double", "l", "strtod"),
                                          ("long double", "L", "strtold")])
        if "fffff" in source and size == "L":
            source = '"0x1.fffffffffffffp3"'
        return self.pick([
            f"const char* it = {source}; char* end; errno = 0; long double value = {function}(it, &end); "
            'mix(end - it); mix(errno); snprintf(text, 600, "%La", value); mix_text(text);',
            f'{kind} value = 1; int length = -1; mix(sscanf({source}, "%{width}{size}{self.pick("fga")}%n", &value, '
            "&length)); mix(length); mix_real(value);",
            f'int value = 1, length = -1; mix(sscanf({self.pick([source, self.numeral()])}, '
            f'"%{width}{self.pick("xid")}%n", &value, &length)); mix(length); mix(value);'])

    def strings(self):
        other, most = self.word(), self.between(0, 8)
        return f"memset(text, 0, 40); strcpy(text, {self.word()}); " + self.pick([
            f"mix(sign({self.pick(['strcmp', 'strcasecmp'])}(text, {other})));",
            f"mix(sign({self.pick(['strncmp', 'strncasecmp'])}(text, {other}, {most})));",
            f"mix({self.pick(['strspn', 'strcspn'])}(text, {other})); mix(strnlen(text, {most}));",
            f"mix_place({self.pick(['strstr', 'strpbrk', 'stpcpy', 'strcat'])}(text, {other}), text);",
            f"mix_place({self.pick(['strchr', 'strrchr'])}(text, {self.pick([0, 97, 44, 353])}), text);",
            f"{self.pick(['strncpy', 'strncat'])}(text, {other}, {most}); mix_text(strndup(text, {most + 1}));",
            'for (char* it = strtok(text, ", "); it; it = strtok(0, ", ")) mix_text(it);',
            'qsort(text, strlen(text), 1, order); mix(!bsearch("b", text, strlen(text), 1, order));',
        ]) + " mix_text(text);"

    def numbers(self):
        test = self.pick("alnum alpha blank cntrl digit graph lower print punct space upper xdigit".split())
        exact = self.pick(["floor", "ceil", "trunc", "round", "rint", "fabs", "sqrt"])
        return self.pick([
            f"for (int c = -1; c < 256; c += {self.between(1, 9)}) mix(!is{test}(c) + 2 * toupper(c) + tolower(c));",
            f"mix_real({exact}({self.real()})); mix_real({exact}f({self.real()}));",
            f"mix_real({self.pick(['fmod', 'copysign'])}({self.real()}, {self.real()}));",
            f"mix(labs({self.integer()})); mix(ffs({self.integer()})); mix(lround({self.between(-9, 9)}.5));",
            f"time_t at = {self.between(-9**10, 9**12)}; struct tm date; gmtime_r(&at, &date); "
            f'mix(strftime(text, {self.pick([9, 600])}, "%c|%A %B %F %j %y%%", &date) ? mix_text(text), 1 : 0); '
            f"date.tm_mon += {self.between(-30, 30)}; date.tm_mday += {self.between(-99, 99)}; mix(timegm(&date));",
            f"srand48({self.integer()}); mix(lrand48()); mix(mrand48()); mix_real(drand48());"])

    def text(self):
        kinds = [self.output, self.output, self.scanning, self.extents, self.extents, self.strings, self.numbers]
        return PRELUDE + "int main(void) {\n" + "".join(f"{{ {self.pick(kinds)()} CHECK }}\n" for _ in range(80)) + "}"


class NativeLibrary(CTest):
    def test_results_equal_those_of_a_native_run(self):
        self.file("genmc.h", "")
        for seed in seeds(8):
            with self.subTest(seed=seed):
                path = self.program(RandomCalls(seed).text())
                native = self.dir / "native"
                subprocess.run(["cc", "-w", "-fno-builtin", "-I", self.dir, "-o", native, path, "-lm"], check=True)
                expected = subprocess.run([native], capture_output=True, check=True).stderr.decode()
                bug = self.result("count", path, f"-DEXPECTED={expected}", status=None).get("bug")
                self.assertIsNone(bug, bug and path.read_text().split("#line 1\n")[1].split("\n")[
                    int(bug.split(":")[1]) - 1])
        self.run_tool("count", path, f"-DEXPECTED=1,{expected}", status=42)


if __name__ == "__main__":
    unittest.main()
