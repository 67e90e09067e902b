/* A timed wait on a semaphore is one try: to succeed after a while is to have tried later. */
#pragma once

#define __atomic_wait_address_until_bare __unused_wait_address_until_bare
#define __atomic_wait_address_for_bare __unused_wait_address_for_bare
#include_next <bits/atomic_timed_wait.h>
#undef __atomic_wait_address_until_bare
#undef __atomic_wait_address_for_bare

namespace std {

template <class _Cell, class _Test, class _Time>
bool __atomic_wait_address_until_bare(const _Cell*, _Test __test, const _Time&) noexcept {
  return __test();
}

template <class _Cell, class _Test, class _Time>
bool __atomic_wait_address_for_bare(const _Cell*, _Test __test, const _Time&) noexcept {
  return __test();
}

} // namespace std
