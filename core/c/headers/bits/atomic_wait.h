/* C++20's waits on atomics; runtime/threads/atomic_waits.c has the idea. libstdc++ builds them from a shared
 * table of futexes, whose accesses would add executions. Its own functions are renamed out of the way. */
#pragma once

#define __atomic_wait_address_v __unused_wait_address_v
#define __atomic_notify_address __unused_notify_address
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_notify_address

extern "C" {
int __tc_rehearsing() noexcept;
void __tc_begin_wait(const volatile void*) noexcept;
void __tc_await_notify(const volatile void*) noexcept;
void __tc_end_wait(const volatile void*) noexcept;
void __tc_notify(const volatile void*, int) noexcept;
}

namespace std {

template <class _Cell, class _Value, class _Load>
void __atomic_wait_address_v(const _Cell* __cell, _Value __old, _Load __load) noexcept {
  const auto __is_old = [&](const _Value __seen) {
    if constexpr (is_integral_v<_Value> || is_pointer_v<_Value> || is_enum_v<_Value>)
      return __seen == __old;
    else
      return __builtin_memcmp(&__seen, &__old, sizeof __old) == 0;
  };
  if (__tc_rehearsing()) {
    for (__tc_begin_wait(__cell); __is_old(__load());) __tc_await_notify(__cell);
    __tc_end_wait(__cell);
  } else {
    while (__is_old(__load())) {
    }
  }
}

template <class _Cell> void __atomic_notify_address(const _Cell* __cell, bool __all) noexcept {
  __tc_notify(__cell, __all);
}

} // namespace std
