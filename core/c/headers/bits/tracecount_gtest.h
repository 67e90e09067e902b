/* GoogleTest's macros, on tracecount_tests.h. */
#pragma once
#pragma GCC system_header

#include "tracecount_tests.h"

#include <condition_variable>
#include <mutex>
#include <unistd.h>

/* Tests hide behind these. */
#define GTEST_HAS_DEATH_TEST 1
#define GTEST_HAS_PTHREAD 1
#define GTEST_HAS_STREAM_REDIRECTION 1
#define GTEST_HAS_TYPED_TEST 1
#define GTEST_HAS_TYPED_TEST_P 1
#define GTEST_IS_THREADSAFE 1
#define GTEST_OS_LINUX 1
#if !defined(GTEST_HAS_EXCEPTIONS) && defined(__cpp_exceptions)
#define GTEST_HAS_EXCEPTIONS 1
#endif
#if !defined(GTEST_HAS_RTTI) && defined(__cpp_rtti)
#define GTEST_HAS_RTTI 1
#endif

namespace testing {

class Environment {
public:
  virtual ~Environment() {}
  virtual void SetUp() {}
  virtual void TearDown() {}
  Environment* tracecount_next = nullptr;
};

namespace internal {
inline Environment*& environments() {
  static Environment* first;
  return first;
}

inline void run_within(Environment* environment, void (*run)()) {
  if (environment == nullptr) return run();
  environment->SetUp();
  run_within(environment->tracecount_next, run);
  environment->TearDown();
}

/* Within four steps of the type, as the real one has it. */
template <class Real> bool are_close(Real a, Real b) {
  typedef typename std::conditional<sizeof(Real) == 4, std::int32_t, std::int64_t>::type Bits;
  const auto rank = [](Real value) -> __int128 {
    const Bits bits = __builtin_bit_cast(Bits, value);
    return bits < 0 ? -__int128(bits & std::numeric_limits<Bits>::max()) : bits;
  };
  if (a == a && b == b && rank(a) - rank(b) <= 4 && rank(b) - rank(a) <= 4) return true;
  return tracecount_tests::say_sides(a, " is far from ", b), false;
}

inline bool are_near(double a, double b, double most) {
  return std::fabs(a - b) <= most || (tracecount_tests::say_sides(a, " is far from ", b), false);
}

inline bool texts_compare(const char* a, const char* b, bool ignores_case, bool wanted) {
  if ((!a || !b ? a == b : (ignores_case ? strcasecmp(a, b) : std::strcmp(a, b)) == 0) == wanted) return true;
  return __tc_say_text(a), __tc_say_text(" and "), __tc_say_text(b), false;
}
} // namespace internal

inline Environment* AddGlobalTestEnvironment(Environment* environment) {
  Environment** last = &internal::environments();
  while (*last != nullptr) last = &(*last)->tracecount_next;
  return *last = environment;
}

inline void InitGoogleTest(int* = nullptr, char** = nullptr) {}
inline void InitGoogleMock(int* = nullptr, char** = nullptr) {}

class Test {
public:
  virtual ~Test() {}
  static void SetUpTestSuite() {}
  static void TearDownTestSuite() {}
  static void SetUpTestCase() {}
  static void TearDownTestCase() {}
  /* The first failure ends the search. */
  static bool HasFailure() { return false; }
  static bool HasFatalFailure() { return false; }
  static bool HasNonfatalFailure() { return false; }
  static bool IsSkipped() { return false; }
  template <class T> static void RecordProperty(const std::string&, const T&) {}

protected:
  virtual void SetUp() {}
  virtual void TearDown() {}
  void tracecount_set_up() { SetUp(); }
  void tracecount_tear_down() { TearDown(); }
};

class Message : public tracecount_tests::Silence {};

class AssertionResult {
public:
  template <class T> explicit AssertionResult(const T& holds) : holds_(static_cast<bool>(holds)) {}
  operator bool() const { return holds_; }
  AssertionResult operator!() const { return AssertionResult(!holds_); }
  template <class T> AssertionResult& operator<<(const T&) { return *this; }
  AssertionResult& operator<<(std::ostream& (*)(std::ostream&)) { return *this; }
  const char* message() const { return ""; }

private:
  bool holds_;
};
inline AssertionResult AssertionSuccess() { return AssertionResult(true); }
inline AssertionResult AssertionFailure(const tracecount_tests::Silence& = {}) {
  return AssertionResult(false);
}

struct ScopedTrace {
  template <class T> ScopedTrace(const char*, int, const T&) {}
};

/* Flags have no effect. */
constexpr tracecount_tests::Anything FLAGS_gtest_death_test_style{}, tracecount_flag{};
#define GTEST_FLAG(name) tracecount_flag
#define GTEST_FLAG_SET(name, value) static_cast<void>(0)

template <class... All> struct Types {};
template <class A, class B> constexpr bool StaticAssertTypeEq() {
  static_assert(std::is_same<A, B>::value, "the types differ");
  return true;
}

namespace internal {
template <class Info, class One> struct Typed : tracecount_tests::ForTypes<Info, 0, One> {};
template <class Info, class... All>
struct Typed<Info, Types<All...>> : tracecount_tests::ForTypes<Info, 0, All...> {};
} // namespace internal

/* Only so that the cases which are refused compile. */
template <class T> struct WithParamInterface {
  typedef T ParamType;
  static const T& GetParam();
};
template <class T> class TestWithParam : public Test, public WithParamInterface<T> {};
template <class T> struct TestParamInfo {
  T param;
  std::size_t index;
};
struct TestInfo {
  const char* name() const;
  const char* test_suite_name() const;
};
struct UnitTest {
  static UnitTest* GetInstance() { __tc_refuse("testing::UnitTest"); }
  const TestInfo* current_test_info() const;
};
template <class T> std::string PrintToString(const T&) { __tc_refuse("testing::PrintToString"); }
inline std::string TempDir() { __tc_refuse("testing::TempDir"); }
constexpr tracecount_tests::Anything _{};
#define TC_NAME(name)                                                                                        \
  template <class... All> tracecount_tests::Anything name(const All&...) { return {}; }
// clang-format off
TC_NAME(AllOf) TC_NAME(AnyOf) TC_NAME(Bool) TC_NAME(Combine) TC_NAME(Contains) TC_NAME(Each)
TC_NAME(ElementsAre) TC_NAME(ElementsAreArray) TC_NAME(Eq) TC_NAME(Field) TC_NAME(Ge) TC_NAME(Gt)
TC_NAME(HasSubstr) TC_NAME(IsEmpty) TC_NAME(IsFalse) TC_NAME(IsNull) TC_NAME(IsTrue) TC_NAME(Le) TC_NAME(Lt)
TC_NAME(Ne) TC_NAME(Not) TC_NAME(NotNull) TC_NAME(Optional) TC_NAME(Pair) TC_NAME(Pointee) TC_NAME(Range)
TC_NAME(SizeIs) TC_NAME(StartsWith) TC_NAME(StrEq) TC_NAME(UnorderedElementsAre) TC_NAME(Values)
TC_NAME(ValuesIn)
// clang-format on
#undef TC_NAME

} // namespace testing

