/* What our headers for GoogleTest, Catch2 and doctest share. They need C++11.
 *
 * A case is a constant record, which the front end reads (core/c/passes/test_cases.hpp). A check that fails
 * is a bug on the spot. It looks at its values once, and says them only then, so one that passes costs a
 * search nothing more. */
#pragma once
#pragma GCC system_header

/* Tests rely on what the real headers bring in. */
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <iomanip>
#include <iostream>
#include <limits>
#include <map>
#include <memory>
#include <set>
#include <sstream>
#include <stdexcept>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

extern "C" {
void __tc_run_test();
[[noreturn]] void __tc_fail_about(const char* literal, const char* constant) noexcept;
[[noreturn]] void __tc_refuse(const char* literal) noexcept;
void __tc_say_character(int character) noexcept;
void __tc_say_text(const char* text, std::size_t most = -1) noexcept;
void __tc_say_number(unsigned long value, int base, int is_signed) noexcept;
void __tc_say_real(double value, int kind, int precision) noexcept;
void __tc_say_pause() noexcept;
long __tc_enter_section(unsigned long name) noexcept;
void __tc_leave_section(long outside) noexcept;
}

namespace tracecount_tests {

struct Case {
  const char* suite;
  const char* name;
  const char* tags;
  int type; /* its number in a list of types, or -1 */
  const char* file;
  int line;
  void (*body)();
  const Case* next;
};

struct Title {
  const char* name;
  const char* tags;
  constexpr Title(const char* name = "", const char* tags = "") : name(name), tags(tags) {}
};

/* A case for each type. `Info` has `about()`, a record without a body, and `run<T>()`. */
template <class Info, int Number, class... Types> struct ForTypes {
  static constexpr const Case* first = nullptr;
};
template <class Info, int Number, class T, class... Rest> struct ForTypes<Info, Number, T, Rest...> {
  static const Case record;
  static constexpr const Case* first = &record;
};
template <class Info, int Number, class T, class... Rest>
const Case ForTypes<Info, Number, T, Rest...>::record = {
    Info::about().suite,    Info::about().name,
    Info::about().tags,     Number,
    Info::about().file,     Info::about().line,
    &Info::template run<T>, ForTypes<Info, Number + 1, Rest...>::first};

template <bool Holds, class T = void> using If = typename std::enable_if<Holds, T>::type;
template <class T> using Bare = typename std::remove_cv<typename std::remove_reference<T>::type>::type;
template <int N> struct Rank : Rank<N - 1> {};
template <> struct Rank<0> {};

/* What a check compares: the copy of a scalar, one load of an atomic, or else the object itself. */
template <class T, class Plain = Bare<T>> struct Holding {
  typedef typename std::conditional<std::is_scalar<Plain>::value, Plain, T&&>::type Type;
};
template <class T, class Value> struct Holding<T, std::atomic<Value>> { typedef Value Type; };
template <class T> using Held = typename Holding<T>::Type;

template <class T> void say(const T& value);
inline void say_as(const char* text, Rank<3>) { __tc_say_text(text); }
inline void say_as(char* text, Rank<3>) { __tc_say_text(text); }
inline void say_as(std::nullptr_t, Rank<3>) { __tc_say_text("nullptr"); }
template <class T> If<std::is_same<T, bool>::value> say_as(T value, Rank<3>) {
  __tc_say_text(value ? "true" : "false");
}
template <class T> If<std::is_integral<T>::value || std::is_enum<T>::value> say_as(T value, Rank<2>) {
  __tc_say_number(static_cast<unsigned long>(value), 10, !std::is_unsigned<T>::value);
}
template <class T> If<std::is_floating_point<T>::value> say_as(T value, Rank<2>) {
  __tc_say_real(value, 'g', sizeof value == 4 ? 8 : 16);
}
template <class T> void say_as(T* pointer, Rank<2>) { __tc_say_text(pointer ? "a pointer" : "nullptr"); }
template <class T> void say_as(const std::atomic<T>& value, Rank<2>) { say(value.load()); }
template <class T>
auto say_as(const T& text, Rank<2>) -> decltype(text.substr(0), __tc_say_text(text.data())) {
  __tc_say_text(text.data(), text.size());
}
template <class T> void say_as(const std::vector<T>& items, Rank<1>) {
  __tc_say_character('{');
  for (std::size_t at = 0; at < items.size() && at < 20; ++at)
    __tc_say_text(at == 0 ? "" : ", "), say<T>(items[at]);
  __tc_say_text(items.size() > 20 ? ", ...}" : "}");
}
template <class T> void say_as(const T&, Rank<0>) { __tc_say_character('?'); }
template <class T> void say(const T& value) { say_as(value, Rank<3>()); }

/* A pointer to characters that is compared need not lead to a text. */
template <class T> void say_compared(const T& value) { say(value); }
inline void say_compared(const char* pointer) { say(static_cast<const void*>(pointer)); }
inline void say_compared(char* pointer) { say(static_cast<const void*>(pointer)); }
template <class A, class B> void say_sides(const A& a, const char* relation, const B& b) {
  say_compared(a), __tc_say_text(relation), say_compared(b);
}
template <class A> void say_sides(const std::string& a, const char* relation, const A* b) {
  say(a), __tc_say_text(relation), say(b);
}

template <class A> void say_sides(const A* a, const char* relation, const std::string& b) {
  say(a), __tc_say_text(relation), say(b);
}

/* The user's own message. */
struct Words {
  Words() { __tc_say_pause(); }
  template <class T> const Words& operator<<(const T& value) const { return say(value), *this; }
  const Words& operator<<(char character) const { return __tc_say_character(character), *this; }
  const Words& operator<<(std::ostream& (*)(std::ostream&)) const { return *this << ' '; }
  const Words& operator<<(std::ios_base& (*)(std::ios_base&)) const { return *this; }
  template <class T> const Words& operator,(const T& value) const { return *this << value; }
  template <class T> const Words& operator*(const T& value) const { return *this << value; }
};

/* One that nobody reads. */
struct Silence {
  template <class T> const Silence& operator<<(const T&) const { return *this; }
  const Silence& operator<<(std::ostream& (*)(std::ostream&)) const { return *this; }
  template <class T> const Silence& operator,(const T&) const { return *this; }
};

struct Failure {
  const char* check;
  [[noreturn]] void operator=(const Words&) const { __tc_fail_about("check failed: ", check); }
};

/* NULL and 0 are numbers by the time that they get here. */
template <class A, class B> auto are_equal(A&& a, B&& b, Rank<1>) -> decltype(static_cast<bool>(a == b)) {
  return static_cast<bool>(a == b);
}
template <class A> bool are_equal(A&& a, long zero, Rank<0>) { return zero == 0 && a == nullptr; }
template <class B> bool are_equal(long zero, B&& b, Rank<0>) { return zero == 0 && b == nullptr; }
template <class A, class B> auto differ(A&& a, B&& b, Rank<1>) -> decltype(static_cast<bool>(a != b)) {
  return static_cast<bool>(a != b);
}
template <class A, class B> bool differ(A&& a, B&& b, Rank<0>) { return !are_equal(a, b, Rank<0>()); }

struct Outcome {
  bool passes;
};

/* Takes `a == b` apart, by binding more tightly than the comparison. */
template <class A> struct Left {
  A a;
  bool wanted;
#define TC_RELATION(symbol, holds)                                                                           \
  template <class B> Outcome operator symbol(const B& right) {                                               \
    Held<const B&> b = right;                                                                                \
    if (static_cast<bool>(holds) == wanted) return {true};                                                   \
    return say_sides(a, " " #symbol " ", b), __tc_say_text(wanted ? " is false" : " is true"),               \
           Outcome{false};                                                                                   \
  }
  TC_RELATION(==, are_equal(a, b, Rank<1>()))
  TC_RELATION(!=, differ(a, b, Rank<1>()))
  TC_RELATION(<, a < b)
  TC_RELATION(<=, a <= b)
  TC_RELATION(>, a > b)
  TC_RELATION(>=, a >= b)
  TC_RELATION(&, a& b)
  TC_RELATION(|, a | b)
  TC_RELATION(^, a ^ b)
#undef TC_RELATION
};

struct Wants {
  bool wanted;
  template <class T>
  If<std::is_arithmetic<T>::value || std::is_enum<T>::value, Left<T>> operator<=(T value) const {
    return {value, wanted};
  }
  template <class T>
  If<!std::is_arithmetic<Bare<T>>::value && !std::is_enum<Bare<T>>::value, Left<Held<T>>>
  operator<=(T&& value) const {
    return {static_cast<T&&>(value), wanted};
  }
};

inline bool passes(Outcome outcome) { return outcome.passes; }
template <class A> bool passes(Left<A> only) { return static_cast<bool>(only.a) == only.wanted; }

class Section {
public:
  Section(int line, const char* name, const char* = "") : outside_(enter(line, name, std::strlen(name))) {}
  Section(int line, const std::string& name, const char* = "")
      : outside_(enter(line, name.data(), name.size())) {}
  Section(const Section&) = delete;
  ~Section() {
    if (outside_ != 0) __tc_leave_section(outside_);
  }
  explicit operator bool() const { return outside_ != 0; }

private:
  static long enter(unsigned long hash, const char* name, std::size_t length) {
    for (std::size_t at = 0; at < length; ++at)
      hash = (hash * 0x100000001B3) ^ static_cast<unsigned char>(name[at]);
    return __tc_enter_section(hash);
  }
  long outside_;
};

/* Stands for a matcher or a generator, so that the rest of a file compiles. */
struct Anything {
  template <class T> operator T() const { __tc_refuse("a matcher or a generator"); }
  template <class T> const Anything& operator=(const T&) const { return *this; }
};

} // namespace tracecount_tests

#define TC_JOIN_NOW(a, b) a##b
#define TC_JOIN(a, b) TC_JOIN_NOW(a, b)
#define TC_FRESH TC_JOIN(tracecount_test_, __COUNTER__)

#define TC_RECORD(suite, title, body, next)                                                                  \
  __attribute__((used, section(".tracecount.tests"))) static constexpr ::tracecount_tests::Case TC_FRESH = { \
      suite, (title).name, (title).tags, -1, __FILE__, __LINE__, body, next};

#define TC_FUNCTION_CASE(id, title)                                                                          \
  static void id();                                                                                          \
  TC_RECORD("", title, &id, nullptr) static void id()

#define TC_METHOD_CASE(id, fixture, title)                                                                   \
  namespace {                                                                                                \
  struct id : fixture {                                                                                      \
    void tracecount_body();                                                                                  \
    static void tracecount_run() {                                                                           \
      id test;                                                                                               \
      test.tracecount_body();                                                                                \
    }                                                                                                        \
  };                                                                                                         \
  }                                                                                                          \
  TC_RECORD("", title, &id::tracecount_run, nullptr) void id::tracecount_body()

/* Declares `info`, whose `run<T>()` is the statement. */
#define TC_TYPED_INFO(info, suite, title, ...)                                                               \
  namespace {                                                                                                \
  struct info {                                                                                              \
    static constexpr ::tracecount_tests::Case about() {                                                      \
      return {suite, (title).name, (title).tags, -1, __FILE__, __LINE__};                                    \
    }                                                                                                        \
    template <class TracecountType> static void run() { __VA_ARGS__; }                                       \
  };                                                                                                         \
  }

#define TC_TEMPLATE_CASE(id, title, parameter, ...)                                                          \
  template <class> static void id();                                                                         \
  TC_TYPED_INFO(TC_JOIN(id, _info), "", title, id<TracecountType>())                                         \
  TC_RECORD("", title, nullptr, (::tracecount_tests::ForTypes<TC_JOIN(id, _info), 0, __VA_ARGS__>::first))   \
  template <class parameter> static void id()

/* The other cases of the file still run. */
#define TC_REFUSED_CASE(id, suite, title, macro)                                                             \
  static void id() { __tc_refuse("the macro " macro); }                                                      \
  TC_RECORD(suite, title, &id, nullptr)
#define TC_REFUSE(macro) __tc_refuse("the macro " macro)
#define TC_NO_DECLARATION(macro) static_assert(false, "tracecount does not support the macro " macro)

#define TC_FAILURE(text) ::tracecount_tests::Failure{text} = ::tracecount_tests::Words()
#define TC_HOLDS(wanted, ...) ::tracecount_tests::passes(::tracecount_tests::Wants{wanted} <= __VA_ARGS__)
#define TC_CHECK(text, ...)                                                                                  \
  do {                                                                                                       \
    if (!(__VA_ARGS__)) TC_FAILURE(text);                                                                    \
  } while (false)

/* Whether the statement throws what the handler takes. Anything else that it throws is a bug where it is
 * thrown. */
#define TC_THROWS(handler, ...)                                                                              \
  ({                                                                                                         \
    bool tracecount_thrown = false;                                                                          \
    try {                                                                                                    \
      __VA_ARGS__;                                                                                           \
    } catch handler {                                                                                        \
      tracecount_thrown = true;                                                                              \
    }                                                                                                        \
    tracecount_thrown;                                                                                       \
  })

/* For a class with a `value_`, and an `==` that has a number on its left. */
#define TC_APPROXIMATE_ORDER(Approx)                                                                         \
  friend bool operator==(const Approx& it, double other) { return other == it; }                             \
  friend bool operator!=(double other, const Approx& it) { return !(other == it); }                          \
  friend bool operator!=(const Approx& it, double other) { return !(other == it); }                          \
  friend bool operator<=(const Approx& it, double other) { return other >= it; }                             \
  friend bool operator>=(const Approx& it, double other) { return other <= it; }                             \
  friend bool operator<=(double other, const Approx& it) { return other < it.value_ || other == it; }        \
  friend bool operator>=(double other, const Approx& it) { return other > it.value_ || other == it; }        \
  friend void say_as(const Approx& it, ::tracecount_tests::Rank<3>) {                                        \
    __tc_say_text("about "), ::tracecount_tests::say(it.value_);                                             \
  }

/* Sections on one line differ by their names, and by their kinds. */
#define TC_SECTION(kind, ...)                                                                                \
  if (const ::tracecount_tests::Section TC_FRESH{8 * __LINE__ + kind, __VA_ARGS__})
