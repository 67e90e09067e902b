"""Files of GoogleTest, Catch2 and doctest run unedited, with a result for each case."""

import json
import unittest
import xml.etree.ElementTree as xml

from c_support import CTest

GTEST = """#include <gtest/gtest.h>
#include <thread>
struct Counter : testing::Test {
  std::atomic<int> n{0}; static int suites;
  static void SetUpTestSuite() { suites++; }
  void both(void (*work)(Counter*)) { std::thread other(work, this); work(this); other.join(); }
 private:
  void SetUp() override { n = suites; }
  void TearDown() override { ASSERT_NE(n, 9); }
};
int Counter::suites;
TEST_F(Counter, Atomic) { both([](Counter* it) { ++it->n; }); EXPECT_EQ(n, 3); }
TEST_F(Counter, Lost) { both([](Counter* it) { it->n = it->n + 1; }); EXPECT_EQ(n, 3) << "after " << 2 << " rounds"; }
TEST_F(Counter, Last) { n = 9; }
TEST(Plain, Kinds) {
  int* none = nullptr; struct { int bit : 1; } field{0}; std::unique_ptr<int> owner;
  EXPECT_EQ(NULL, none); EXPECT_EQ(owner, nullptr); EXPECT_FALSE(owner); ASSERT_LE(field.bit, 0u);
  EXPECT_STREQ("a", std::string("a").c_str()); EXPECT_DOUBLE_EQ(0.1 + 0.2, 0.3); EXPECT_NEAR(1, 1.4, 0.5);
  EXPECT_THROW(throw 1, int); EXPECT_NO_THROW(); EXPECT_TRUE(testing::AssertionSuccess() << "fine");
  if (none) ASSERT_TRUE(false); else SUCCEED(); EXPECT_EQ(0, field.bit);
}
TEST(Plain, Vectors) { EXPECT_EQ(std::vector<int>({1, -2}), std::vector<int>()); }
TEST(Plain, DISABLED_Broken) { FAIL() << "on purpose"; }
#if GTEST_IS_THREADSAFE && GTEST_HAS_DEATH_TEST
TEST(Plain, Dies) { EXPECT_DEATH(abort(), ""); }
#endif
template <class T> struct Sized : testing::Test {};
using Sizes = testing::Types<int, long>; TYPED_TEST_SUITE(Sized, Sizes);
TYPED_TEST(Sized, Small) { EXPECT_LT(sizeof(TypeParam), 8u); }
struct Given : testing::TestWithParam<int> {};
TEST_P(Given, Positive) { EXPECT_GT(GetParam(), 0); }
INSTANTIATE_TEST_SUITE_P(Some, Given, testing::Values(1, 2));
"""
SECTIONS = """#include <cstdio>
#include <string>
static std::string order;
TEST_CASE("order") {
  order += '(';
  SECTION("a") { order += 'a'; SECTION("1") { order += '1'; } SECTION("2") { order += '2'; } order += '.'; }
  for (int i = 0; i < 2; i++) SECTION(std::string(1, 'b' + i)) { order += 'b' + i; }
  SECTION("d") { SECTION("1") { order += 'd'; }
#ifdef EXPECTED
    REQUIRE(order == EXPECTED);
#else
    fputs(order.c_str(), stderr);
#endif
  }
  order += ')';
}
"""
CATCH = """#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators.hpp>
struct Fixture { int n = 1; }; struct Pool { explicit Pool(int n = 0) { if (n) throw n; } };
TEST_CASE_METHOD(Fixture, "fine", "[tag]") {
  CAPTURE(n, 2); INFO("n is " << n); CHECK(n == 1); CHECK_FALSE(n & 2); REQUIRE(0.1 + 0.2 == Catch::Approx(0.3));
  REQUIRE_THROWS_AS(Pool(n), int); CHECK(std::make_unique<int>()); CHECK((n || n));
  DYNAMIC_SECTION("with " << n) { CHECK(Catch::Approx(2) >= n); }
}
SCENARIO("inner") { GIVEN("one") { int n = 1; WHEN("a") { CHECK(n); } THEN("a") { CHECK_FALSE(n + 1 >= 2); } } }
TEST_CASE("hidden", "[.]") { CHECK(std::string() == "a"); }
TEST_CASE("many") { auto n = GENERATE(take(2, range(1, 9))), m = GENERATE(1, 2); REQUIRE(n > m); }
"""
DOCTEST = """#define DOCTEST_CONFIG_IMPLEMENT
#include "doctest.h"
int ready;
TEST_SUITE("all") { TEST_CASE("same") { SUBCASE("a") { CHECK_EQ(ready, 1); } CHECK(1.0 == doctest::Approx(1)); } }
TEST_CASE("same") { REQUIRE_MESSAGE(std::string("a") == "b", "with ", ready); }
TEST_CASE("off" * doctest::skip()) { FAIL("no"); }
TEST_CASE_TEMPLATE("signed", T, int, unsigned) { CHECK(T(-1) < 0); }
int main() { ready = 1; return doctest::Context().run(); }
"""
ODD_NAME = "<b>&\"{0}[x](y) é"
ODD = """#include <catch2/catch.hpp>
TEST_CASE("<b>&\\"{0}[x](y) é") { FAIL("]]> \\x01\\xff"); }
TEST_CASE("fine") {}
TEST_CASE("refused") { CHECK_THAT(1, Anything()); }
"""


