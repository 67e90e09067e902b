/* The macros of doctest, on tracecount_tests.h. */
#pragma once
#pragma GCC system_header

#include "tracecount_tests.h"

#define DOCTEST_LIBRARY_INCLUDED
#define DOCTEST_VERSION_MAJOR 2

namespace doctest {

class Approx {
public:
  explicit Approx(double value) : value_(value) {}
  Approx& epsilon(double part) { return epsilon_ = part, *this; }
  Approx& scale(double size) { return scale_ = size, *this; }
  friend bool operator==(double other, const Approx& it) {
    return std::fabs(other - it.value_) <
           it.epsilon_ * (it.scale_ + std::max(std::fabs(other), std::fabs(it.value_)));
  }
  friend bool operator<(double other, const Approx& it) { return !(other >= it); }
  friend bool operator>(double other, const Approx& it) { return !(other <= it); }
  friend bool operator<(const Approx& it, double other) { return other > it; }
  friend bool operator>(const Approx& it, double other) { return other < it; }
  TC_APPROXIMATE_ORDER(Approx)

private:
  double value_, epsilon_ = std::numeric_limits<float>::epsilon() * 100, scale_ = 1;
};

struct Context {
  explicit Context(int = 0, const char* const* = nullptr) {}
  void applyCommandLine(int, const char* const*) {}
  template <class T> void setOption(const char*, const T&) {}
  void addFilter(const char*, const char*) {}
  bool shouldExit() const { return false; }
  int run() { return __tc_run_test(), 0; }
};

typedef std::string String;
template <class T> struct StringMaker {};
template <class T> String toString(const T&) { __tc_refuse("doctest::toString"); }

/* A decorator is a tag, as Catch2 would spell it. The one that hides a case counts most. */
struct Decorator {
  const char* tag;
};
constexpr Decorator skip(bool skips = true) { return {skips ? "[.]" : ""}; }
constexpr Decorator may_fail(bool may = true) { return {may ? "[!mayfail]" : ""}; }
constexpr Decorator should_fail(bool should = true) { return may_fail(should); }
constexpr Decorator expected_failures(int number) { return may_fail(number != 0); }
constexpr Decorator description(const char*) { return {""}; }
constexpr Decorator test_suite(const char*) { return {""}; }
constexpr Decorator timeout(double) { return {""}; }
constexpr Decorator no_breaks(bool = true) { return {""}; }
constexpr Decorator no_output(bool = true) { return {""}; }

constexpr tracecount_tests::Title operator*(tracecount_tests::Title title, Decorator more) {
  return {title.name, !more.tag[0] || (title.tags[0] && title.tags[1] == '.') ? title.tags : more.tag};
}

/* Begins a title with the tags of its suite. */
struct Within {
  const char* tags;
  constexpr tracecount_tests::Title operator*(const char* name) const { return {name, tags}; }
};

} // namespace doctest

static constexpr const char* tracecount_tags_of_suite = "";

#ifdef DOCTEST_CONFIG_DISABLE
#error "tracecount does not support DOCTEST_CONFIG_DISABLE; leave it out"
#endif

#define TC_TITLE(decorated) (::doctest::Within{tracecount_tags_of_suite} * decorated)
#define TEST_CASE(decorated) TC_FUNCTION_CASE(TC_FRESH, TC_TITLE(decorated))
#define TEST_CASE_FIXTURE(fixture, decorated) TC_METHOD_CASE(TC_FRESH, fixture, TC_TITLE(decorated))
#define TEST_CASE_TEMPLATE(decorated, type, ...)                                                             \
  TC_TEMPLATE_CASE(TC_FRESH, TC_TITLE(decorated), type, __VA_ARGS__)
#define SCENARIO(name) TEST_CASE("Scenario: " name)
#define TC_SUITE(id, decorated)                                                                              \
  namespace id {                                                                                             \
  static constexpr const char* tracecount_tags_of_suite = (::doctest::Within{""} * decorated).tags;          \
  }                                                                                                          \
  namespace id
#define TEST_SUITE(decorated) TC_SUITE(TC_FRESH, decorated)
#define TEST_SUITE_BEGIN(decorated)                                                                          \
  static_assert(!TC_TITLE(decorated).tags[0],                                                                \
                "tracecount does not support this decorator on TEST_SUITE_BEGIN")
#define TEST_SUITE_END() static_assert(true, "")
#define TYPE_TO_STRING(...) static_assert(true, "")
#define TEST_CASE_CLASS(...) TC_NO_DECLARATION("TEST_CASE_CLASS")
#define TEST_CASE_TEMPLATE_DEFINE(...) TC_NO_DECLARATION("TEST_CASE_TEMPLATE_DEFINE")
#define REGISTER_LISTENER(...) TC_NO_DECLARATION("REGISTER_LISTENER")
#define REGISTER_REPORTER(...) TC_NO_DECLARATION("REGISTER_REPORTER")

