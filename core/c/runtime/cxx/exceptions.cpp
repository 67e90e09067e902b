// Throwing and catching. core/c/passes/library/unwinding.hpp has the way from the one to the other.
//
// An exception is counted once for each `exception_ptr` to it, and once for each flight. A flight begins with
// a throw, and ends when its handler does.
#include "classes.h"
#include "primitives.h"

#include <exception>
#include <typeinfo>

extern const void* const kOfPointer[] __asm__("_ZTVN10__cxxabiv119__pointer_type_infoE");

// clang defines the records of `int`, `const char*` and so on beside this destructor.
namespace __cxxabiv1 {
struct __fundamental_type_info { // NOLINT(readability-identifier-naming)
  virtual ~__fundamental_type_info();
};
__fundamental_type_info::~__fundamental_type_info() = default;
} // namespace __cxxabiv1

namespace {

/// It lies just before the object.
struct alignas(16) Header {
  int references;
  const Class* type;
  void (*destroy)(void*);
  const char* description;
};

struct PointerType : Class {
  unsigned qualifiers;
  const Class* target;
};

Header& header_of(void* thrown) { return static_cast<Header*>(thrown)[-1]; }
flight_t* innermost_caught() { return reinterpret_cast<flight_t*>(__tc_note(INNERMOST_CAUGHT)); }
void count_uncaught(long change) { __tc_set_note(UNCAUGHT, __tc_note(UNCAUGHT) + change); }

void hold(void* thrown) { __atomic_fetch_add(&header_of(thrown).references, 1, __ATOMIC_ACQ_REL); }

void release(void* thrown) {
  Header& header = header_of(thrown);
  if (__atomic_fetch_sub(&header.references, 1, __ATOMIC_ACQ_REL) != 1) return;
  if (header.destroy != nullptr) header.destroy(thrown);
  __tc_free(&header);
}

void launch(void* thrown) {
  hold(thrown);
  count_uncaught(1);
  __tc_go_on_unwinding(__tc_new_flight(thrown, header_of(thrown).description));
}

/// The one public base of that class, or the object itself; else null.
const char* part_of_class(const Class* type, const char* object, const Class* wanted) {
  const char* found = nullptr;
  bool is_ambiguous = false;
  for_each_part(type, object, Bases::Public, [&](const Class* part, const char* at) {
    if (part == wanted) found = at;
  });
  if (found != nullptr)
    for_each_part(type, object, Bases::All,
                  [&](const Class* part, const char* at) { is_ambiguous |= part == wanted && at != found; });
  return is_ambiguous ? nullptr : found;
}

/// A handler for a pointer gets its value, and any other the address of its part.
bool catches(flight_t& flight, const Class* wanted) {
  const Class* type = header_of(flight.thrown).type;
  const auto give = [&](const char* part) { return flight.for_handler = const_cast<char*>(part), true; };
  const auto is = [](const Class* one, const std::type_info& other) {
    return static_cast<const void*>(one) == &other;
  };
  if (wanted->kind != kOfPointer + 2) {
    const char* part = part_of_class(type, static_cast<const char*>(flight.thrown), wanted);
    return part != nullptr && give(part);
  }
  if (is(type, typeid(nullptr))) return give(nullptr);
  if (type->kind != kOfPointer + 2) return false;
  const auto* from = static_cast<const PointerType*>(type);
  const auto* to = static_cast<const PointerType*>(wanted);
  const char* pointer = *static_cast<const char* const*>(flight.thrown);
  if ((from->qualifiers & ~to->qualifiers) != 0) return false;
  if (from->target == to->target || is(to->target, typeid(void))) return give(pointer);
  if (pointer == nullptr) __tc_refuse("catching a null pointer as one of another type");
  const char* part = part_of_class(from->target, pointer, to->target);
  return part != nullptr && give(part);
}

} // namespace

// <exception> declares some of these with the attributes of a library that really unwinds.
#define ABI(result, name, ...)                                                                               \
  result own_##name(__VA_ARGS__) __asm__("__cxa_" #name);                                                    \
  result own_##name(__VA_ARGS__)

