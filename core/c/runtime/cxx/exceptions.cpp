// Throwing and catching. core/c/passes/library/unwinding.hpp has the way from the one to the other.
//
// An exception is counted once for each `exception_ptr` to it, and once for each flight. A flight begins with
// a throw, and ends when its handler does.
#include "handlers.h"

#include <exception>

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

} // namespace

// Before a call inside a `try`, the thread notes the types of the handlers, with 1 for any. The ABI looks for
// a handler before it unwinds, so without one no destructor runs.
extern "C" void __tc_open_handler(long type) {
  const long open = __tc_note(OPEN_HANDLERS);
  __tc_set_note(TYPE_OF_HANDLER + open, type);
  __tc_set_note(OPEN_HANDLERS, open + 1);
}

extern "C" void __tc_close_handler() {
  const long open = __tc_note(OPEN_HANDLERS) - 1;
  __tc_set_note(TYPE_OF_HANDLER + open, 0);
  __tc_set_note(OPEN_HANDLERS, open);
}

extern "C" void __tc_require_handler(flight_t* flight) {}
extern "C" void VARIANT(searches, __tc_require_handler)(flight_t* flight) {
  for (long open = __tc_note(OPEN_HANDLERS); open-- > 0;)
    if (const long type = __tc_note(TYPE_OF_HANDLER + open);
        type == 1 || catches(*flight, header_of(flight->thrown).type, reinterpret_cast<const Class*>(type)))
      return;
  __tc_fail_about("nothing catches ", flight->description);
}

static void launch(void* thrown) {
  hold(thrown);
  count_uncaught(1);
  flight_t* flight = __tc_new_flight(thrown, header_of(thrown).description);
  __tc_require_handler(flight);
  __tc_go_on_unwinding(flight);
}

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
  return flight->thrown != nullptr && catches(*flight, header_of(flight->thrown).type, type) ? number : 0;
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
