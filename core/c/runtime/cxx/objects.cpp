// What the C++ language itself needs: new and delete, dynamic_cast, and the ways to end a program.
#include "classes.h"
#include "primitives.h"

#include <cstddef>
#include <exception>
#include <initializer_list>
#include <new>
#include <typeinfo>

void* operator new(std::size_t bytes) { return __tc_allocate(bytes, HEAP, 0); }
void* operator new[](std::size_t bytes) { return operator new(bytes); }
void* operator new(std::size_t bytes, const std::nothrow_t&) noexcept { return operator new(bytes); }
void* operator new[](std::size_t bytes, const std::nothrow_t&) noexcept { return operator new[](bytes); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return __tc_allocate(bytes, HEAP, static_cast<std::size_t>(alignment));
}
void* operator new[](std::size_t bytes, std::align_val_t alignment) { return operator new(bytes, alignment); }
void* operator new(std::size_t bytes, std::align_val_t alignment, const std::nothrow_t&) noexcept {
  return operator new(bytes, alignment);
}

void operator delete(void* block) noexcept { __tc_free(block); }
void operator delete[](void* block) noexcept { operator delete(block); }
void operator delete(void* block, std::size_t) noexcept { operator delete(block); }
void operator delete[](void* block, std::size_t) noexcept { operator delete[](block); }
void operator delete(void* block, std::align_val_t) noexcept { __tc_free(block); }
void operator delete[](void* block, std::align_val_t alignment) noexcept {
  operator delete(block, alignment);
}
void operator delete(void* block, std::size_t, std::align_val_t alignment) noexcept {
  operator delete(block, alignment);
}
void operator delete[](void* block, std::size_t, std::align_val_t alignment) noexcept {
  operator delete[](block, alignment);
}

void std::terminate() noexcept {
  __tc_fail("std::terminate was called, as when a thread is destroyed before it has been joined");
  __builtin_unreachable();
}
extern "C" [[noreturn]] void
fail_library_check(const char*, int, const char*,
                   const char* condition) __asm__("_ZSt21__glibcxx_assert_failPKciS0_S0_");
void fail_library_check(const char*, int, const char*, const char* condition) {
  __tc_fail_about("assertion failed in the C++ library: ", condition);
  __builtin_unreachable();
}

extern "C" void __cxa_pure_virtual() { __tc_fail("call of a pure virtual function"); }

/// A cast down to the one part that holds the source publicly, wherever that part lies. Failing that, across
/// to the one part of that type, if both it and the source are public in the whole object.
extern "C" const void* __dynamic_cast(const char* source, const Class* from, const Class* to,
                                      std::ptrdiff_t) {
  const char* const* vtable = vtable_of(source);
  const char* whole = source + reinterpret_cast<const long*>(vtable)[-2];
  const auto* whole_type = reinterpret_cast<const Class*>(vtable[-1]);
  const auto holds = [](const Class* type, const char* object, const Class* wanted, const char* place) {
    bool is_there = false;
    for_each_part(type, object, Bases::Public,
                  [&](const Class* part, const char* at) { is_there |= part == wanted && at == place; });
    return is_there;
  };
  const auto only_target = [&](const auto& fits) -> const char* {
    const char* found = nullptr;
    bool is_ambiguous = false;
    for_each_part(whole_type, whole, Bases::All, [&](const Class* part, const char* at) {
      if (part != to || !fits(at)) return;
      is_ambiguous |= found != nullptr && found != at;
      found = at;
    });
    return is_ambiguous ? nullptr : found;
  };
  if (const char* below = only_target([&](const char* at) { return holds(to, at, from, source); }))
    return below;
  const char* across = only_target([](const char*) { return true; });
  return holds(whole_type, whole, from, source) && holds(whole_type, whole, to, across) ? across : nullptr;
}
