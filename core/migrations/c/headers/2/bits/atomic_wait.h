/* C++20's waits on atomics, as plain spin loops. libstdc++ builds them from a shared table of futexes, whose
 * accesses would add executions. Its own functions are renamed out of the way. */
#pragma once

#define __atomic_wait_address_v __unused_wait_address_v
#define __atomic_wait_address __unused_wait_address
#define __atomic_wait_address_bare __unused_wait_address_bare
#define __atomic_notify_address __unused_notify_address
#define __atomic_notify_address_bare __unused_notify_address_bare
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_wait_address
#undef __atomic_wait_address_bare
#undef __atomic_notify_address
#undef __atomic_notify_address_bare

namespace std {

template <class _Cell, class _Value, class _Load>
void __atomic_wait_address_v(const _Cell*, _Value __old, _Load __load) noexcept {
  for (;;) {
    const _Value __seen = __load();
    if constexpr (is_integral_v<_Value> || is_pointer_v<_Value> || is_enum_v<_Value>) {
      if (__seen != __old) return;
    } else {
      if (__builtin_memcmp(&__seen, &__old, sizeof __old) != 0) return;
    }
  }
}

template <class _Cell, class _Test> void __atomic_wait_address(const _Cell*, _Test __test) noexcept {
  while (!__test()) {
  }
}

template <class _Cell, class _Test> void __atomic_wait_address_bare(const _Cell*, _Test __test) noexcept {
  while (!__test()) {
  }
}

template <class _Cell> void __atomic_notify_address(const _Cell*, bool) noexcept {}
template <class _Cell> void __atomic_notify_address_bare(const _Cell*, bool) noexcept {}

} // namespace std
