/* The macros of Catch2, in its versions 2 and 3, on tracecount_tests.h. */
#pragma once
#pragma GCC system_header

#include "tracecount_tests.h"

#include <random>

namespace Catch {

class Approx {
public:
  explicit Approx(double value) : value_(value) {}
  Approx& epsilon(double part) { return epsilon_ = part, *this; }
  Approx& margin(double most) { return margin_ = most, *this; }
  Approx& scale(double size) { return scale_ = size, *this; }
  friend bool operator==(double other, const Approx& it) {
    const auto within = [&](double most) { return it.value_ + most >= other && other + most >= it.value_; };
    return within(it.margin_) ||
           within(it.epsilon_ * (it.scale_ + (std::isinf(it.value_) ? 0 : std::fabs(it.value_))));
  }
  TC_APPROXIMATE_ORDER(Approx)

private:
  double value_, epsilon_ = std::numeric_limits<float>::epsilon() * 100, margin_ = 0, scale_ = 0;
};

namespace literals {
inline Approx operator""_a(long double value) { return Approx(value); }
inline Approx operator""_a(unsigned long long value) { return Approx(value); }
} // namespace literals

struct Session {
  int applyCommandLine(int, const char* const*) { return 0; }
  int run(int = 0, const char* const* = nullptr) { return __tc_run_test(), 0; }
};

template <class T, class = void> struct StringMaker {};

/* Only so that the cases which are refused compile. */
#define TC_NAME(name)                                                                                        \
  template <class... All> tracecount_tests::Anything name(const All&...) { return {}; }
namespace Matchers {
TC_NAME(Contains)
TC_NAME(ContainsSubstring)
TC_NAME(EndsWith)
TC_NAME(Equals)
TC_NAME(IsEmpty)
TC_NAME(Message)
TC_NAME(RangeEquals)
TC_NAME(SizeIs) TC_NAME(StartsWith) TC_NAME(UnorderedEquals) TC_NAME(WithinAbs) TC_NAME(WithinRel)
} // namespace Matchers
namespace Generators {
template <class T> struct as {};
template <class T, class... Rest> T first_of(T value, const Rest&...);
template <class T, class... Rest> T first_of(as<T> values, const Rest&...);
template <class T, class... Rest> as<T> range(T first, const Rest&...);
template <class T> as<T> random(T low, T high);
template <class T> as<T> values(std::initializer_list<T> all);
template <class T> as<T> take(std::size_t most, as<T> all);
template <class T> as<T> repeat(std::size_t times, as<T> all);
template <class Test, class T> as<T> filter(Test test, as<T> all);
} // namespace Generators
#undef TC_NAME

} // namespace Catch

/* Version 2 has it at the top, and a user of version 3 may bring it there. */
using Catch::Approx;

#define TC_TITLE(...) ::tracecount_tests::Title(__VA_ARGS__)
#define TEST_CASE(...) TC_FUNCTION_CASE(TC_FRESH, TC_TITLE(__VA_ARGS__))
#define TEST_CASE_METHOD(fixture, ...) TC_METHOD_CASE(TC_FRESH, fixture, TC_TITLE(__VA_ARGS__))
#define TEMPLATE_TEST_CASE(name, tags, ...)                                                                  \
  TC_TEMPLATE_CASE(TC_FRESH, TC_TITLE(name, tags), TestType, __VA_ARGS__)
#define SCENARIO(...) TEST_CASE("Scenario: " __VA_ARGS__)
#define SCENARIO_METHOD(fixture, ...) TEST_CASE_METHOD(fixture, "Scenario: " __VA_ARGS__)

#define TC_REFUSED_TEMPLATE(macro, name, tags)                                                               \
  TC_REFUSED_CASE(TC_FRESH, "", TC_TITLE(name, tags), macro) template <class TestType> static void TC_FRESH()
#define TEMPLATE_LIST_TEST_CASE(name, tags, ...) TC_REFUSED_TEMPLATE("TEMPLATE_LIST_TEST_CASE", name, tags)
#define TEMPLATE_PRODUCT_TEST_CASE(name, tags, ...)                                                          \
  TC_REFUSED_TEMPLATE("TEMPLATE_PRODUCT_TEST_CASE", name, tags)
#define TEMPLATE_TEST_CASE_SIG(...) TC_NO_DECLARATION("TEMPLATE_TEST_CASE_SIG")
#define TEMPLATE_TEST_CASE_METHOD(...) TC_NO_DECLARATION("TEMPLATE_TEST_CASE_METHOD")
#define METHOD_AS_TEST_CASE(...) TC_NO_DECLARATION("METHOD_AS_TEST_CASE")
#define REGISTER_TEST_CASE(...) TC_NO_DECLARATION("REGISTER_TEST_CASE")
#define CATCH_REGISTER_LISTENER(...) TC_NO_DECLARATION("CATCH_REGISTER_LISTENER")

#define SECTION(...) TC_SECTION(0, __VA_ARGS__)
#define DYNAMIC_SECTION(...)                                                                                 \
  TC_SECTION(0, ({                                                                                           \
               std::ostringstream tracecount_name;                                                           \
               tracecount_name << __VA_ARGS__;                                                               \
               tracecount_name.str();                                                                        \
             }))