#define SUBCASE(name) TC_SECTION(0, name)
#define GIVEN(name) TC_SECTION(1, name)
#define WHEN(name) TC_SECTION(2, name)
#define AND_WHEN(name) TC_SECTION(3, name)
#define THEN(name) TC_SECTION(4, name)
#define AND_THEN(name) TC_SECTION(5, name)

#define TC_CHECK_SAYING(text, holds, ...)                                                                    \
  do {                                                                                                       \
    if (!(holds)) ::tracecount_tests::Failure{text} = (::tracecount_tests::Words() * __VA_ARGS__);           \
  } while (false)

/* The first failure ends the search, so CHECK is as REQUIRE. */
#define REQUIRE(...) TC_CHECK("REQUIRE(" #__VA_ARGS__ ")", TC_HOLDS(true, __VA_ARGS__))
#define REQUIRE_FALSE(...) TC_CHECK("REQUIRE_FALSE(" #__VA_ARGS__ ")", TC_HOLDS(false, __VA_ARGS__))
#define REQUIRE_THROWS(...) TC_CHECK("REQUIRE_THROWS(" #__VA_ARGS__ ")", TC_THROWS((...), __VA_ARGS__))
#define REQUIRE_NOTHROW(...) TC_CHECK("REQUIRE_NOTHROW(" #__VA_ARGS__ ")", !TC_THROWS((...), __VA_ARGS__))
#define REQUIRE_THROWS_AS(a, ...)                                                                            \
  TC_CHECK("REQUIRE_THROWS_AS(" #a ", " #__VA_ARGS__ ")",                                                    \
           TC_THROWS((const ::tracecount_tests::Bare<__VA_ARGS__>&), a))