inline int RUN_ALL_TESTS() { return __tc_run_test(), 0; }

/* Each case has its suite and the environments to itself, as under --gtest_filter. */
#define TC_GTEST_CLASS(id, ...)                                                                              \
  class id : public __VA_ARGS__ {                                                                            \
    typedef __VA_ARGS__ TestFixture;                                                                         \
    void TestBody();                                                                                         \
    static void tracecount_run_alone() {                                                                     \
      TestFixture::SetUpTestSuite(), TestFixture::SetUpTestCase();                                           \
      {                                                                                                      \
        id test;                                                                                             \
        test.tracecount_set_up(), test.TestBody(), test.tracecount_tear_down();                              \
      }                                                                                                      \
      TestFixture::TearDownTestCase(), TestFixture::TearDownTestSuite();                                     \
    }                                                                                                        \
                                                                                                             \
  public:                                                                                                    \
    static void tracecount_run() {                                                                           \
      ::testing::Environment* first = ::testing::internal::environments();                                   \
      first ? ::testing::internal::run_within(first, tracecount_run_alone) : tracecount_run_alone();         \
    }                                                                                                        \
  };
#define TC_GTEST(suite, name, id, fixture)                                                                   \
  TC_GTEST_CLASS(id, fixture)                                                                                \
  TC_RECORD(suite, ::tracecount_tests::Title(name), &id::tracecount_run, nullptr) void id::TestBody()

#define GTEST_TEST(suite, name) TC_GTEST(#suite, #name, suite##_##name##_Test, ::testing::Test)
#define GTEST_TEST_F(suite, name) TC_GTEST(#suite, #name, suite##_##name##_Test, suite)
#define TEST(suite, name) GTEST_TEST(suite, name)
#define TEST_F(suite, name) GTEST_TEST_F(suite, name)
#define FRIEND_TEST(suite, name) friend class suite##_##name##_Test