ABI(void*, allocate_exception, size_t bytes) {
  return static_cast<Header*>(__tc_allocate(sizeof(Header) + bytes, HEAP, 0)) + 1;
}
ABI(void, free_exception, void* thrown) { __tc_free(&header_of(thrown)); }

extern "C" void __tc_describe_throw(const char* description) {
  __tc_set_note(NEXT_THROW, reinterpret_cast<long>(description));
}

ABI(void*, init_primary_exception, void* thrown, const Class* type, void (*destroy)(void*)) {
  Header& header = header_of(thrown);
  header.references = 0;
  header.type = type;
  header.destroy = destroy;
  header.description = reinterpret_cast<const char*>(__tc_note(NEXT_THROW));
  __tc_set_note(NEXT_THROW, 0);
  return &header;
}

ABI(void, throw, void* thrown, const Class* type, void (*destroy)(void*)) {
  own_init_primary_exception(thrown, type, destroy);
  launch(thrown);
}

/// One clause of a landing pad. A null type is `...`, and a type of 1 is `abi::__forced_unwind`.
extern "C" int __tc_select(int selected, flight_t* flight, const Class* type, int number) {
  if (selected != 0) return selected;
  if (type == nullptr) return number;
  if (reinterpret_cast<long>(type) == 1) return flight->thrown == nullptr ? number : 0;
  return flight->thrown != nullptr && catches(*flight, type) ? number : 0;
}

ABI(void*, get_exception_ptr, flight_t* flight) { return flight->for_handler; }

ABI(void*, begin_catch, flight_t* flight) {
  flight->outer = innermost_caught();
  __tc_set_note(INNERMOST_CAUGHT, reinterpret_cast<long>(flight));
  if (flight->thrown != nullptr) count_uncaught(-1);
  return flight->for_handler;
}

ABI(void, end_catch) {
  const flight_t* flight = innermost_caught();
  __tc_set_note(INNERMOST_CAUGHT, reinterpret_cast<long>(flight->outer));
  if (flight->thrown != nullptr) return release(flight->thrown);
  REQUIRE(flight->is_rethrown, "a catch (...) has stopped the unwinding of pthread_exit; it must rethrow");
}

ABI(void, rethrow) {
  flight_t* flight = innermost_caught();
  REQUIRE(flight != nullptr, "a bare throw while no exception is being handled");
  flight->is_rethrown = 1;
  if (flight->thrown != nullptr) return launch(flight->thrown);
  __tc_go_on_unwinding(__tc_new_flight(nullptr, nullptr));
}

ABI(void, call_unexpected, flight_t* flight) {
  __tc_fail_about("the function's exception specification rules out ", flight->description);
}
ABI(void, guard_abort, void*) { __tc_refuse("an exception that leaves the initialiser of a static local"); }

/// For an exception that leaves a `noexcept` function or a destructor.
extern "C" void __tc_terminate_on(flight_t* flight) {
  REQUIRE(flight->thrown != nullptr,
          "std::terminate was called: the thread exits through a noexcept function");
  __tc_fail_about("std::terminate was called: a noexcept function lets out ", flight->description);
}

extern "C" void
rethrow_pointer(void* const* pointer) __asm__("_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE");
void rethrow_pointer(void* const* pointer) {
  REQUIRE(*pointer != nullptr, "std::rethrow_exception of a null exception_ptr");
  launch(*pointer);
}

namespace std {

int uncaught_exceptions() noexcept { return static_cast<int>(__tc_note(UNCAUGHT)); }
bool uncaught_exception() noexcept { return uncaught_exceptions() != 0; }

exception_ptr::exception_ptr(void* thrown) noexcept : _M_exception_object(thrown) { _M_addref(); }

void exception_ptr::_M_addref() noexcept {
  if (_M_exception_object != nullptr) hold(_M_exception_object);
}

void exception_ptr::_M_release() noexcept {
  if (_M_exception_object != nullptr) release(_M_exception_object);
  _M_exception_object = nullptr;
}

exception_ptr current_exception() noexcept {
  const flight_t* flight = innermost_caught();
  return exception_ptr(flight == nullptr ? nullptr : flight->thrown);
}

nested_exception::~nested_exception() noexcept = default;

} // namespace std
