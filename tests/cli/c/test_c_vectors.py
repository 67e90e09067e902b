"""Vector types and SSE compute what the processor does, and their accesses race as others do."""

import platform
import random
import unittest

from c_support import NativeTest, seeds

ON_INTEGERS = """add_epi8 add_epi64 sub_epi16 adds_epi8 adds_epu8 subs_epi16 subs_epu8 mullo_epi16 mulhi_epi16
    mul_epu32 madd_epi16 sad_epu8 avg_epu8 avg_epu16 max_epu8 min_epi16 and_si128 andnot_si128 xor_si128 cmpeq_epi8
    cmpgt_epi8 cmplt_epi32 packs_epi16 packs_epi32 packus_epi16 unpacklo_epi8 unpackhi_epi32 sll_epi16 srl_epi64
    sra_epi32 mulhi_epu16""".split()
BY_CONSTANTS = """slli_epi16 slli_epi32 slli_epi64 srli_epi16 srli_epi32 srli_epi64 srai_epi16 srai_epi32 slli_si128
    srli_si128 shuffle_epi32 shufflelo_epi16""".split()


def random_vectors(seed):
    pick = random.Random(seed).choice

    def vector():
        return pick(["_mm_set_epi64x(digest, ~digest >> 9)", "_mm_set1_epi8(-128)", "kept", "_mm_cvtsi32_si128(7)",
                     f"_mm_loadu_si128((__m128i*)(bytes + {pick([0, 1, 8, 13])}))", "table[digest & 1]"])

    def reals():
        return f"_mm_cvtepi32_ps({vector()})"

    def statement():
        return pick([
            f"see(_mm_{pick(ON_INTEGERS)}({vector()}, {vector()}));",
            f"see(_mm_{pick(ON_INTEGERS)}({vector()}, {vector()}));",
            f"see(_mm_{pick(BY_CONSTANTS)}({vector()}, {pick([0, 1, 7, 15, 27, 64])}));",
            f"see(_mm_cvttps_epi32(_mm_{pick(['add', 'min', 'max', 'sub'])}_ps({reals()}, {reals()})));",
            f"mix(_mm_movemask_epi8({vector()})); mix(_mm_movemask_ps(_mm_cmplt_ps({reals()}, {reals()})));",
            f"_mm_storeu_si128((__m128i*)(bytes + {pick([0, 3, 16])}), {vector()}); mix(bytes[digest % 32]);",
            f"{{ quad q = (quad){vector()} / 3 + 1; q[digest % 4] = 9; see((__m128i)(q > 5)); mix(q[digest % 4]); }}",
            f"mix((__int128){vector()} >> 60); mix(_mm_extract_epi16({vector()}, 5));"])

    return "\n".join([
        "#include <emmintrin.h>", "typedef unsigned quad __attribute__((vector_size(16)));",
        "__m128i kept, table[2] = {{1, -2}, {1l << 40, 77}}; unsigned char bytes[32] = {1, 200, 3};",
        "void see(__m128i it) { kept = it; mix(it[0]); mix(it[1]); }",
        "int main(void) {", *(statement() for _ in range(80)), "FINISH; }"])


@unittest.skipUnless(platform.machine() == "x86_64", "the programs are for x86-64")
class Vectors(NativeTest):
    def test_results_equal_those_of_the_processor(self):
        for seed in seeds(3):
            with self.subTest(seed=seed):
                path, expected = self.agrees_with_native_run("p.c", random_vectors(seed))
        self.run_tool("count", path, f"-DEXPECTED={expected ^ 1}u", status=42)

    def test_a_load_touches_each_of_its_bytes_and_no_other(self):
        text = """#include <emmintrin.h>
            char tags[24]; THREAD(a, tags[%d] = 1;) THREAD(b, _mm_movemask_epi8(_mm_loadu_si128((void*)(tags + 3)));)
            int main(void) { RUN(a, b); }"""
        self.fails("race", text % 18)
        self.counts(2, text % 3, "--model", "sc")
        self.counts(1, text % 19)
        self.fails("not aligned", text.replace("loadu", "load") % 19)


if __name__ == "__main__":
    unittest.main()