#define GIVEN(name) TC_SECTION(1, name)
#define AND_GIVEN(name) TC_SECTION(2, name)
#define WHEN(name) TC_SECTION(3, name)
#define AND_WHEN(name) TC_SECTION(4, name)
#define THEN(name) TC_SECTION(5, name)
#define AND_THEN(name) TC_SECTION(6, name)

/* The first failure ends the search, so CHECK is as REQUIRE. */
#define REQUIRE(...) TC_CHECK("REQUIRE(" #__VA_ARGS__ ")", TC_HOLDS(true, __VA_ARGS__))
#define REQUIRE_FALSE(...) TC_CHECK("REQUIRE_FALSE(" #__VA_ARGS__ ")", TC_HOLDS(false, __VA_ARGS__))
#define REQUIRE_THROWS(...)                                                                                  \
  TC_CHECK("REQUIRE_THROWS(" #__VA_ARGS__ ")", TC_THROWS((...), static_cast<void>(__VA_ARGS__)))
#define REQUIRE_NOTHROW(...)                                                                                 \
  TC_CHECK("REQUIRE_NOTHROW(" #__VA_ARGS__ ")", !TC_THROWS((...), static_cast<void>(__VA_ARGS__)))
#define REQUIRE_THROWS_AS(a, ...)                                                                            \
  TC_CHECK("REQUIRE_THROWS_AS(" #a ", " #__VA_ARGS__ ")",                                                    \
           TC_THROWS((const ::tracecount_tests::Bare<__VA_ARGS__>&), static_cast<void>(a)))
#define REQUIRE_THAT(...) TC_REFUSE("REQUIRE_THAT")
#define REQUIRE_THROWS_WITH(...) TC_REFUSE("REQUIRE_THROWS_WITH")
#define REQUIRE_THROWS_MATCHES(...) TC_REFUSE("REQUIRE_THROWS_MATCHES")
#define STATIC_REQUIRE(...) static_assert(__VA_ARGS__, #__VA_ARGS__)
#define STATIC_REQUIRE_FALSE(...) static_assert(!(__VA_ARGS__), #__VA_ARGS__)

#define CHECK(...) TC_CHECK("CHECK(" #__VA_ARGS__ ")", TC_HOLDS(true, __VA_ARGS__))
#define CHECK_FALSE(...) TC_CHECK("CHECK_FALSE(" #__VA_ARGS__ ")", TC_HOLDS(false, __VA_ARGS__))
#define CHECK_THROWS(...)                                                                                    \
  TC_CHECK("CHECK_THROWS(" #__VA_ARGS__ ")", TC_THROWS((...), static_cast<void>(__VA_ARGS__)))
#define CHECK_NOTHROW(...)                                                                                   \
  TC_CHECK("CHECK_NOTHROW(" #__VA_ARGS__ ")", !TC_THROWS((...), static_cast<void>(__VA_ARGS__)))
#define CHECK_THROWS_AS(a, ...)                                                                              \
  TC_CHECK("CHECK_THROWS_AS(" #a ", " #__VA_ARGS__ ")",                                                      \
           TC_THROWS((const ::tracecount_tests::Bare<__VA_ARGS__>&), static_cast<void>(a)))
#define CHECK_THAT(...) TC_REFUSE("CHECK_THAT")
#define CHECK_THROWS_WITH(...) TC_REFUSE("CHECK_THROWS_WITH")
#define CHECK_THROWS_MATCHES(...) TC_REFUSE("CHECK_THROWS_MATCHES")
#define STATIC_CHECK(...) static_assert(__VA_ARGS__, #__VA_ARGS__)
#define STATIC_CHECK_FALSE(...) static_assert(!(__VA_ARGS__), #__VA_ARGS__)

#define CHECK_NOFAIL(...) static_cast<void>(static_cast<bool>(__VA_ARGS__))
/* The versions differ on whether these can fail. */
#define CHECKED_IF(...) if (TC_REFUSE("CHECKED_IF"), false)
#define CHECKED_ELSE(...) if (TC_REFUSE("CHECKED_ELSE"), false)
#define FAIL(...) TC_FAILURE("FAIL()") << "" __VA_OPT__(<<) __VA_ARGS__
#define FAIL_CHECK FAIL
#define SKIP(...) __tc_refuse("a test case that skips itself with SKIP")
#define SUCCEED(...) static_cast<void>(0)
#define INFO(...) static_cast<void>(::tracecount_tests::Silence() << __VA_ARGS__)
#define UNSCOPED_INFO INFO
#define WARN INFO
#define CAPTURE(...) static_cast<void>(::tracecount_tests::Silence(), __VA_ARGS__)

#define GENERATE(...)                                                                                        \
  (TC_REFUSE("GENERATE"), ({                                                                                 \
     using namespace ::Catch::Generators;                                                                    \
     using ::Catch::Generators::random;                                                                      \
     first_of(__VA_ARGS__);                                                                                  \
   }))
#define GENERATE_COPY GENERATE
#define GENERATE_REF GENERATE
#define BENCHMARK(...)                                                                                       \
  TC_REFUSE("BENCHMARK"), static_cast<const ::tracecount_tests::Silence&>(::tracecount_tests::Silence())     \
                              << [&]