#define TYPED_TEST_SUITE(suite, types, ...) typedef types tracecount_types_of_##suite
#define TYPED_TEST_CASE TYPED_TEST_SUITE
#define TYPED_TEST(suite, name)                                                                              \
  template <class TypeParam>                                                                                 \
  TC_GTEST_CLASS(suite##_##name##_Test, suite<TypeParam>)                                                    \
  TC_TYPED_INFO(suite##_##name##_Info, #suite, ::tracecount_tests::Title(#name),                             \
                suite##_##name##_Test<TracecountType>::tracecount_run())                                     \
      TC_RECORD(#suite, ::tracecount_tests::Title(#name), nullptr,                                           \
                (::testing::internal::Typed<suite##_##name##_Info,                                           \
                                            tracecount_types_of_##suite>::first)) template <class TypeParam> \
      void suite##_##name##_Test<TypeParam>::TestBody()

#define TEST_P(suite, name)                                                                                  \
  TC_REFUSED_CASE(suite##_##name##_Refused, #suite, ::tracecount_tests::Title(#name), "TEST_P")              \
  class suite##_##name##_Test : public suite {                                                               \
    void TestBody();                                                                                         \
  };                                                                                                         \
  inline void suite##_##name##_Test::TestBody()
#define TYPED_TEST_P(suite, name)                                                                            \
  TC_REFUSED_CASE(suite##_##name##_Refused, #suite, ::tracecount_tests::Title(#name), "TYPED_TEST_P")        \
  template <class TypeParam>                                                                                 \
  TC_GTEST_CLASS(suite##_##name##_Test, suite<TypeParam>)                                                    \
  template <class TypeParam>                                                                                 \
  void suite##_##name##_Test<TypeParam>::TestBody()
#define INSTANTIATE_TEST_SUITE_P(...) static_assert(true, "")
#define INSTANTIATE_TEST_CASE_P(...) static_assert(true, "")
#define TYPED_TEST_SUITE_P(...) static_assert(true, "")
#define REGISTER_TYPED_TEST_SUITE_P(...) static_assert(true, "")
#define INSTANTIATE_TYPED_TEST_SUITE_P(...) static_assert(true, "")
#define GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(...) static_assert(true, "")
#define MOCK_METHOD(...) TC_NO_DECLARATION("MOCK_METHOD")
#define EXPECT_CALL(...) TC_NO_DECLARATION("EXPECT_CALL")
#define ON_CALL(...) TC_NO_DECLARATION("ON_CALL")
#define MATCHER(...) TC_NO_DECLARATION("MATCHER")
#define MATCHER_P(...) TC_NO_DECLARATION("MATCHER_P")

/* A message may follow each of these. */
#define TC_EXPECT(text, ...)                                                                                 \
  switch (0)                                                                                                 \
  case 0:                                                                                                    \
  default:                                                                                                   \
    if (__VA_ARGS__)                                                                                         \
      ;                                                                                                      \
    else                                                                                                     \
      TC_FAILURE(text)
#define TC_SILENT(...) __VA_ARGS__, ::tracecount_tests::Silence()

#define GTEST_FAIL() TC_FAILURE("FAIL()")
#define FAIL() GTEST_FAIL()
#define ADD_FAILURE() TC_FAILURE("ADD_FAILURE()")
#define ADD_FAILURE_AT(file, line) ADD_FAILURE()
#define GTEST_SUCCEED() ::tracecount_tests::Silence()
#define SUCCEED() GTEST_SUCCEED()
#define GTEST_SKIP() TC_SILENT(__tc_refuse("a test case that skips itself with GTEST_SKIP"))
#define SCOPED_TRACE(message) static_cast<void>(sizeof(::tracecount_tests::Silence() << (message)))

/* The first failure ends the search, so ASSERT is as EXPECT. */
#define TC_RELATES(name, a, relation, b, sides) TC_EXPECT(name "(" sides ")", TC_HOLDS(true, (a)relation(b)))
#define TC_OWN ::testing::internal::

#define EXPECT_EQ(a, b) TC_RELATES("EXPECT_EQ", a, ==, b, #a ", " #b)
#define EXPECT_NE(a, b) TC_RELATES("EXPECT_NE", a, !=, b, #a ", " #b)
#define EXPECT_LT(a, b) TC_RELATES("EXPECT_LT", a, <, b, #a ", " #b)
#define EXPECT_LE(a, b) TC_RELATES("EXPECT_LE", a, <=, b, #a ", " #b)
#define EXPECT_GT(a, b) TC_RELATES("EXPECT_GT", a, >, b, #a ", " #b)
#define EXPECT_GE(a, b) TC_RELATES("EXPECT_GE", a, >=, b, #a ", " #b)
#define EXPECT_TRUE(a) TC_EXPECT("EXPECT_TRUE(" #a ")", static_cast<bool>(a))
#define EXPECT_FALSE(a) TC_EXPECT("EXPECT_FALSE(" #a ")", !(a))
#define EXPECT_STREQ(a, b) TC_EXPECT("EXPECT_STREQ(" #a ", " #b ")", TC_OWN texts_compare(a, b, 0, 1))
#define EXPECT_STRNE(a, b) TC_EXPECT("EXPECT_STRNE(" #a ", " #b ")", TC_OWN texts_compare(a, b, 0, 0))
#define EXPECT_STRCASEEQ(a, b) TC_EXPECT("EXPECT_STRCASEEQ(" #a ", " #b ")", TC_OWN texts_compare(a, b, 1, 1))
#define EXPECT_STRCASENE(a, b) TC_EXPECT("EXPECT_STRCASENE(" #a ", " #b ")", TC_OWN texts_compare(a, b, 1, 0))
#define EXPECT_FLOAT_EQ(a, b) TC_EXPECT("EXPECT_FLOAT_EQ(" #a ", " #b ")", TC_OWN are_close<float>(a, b))
#define EXPECT_DOUBLE_EQ(a, b) TC_EXPECT("EXPECT_DOUBLE_EQ(" #a ", " #b ")", TC_OWN are_close<double>(a, b))
#define EXPECT_NEAR(a, b, c) TC_EXPECT("EXPECT_NEAR(" #a ", " #b ", " #c ")", TC_OWN are_near(a, b, c))
#define EXPECT_THROW(a, type) TC_EXPECT("EXPECT_THROW(" #a ", " #type ")", TC_THROWS((type const&), a))
#define EXPECT_ANY_THROW(a) TC_EXPECT("EXPECT_ANY_THROW(" #a ")", TC_THROWS((...), a))
#define EXPECT_NO_THROW(a) TC_EXPECT("EXPECT_NO_THROW(" #a ")", !TC_THROWS((...), a))
#define EXPECT_NO_FATAL_FAILURE(a)                                                                           \
  TC_EXPECT("EXPECT_NO_FATAL_FAILURE(" #a ")", ({                                                            \
              a;                                                                                             \
              true;                                                                                          \
            }))
#define EXPECT_PRED1(test, a) TC_EXPECT("EXPECT_PRED1(" #test ", " #a ")", (test)(a))
#define EXPECT_PRED2(test, a, b) TC_EXPECT("EXPECT_PRED2(" #test ", " #a ", " #b ")", (test)(a, b))
#define EXPECT_PRED3(test, a, b, c)                                                                          \
  TC_EXPECT("EXPECT_PRED3(" #test ", " #a ", " #b ", " #c ")", (test)(a, b, c))
#define EXPECT_THAT(...) TC_SILENT(TC_REFUSE("EXPECT_THAT"))
#define EXPECT_DEATH(...) TC_SILENT(TC_REFUSE("EXPECT_DEATH"))
#define EXPECT_DEATH_IF_SUPPORTED(...) TC_SILENT(TC_REFUSE("EXPECT_DEATH_IF_SUPPORTED"))
#define EXPECT_DEBUG_DEATH(...) TC_SILENT(TC_REFUSE("EXPECT_DEBUG_DEATH"))
#define EXPECT_EXIT(...) TC_SILENT(TC_REFUSE("EXPECT_EXIT"))
#define EXPECT_PRED_FORMAT1(...) TC_SILENT(TC_REFUSE("EXPECT_PRED_FORMAT1"))
#define EXPECT_PRED_FORMAT2(...) TC_SILENT(TC_REFUSE("EXPECT_PRED_FORMAT2"))

#define ASSERT_EQ(a, b) TC_RELATES("ASSERT_EQ", a, ==, b, #a ", " #b)
#define ASSERT_NE(a, b) TC_RELATES("ASSERT_NE", a, !=, b, #a ", " #b)
#define ASSERT_LT(a, b) TC_RELATES("ASSERT_LT", a, <, b, #a ", " #b)
#define ASSERT_LE(a, b) TC_RELATES("ASSERT_LE", a, <=, b, #a ", " #b)
#define ASSERT_GT(a, b) TC_RELATES("ASSERT_GT", a, >, b, #a ", " #b)
#define ASSERT_GE(a, b) TC_RELATES("ASSERT_GE", a, >=, b, #a ", " #b)
#define ASSERT_TRUE(a) TC_EXPECT("ASSERT_TRUE(" #a ")", static_cast<bool>(a))
#define ASSERT_FALSE(a) TC_EXPECT("ASSERT_FALSE(" #a ")", !(a))
#define ASSERT_STREQ(a, b) TC_EXPECT("ASSERT_STREQ(" #a ", " #b ")", TC_OWN texts_compare(a, b, 0, 1))
#define ASSERT_STRNE(a, b) TC_EXPECT("ASSERT_STRNE(" #a ", " #b ")", TC_OWN texts_compare(a, b, 0, 0))
#define ASSERT_STRCASEEQ(a, b) TC_EXPECT("ASSERT_STRCASEEQ(" #a ", " #b ")", TC_OWN texts_compare(a, b, 1, 1))
#define ASSERT_STRCASENE(a, b) TC_EXPECT("ASSERT_STRCASENE(" #a ", " #b ")", TC_OWN texts_compare(a, b, 1, 0))
#define ASSERT_FLOAT_EQ(a, b) TC_EXPECT("ASSERT_FLOAT_EQ(" #a ", " #b ")", TC_OWN are_close<float>(a, b))
#define ASSERT_DOUBLE_EQ(a, b) TC_EXPECT("ASSERT_DOUBLE_EQ(" #a ", " #b ")", TC_OWN are_close<double>(a, b))
#define ASSERT_NEAR(a, b, c) TC_EXPECT("ASSERT_NEAR(" #a ", " #b ", " #c ")", TC_OWN are_near(a, b, c))
#define ASSERT_THROW(a, type) TC_EXPECT("ASSERT_THROW(" #a ", " #type ")", TC_THROWS((type const&), a))
#define ASSERT_ANY_THROW(a) TC_EXPECT("ASSERT_ANY_THROW(" #a ")", TC_THROWS((...), a))
#define ASSERT_NO_THROW(a) TC_EXPECT("ASSERT_NO_THROW(" #a ")", !TC_THROWS((...), a))
#define ASSERT_NO_FATAL_FAILURE(a)                                                                           \
  TC_EXPECT("ASSERT_NO_FATAL_FAILURE(" #a ")", ({                                                            \
              a;                                                                                             \
              true;                                                                                          \
            }))
#define ASSERT_PRED1(test, a) TC_EXPECT("ASSERT_PRED1(" #test ", " #a ")", (test)(a))
#define ASSERT_PRED2(test, a, b) TC_EXPECT("ASSERT_PRED2(" #test ", " #a ", " #b ")", (test)(a, b))
#define ASSERT_PRED3(test, a, b, c)                                                                          \
  TC_EXPECT("ASSERT_PRED3(" #test ", " #a ", " #b ", " #c ")", (test)(a, b, c))
#define ASSERT_THAT(...) TC_SILENT(TC_REFUSE("ASSERT_THAT"))
#define ASSERT_DEATH(...) TC_SILENT(TC_REFUSE("ASSERT_DEATH"))
#define ASSERT_DEATH_IF_SUPPORTED(...) TC_SILENT(TC_REFUSE("ASSERT_DEATH_IF_SUPPORTED"))
#define ASSERT_DEBUG_DEATH(...) TC_SILENT(TC_REFUSE("ASSERT_DEBUG_DEATH"))
#define ASSERT_EXIT(...) TC_SILENT(TC_REFUSE("ASSERT_EXIT"))
#define ASSERT_PRED_FORMAT1(...) TC_SILENT(TC_REFUSE("ASSERT_PRED_FORMAT1"))
#define ASSERT_PRED_FORMAT2(...) TC_SILENT(TC_REFUSE("ASSERT_PRED_FORMAT2"))

#define GTEST_ASSERT_EQ ASSERT_EQ
#define GTEST_ASSERT_NE ASSERT_NE
#define GTEST_ASSERT_LT ASSERT_LT
#define GTEST_ASSERT_LE ASSERT_LE
#define GTEST_ASSERT_GT ASSERT_GT
#define GTEST_ASSERT_GE ASSERT_GE
#define GTEST_ASSERT_TRUE ASSERT_TRUE
#define GTEST_ASSERT_FALSE ASSERT_FALSE