class Frameworks(CTest):
    def causes(self, name, text, *flags):
        """Of each case: its count, or the end of the first line of its bug or its refusal."""
        cases = self.result("count", self.file(name, text), *flags, status=42)["tests"]
        return {each["name"]: each.get("executions")
                or (each.get("bug") or each["error"]).split("\n")[0].split(": ", 1)[1]
                for each in cases}

    def test_googletest(self):
        self.assertEqual(self.causes("t.cpp", GTEST, "--", "-std=c++14"), {
            "Counter.Atomic": "2", "Counter.Lost": "check failed: EXPECT_EQ(n, 3): 2 == 3 is false; after 2 rounds",
            "Counter.Last": "check failed: ASSERT_NE(n, 9): 9 != 9 is false", "Plain.Kinds": "1",
            "Plain.Vectors": "check failed: EXPECT_EQ(std::vector<int>({1, -2}), std::vector<int>()): "
                             "{1, -2} == {} is false",
            "Plain.Dies": "unsupported: the macro EXPECT_DEATH", "Sized/0.Small": "1",
            "Sized/1.Small": "check failed: EXPECT_LT(sizeof(TypeParam), 8u): 8 < 8 is false",
            "Given.Positive": "unsupported: the macro TEST_P"})
        run = ("t.cpp", "--", "-std=c++14")
        self.assertEqual(self.count("--test", "*Atomic", *run), 2)
        self.assertRegex(self.result("count", "--test", "Plain.DISABLED_Broken", *run, status=42)["bug"],
                         "t.cpp:23: .*on purpose")
        self.assertIn("\n  Plain.Kinds", self.refusal("count", "--test", "Nothing", *run))
        self.assertIn("choose one with --test", self.refusal("explain", *run))
        self.run_tool("count", "--test", "Counter.*", "--save-schedule", "s", *run, status=42)
        self.assertIn("2 == 3", self.result("replay", "--schedule", "s", *run, status=42)["bug"])

    def test_catch2(self):
        self.assertEqual(self.causes("t.cpp", CATCH), {
            "fine": "1", "Scenario: inner": "check failed: CHECK_FALSE(n + 1 >= 2): 2 >= 2 is true",
            "many": "unsupported: the macro GENERATE"})

    def test_sections_run_in_the_order_of_the_real_framework(self):
        path = self.file("t.cpp", "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n" + SECTIONS)
        order = "(a1.)(a2.)(b)(c)(d"
        self.assertEqual(self.count(path, f'-DEXPECTED="{order}"'), 1)
        self.assertIn(f"{order} == x is false", self.result("count", path, '-DEXPECTED="x"', status=42)["bug"])

    def test_doctest_beside_the_file(self):
        self.file("doctest.h", "#error the real one\n" * 5000)
        self.assertEqual(self.causes("t.cpp", DOCTEST, "--", "-std=c++11"), {
            "same": "1", "same (2)": 'check failed: REQUIRE_MESSAGE(std::string("a") == "b"): a == b is false; with 1',
            "signed/0": "1", "signed/1": "check failed: CHECK(T(-1) < 0): 4294967295 < 0 is false"})

    def test_a_case_that_main_does_not_run_has_not_passed(self):
        text = "#include <gtest/gtest.h>\nTEST(A, b) { FAIL(); }\nint main(int argc, char**) { return %s; }"
        for body in ("argc > 1 ? RUN_ALL_TESTS() : 0", "0"):
            self.assertIn("'main'", self.result("verify", self.file("t.cpp", text % body), status=3)["reasons"][0])

    def test_the_files_of_verify_keep_text_as_text(self):
        result = self.result("verify", self.file("a b.cpp", ODD), "--junit", "j", "--sarif", "s", status=42)
        self.assertEqual([(each["name"], each["verdict"]) for each in result["tests"]] + [result["verdict"]],
                         [(ODD_NAME, "bug"), ("fine", "verified"), ("refused", "incomplete"), "bug"])
        suite = xml.parse(self.dir / "j").find("testsuite")
        self.assertEqual([suite.get(each) for each in ("tests", "failures", "errors")], ["3", "1", "1"])
        self.assertEqual([(case.get("name"), [each.tag for each in case]) for case in suite.iter("testcase")],
                         [(ODD_NAME, ["failure"]), ("fine", []), ("refused", ["error"])])
        self.assertIn(r"]]> \x01\xFF", suite.find("testcase/failure").get("message"))
        bug, refused = json.loads((self.dir / "s").read_text())["runs"][0]["results"]
        self.assertEqual((bug["level"], refused["level"]), ("error", "warning"))
        self.assertTrue(bug["message"]["text"].startswith("<b>&\"{{0}}[x] (y) é: "))
        place = bug["locations"][0]["physicalLocation"]
        self.assertEqual((place["artifactLocation"]["uri"][-10:], place["region"]["startLine"]), ("/a%20b.cpp", 2))

    def test_a_refusal_is_json_and_replaces_an_old_report(self):
        self.file("j", "<testsuites/>")
        refused = self.result("verify", self.file("p.c", "int main( {"), "--junit", "j", status=2)
        self.assertIn("p.c:1", refused["error"])
        self.assertIsNotNone(xml.parse(self.dir / "j").find("testsuite/testcase/error"))
        self.assertIn("--frob", self.result("count", "p.c", "--frob", status=2)["error"])


if __name__ == "__main__":
    unittest.main()