#define REQUIRE_EQ(a, ...)                                                                                   \
  TC_CHECK("REQUIRE_EQ(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) == (__VA_ARGS__)))
#define REQUIRE_NE(a, ...)                                                                                   \
  TC_CHECK("REQUIRE_NE(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) != (__VA_ARGS__)))
#define REQUIRE_LT(a, ...)                                                                                   \
  TC_CHECK("REQUIRE_LT(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) < (__VA_ARGS__)))
#define REQUIRE_LE(a, ...)                                                                                   \
  TC_CHECK("REQUIRE_LE(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) <= (__VA_ARGS__)))
#define REQUIRE_GT(a, ...)                                                                                   \
  TC_CHECK("REQUIRE_GT(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) > (__VA_ARGS__)))
#define REQUIRE_GE(a, ...)                                                                                   \
  TC_CHECK("REQUIRE_GE(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) >= (__VA_ARGS__)))
#define REQUIRE_UNARY(...) REQUIRE((__VA_ARGS__))
#define REQUIRE_UNARY_FALSE(...) REQUIRE_FALSE((__VA_ARGS__))
#define REQUIRE_MESSAGE(a, ...) TC_CHECK_SAYING("REQUIRE_MESSAGE(" #a ")", TC_HOLDS(true, a), __VA_ARGS__)
#define REQUIRE_FALSE_MESSAGE(a, ...)                                                                        \
  TC_CHECK_SAYING("REQUIRE_FALSE_MESSAGE(" #a ")", TC_HOLDS(false, a), __VA_ARGS__)
#define REQUIRE_THROWS_WITH(...) TC_REFUSE("REQUIRE_THROWS_WITH")
#define REQUIRE_THROWS_WITH_AS(...) TC_REFUSE("REQUIRE_THROWS_WITH_AS")

#define CHECK(...) TC_CHECK("CHECK(" #__VA_ARGS__ ")", TC_HOLDS(true, __VA_ARGS__))
#define CHECK_FALSE(...) TC_CHECK("CHECK_FALSE(" #__VA_ARGS__ ")", TC_HOLDS(false, __VA_ARGS__))
#define CHECK_THROWS(...) TC_CHECK("CHECK_THROWS(" #__VA_ARGS__ ")", TC_THROWS((...), __VA_ARGS__))
#define CHECK_NOTHROW(...) TC_CHECK("CHECK_NOTHROW(" #__VA_ARGS__ ")", !TC_THROWS((...), __VA_ARGS__))
#define CHECK_THROWS_AS(a, ...)                                                                              \
  TC_CHECK("CHECK_THROWS_AS(" #a ", " #__VA_ARGS__ ")",                                                      \
           TC_THROWS((const ::tracecount_tests::Bare<__VA_ARGS__>&), a))
#define CHECK_EQ(a, ...) TC_CHECK("CHECK_EQ(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) == (__VA_ARGS__)))
#define CHECK_NE(a, ...) TC_CHECK("CHECK_NE(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) != (__VA_ARGS__)))
#define CHECK_LT(a, ...) TC_CHECK("CHECK_LT(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) < (__VA_ARGS__)))
#define CHECK_LE(a, ...) TC_CHECK("CHECK_LE(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) <= (__VA_ARGS__)))
#define CHECK_GT(a, ...) TC_CHECK("CHECK_GT(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) > (__VA_ARGS__)))
#define CHECK_GE(a, ...) TC_CHECK("CHECK_GE(" #a ", " #__VA_ARGS__ ")", TC_HOLDS(true, (a) >= (__VA_ARGS__)))
#define CHECK_UNARY(...) CHECK((__VA_ARGS__))
#define CHECK_UNARY_FALSE(...) CHECK_FALSE((__VA_ARGS__))
#define CHECK_MESSAGE(a, ...) TC_CHECK_SAYING("CHECK_MESSAGE(" #a ")", TC_HOLDS(true, a), __VA_ARGS__)
#define CHECK_FALSE_MESSAGE(a, ...)                                                                          \
  TC_CHECK_SAYING("CHECK_FALSE_MESSAGE(" #a ")", TC_HOLDS(false, a), __VA_ARGS__)
#define CHECK_THROWS_WITH(...) TC_REFUSE("CHECK_THROWS_WITH")
#define CHECK_THROWS_WITH_AS(...) TC_REFUSE("CHECK_THROWS_WITH_AS")

#define WARN(...) static_cast<void>(static_cast<bool>(__VA_ARGS__))
#define WARN_FALSE WARN
#define WARN_EQ(a, b) WARN((a) == (b))
#define WARN_NE(a, b) WARN((a) != (b))
#define CHECK_NOTHROW_MESSAGE(a, ...) CHECK_NOTHROW(a)
#define REQUIRE_NOTHROW_MESSAGE(a, ...) REQUIRE_NOTHROW(a)
#define WARN_MESSAGE(holds, ...) WARN(holds)
#define FAIL(...) TC_CHECK_SAYING("FAIL()", false, __VA_ARGS__)
#define FAIL_CHECK FAIL
#define ADD_FAIL_AT(file, line, ...) FAIL(__VA_ARGS__)
/* doctest evaluates these only for a report. */
#define INFO(...) static_cast<void>(0)
#define CAPTURE INFO
#define MESSAGE INFO

#define DOCTEST_TEST_CASE TEST_CASE
#define DOCTEST_TEST_CASE_FIXTURE TEST_CASE_FIXTURE
#define DOCTEST_TEST_CASE_TEMPLATE TEST_CASE_TEMPLATE
#define DOCTEST_TEST_SUITE TEST_SUITE
#define DOCTEST_SUBCASE SUBCASE
#define DOCTEST_INFO INFO
#define DOCTEST_CAPTURE CAPTURE
#define DOCTEST_FAIL FAIL
#define DOCTEST_CHECK CHECK
#define DOCTEST_CHECK_FALSE CHECK_FALSE
#define DOCTEST_CHECK_MESSAGE CHECK_MESSAGE
#define DOCTEST_CHECK_EQ CHECK_EQ
#define DOCTEST_CHECK_NE CHECK_NE
#define DOCTEST_CHECK_LT CHECK_LT
#define DOCTEST_CHECK_LE CHECK_LE
#define DOCTEST_CHECK_GT CHECK_GT
#define DOCTEST_CHECK_GE CHECK_GE
#define DOCTEST_CHECK_THROWS CHECK_THROWS
#define DOCTEST_CHECK_THROWS_AS CHECK_THROWS_AS
#define DOCTEST_CHECK_NOTHROW CHECK_NOTHROW
#define DOCTEST_REQUIRE REQUIRE
#define DOCTEST_REQUIRE_FALSE REQUIRE_FALSE
#define DOCTEST_REQUIRE_MESSAGE REQUIRE_MESSAGE
#define DOCTEST_REQUIRE_EQ REQUIRE_EQ
#define DOCTEST_REQUIRE_NE REQUIRE_NE
#define DOCTEST_REQUIRE_LT REQUIRE_LT
#define DOCTEST_REQUIRE_LE REQUIRE_LE
#define DOCTEST_REQUIRE_GT REQUIRE_GT
#define DOCTEST_REQUIRE_GE REQUIRE_GE
#define DOCTEST_REQUIRE_THROWS REQUIRE_THROWS
#define DOCTEST_REQUIRE_THROWS_AS REQUIRE_THROWS_AS
#define DOCTEST_REQUIRE_NOTHROW REQUIRE_NOTHROW
