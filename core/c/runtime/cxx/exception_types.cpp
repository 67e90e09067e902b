// The standard's classes of exceptions and errors, and the functions through which its library throws them.
#include "primitives.h"

#include <cstring>
#include <functional>
#include <future>
#include <ios>
#include <memory>
#include <stdexcept>
#include <system_error>
#include <typeinfo>

extern "C" const char* __tc_error_text(int error) __asm__("strerror");
void* allocate_thrown(size_t bytes) __asm__("__cxa_allocate_exception");
void throw_and_return(void* thrown, const std::type_info* type,
                      void (*destroy)(void*)) __asm__("__cxa_throw");

namespace std {

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names of classes and pieces of a literal
#define FIXED_TEXT(scope, name)                                                                              \
  name::~name() noexcept = default;                                                                          \
  const char* name::what() const noexcept { return scope #name; }

FIXED_TEXT("std::", exception)
FIXED_TEXT("std::", bad_exception)
FIXED_TEXT("std::", bad_alloc)
FIXED_TEXT("std::", bad_array_new_length)
FIXED_TEXT("std::", bad_cast)
FIXED_TEXT("std::", bad_typeid)
FIXED_TEXT("", bad_function_call)
FIXED_TEXT("", bad_weak_ptr)

// A text never changes and is never freed, so copies share it.
__cow_string::__cow_string(const char* text, size_t length)
    : _M_p(strncpy(static_cast<char*>(__tc_allocate(length + 1, ZEROED_STACK, 0)), text, length)) {}
__cow_string::__cow_string(const __cow_string& other) noexcept : _M_p(other._M_p) {}
__cow_string& __cow_string::operator=(const __cow_string& other) noexcept {
  if (this != &other) _M_p = other._M_p;
  return *this;
}
__cow_string::~__cow_string() = default;

#define WITH_TEXT(name)                                                                                      \
  name::name(const string& text) : _M_msg(text.data(), text.size()) {}                                       \
  name::name(const char* text) : _M_msg(text, strlen(text)) {}                                               \
  name::name(const name& other) noexcept : exception(), _M_msg(other._M_msg) {}                              \
  name::name(name&& other) noexcept : name(other) {}                                                         \
  name& name::operator=(const name& other) noexcept { return _M_msg = other._M_msg, *this; }                 \
  name& name::operator=(name&& other) noexcept { return *this = other; }                                     \
  name::~name() noexcept = default;                                                                          \
  const char* name::what() const noexcept { return _M_msg._M_p; }

#define KIND_OF(base, name)                                                                                  \
  name::name(const string& text) : base(text) {}                                                             \
  name::name(const char* text) : base(text) {}                                                               \
  name::~name() noexcept = default;

// NOLINTEND(bugprone-macro-parentheses)

// NOLINTBEGIN: the library's headers fix these signatures
WITH_TEXT(logic_error)
WITH_TEXT(runtime_error)
// NOLINTEND
KIND_OF(logic_error, domain_error)
KIND_OF(logic_error, invalid_argument)
KIND_OF(logic_error, length_error)
KIND_OF(logic_error, out_of_range)
KIND_OF(runtime_error, range_error)
KIND_OF(runtime_error, overflow_error)
KIND_OF(runtime_error, underflow_error)

error_category::~error_category() = default;
__cow_string error_category::_M_message(int error) const {
  const string text = message(error);
  return {text.data(), text.size()};
}
error_condition error_category::default_error_condition(int error) const noexcept { return {error, *this}; }
bool error_category::equivalent(int error, const error_condition& other) const noexcept {
  return default_error_condition(error) == other;
}
bool error_category::equivalent(const error_code& code, int error) const noexcept {
  return *this == code.category() && code.value() == error;
}
error_condition error_code::default_error_condition() const noexcept {
  return category().default_error_condition(value());
}

namespace {

struct GenericErrors : error_category {
  const char* name() const noexcept override { return "generic"; }
  string message(int error) const override { return __tc_error_text(error); }
};

struct SystemErrors final : GenericErrors {
  const char* name() const noexcept override { return "system"; }
  error_condition default_error_condition(int error) const noexcept override {
    return {error, generic_category()};
  }
};

struct FutureErrors final : error_category {
  const char* name() const noexcept override { return "future"; }
  string message(int error) const override {
    return error == 1   ? "Future already retrieved"
           : error == 2 ? "Promise already satisfied"
           : error == 3 ? "No associated state"
                        : "Broken promise";
  }
};

struct StreamErrors final : error_category {
  const char* name() const noexcept override { return "iostream"; }
  string message(int error) const override { return error == 1 ? "iostream error" : "Unknown error"; }
};

template <class Category> const Category kCategory [[clang::no_destroy]]{};

template <class Error, class... Arguments> void throw_new(Arguments... arguments) {
  throw_and_return(new (allocate_thrown(sizeof(Error))) Error(arguments...), &typeid(Error),
                   [](void* thrown) { static_cast<Error*>(thrown)->~Error(); });
}

} // namespace

inline namespace _V2 {
const error_category& generic_category() noexcept { return kCategory<GenericErrors>; }
const error_category& system_category() noexcept { return kCategory<SystemErrors>; }
} // namespace _V2
const error_category& future_category() noexcept { return kCategory<FutureErrors>; }

const error_category& iostream_category() noexcept { return kCategory<StreamErrors>; }

ios_base::failure::failure(const string& text) : system_error(io_errc::stream, text) {}
ios_base::failure::failure(const string& text, const error_code& code) : system_error(code, text) {}
ios_base::failure::failure(const char* text, const error_code& code) : system_error(code, text) {}
ios_base::failure::~failure() noexcept = default;
const char* ios_base::failure::what() const noexcept { return system_error::what(); }
system_error::~system_error() noexcept = default;
future_error::~future_error() noexcept = default;
const char* future_error::what() const noexcept { return logic_error::what(); }

// The library's `__throw_` functions are redirected to these, which return.
#define THROWER(name)                                                                                        \
  extern "C" void __tc_throw_##name() { throw_new<name>(); }
#define THROWER_WITH_TEXT(name)                                                                              \
  extern "C" void __tc_throw_##name(const char* text) { throw_new<name>(text); }

THROWER(bad_alloc)
THROWER(bad_array_new_length)
THROWER(bad_cast)
THROWER(bad_typeid)
THROWER(bad_function_call)
THROWER_WITH_TEXT(logic_error)
THROWER_WITH_TEXT(domain_error)
THROWER_WITH_TEXT(invalid_argument)
THROWER_WITH_TEXT(length_error)
THROWER_WITH_TEXT(out_of_range)
THROWER_WITH_TEXT(runtime_error)
THROWER_WITH_TEXT(range_error)
THROWER_WITH_TEXT(overflow_error)
THROWER_WITH_TEXT(underflow_error)
/// The text is the format, without its numbers.
extern "C" void __tc_throw_out_of_range_fmt(const char* format, ...) { throw_new<out_of_range>(format); }
extern "C" void __tc_throw_ios_failure(const char* text) { throw_new<ios_base::failure>(text); }
extern "C" void __tc_throw_system_error(int error) {
  throw_new<system_error>(error, cref(generic_category()));
}
extern "C" void __tc_throw_future_error(int error) {
  throw_new<future_error>(static_cast<future_errc>(error));
}

} // namespace std
