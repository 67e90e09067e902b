/* What our semaphores, latches, barriers and futures share. Each wait is one event, which cannot happen until
 * it can succeed. So no retry inside a library is an execution, and a wait that never ends is a deadlock. */
#pragma once
#pragma GCC system_header

#include <atomic>
#include <bits/this_thread_sleep.h>

extern "C" {
void __tc_fail(const char*) noexcept;
int __tc_await_above(int*, int) noexcept;
int __tc_take(int*) noexcept;
int __tc_try_take(int*) noexcept;
}

namespace std {

/* A timed wait is one try: to succeed after a while is to have tried later. One for a century or more is
 * meant to have no end. */
template <class _Rep, class _Period, class _Try, class _Wait>
bool __tc_wait_for(const chrono::duration<_Rep, _Period>& __span, _Try __attempt, _Wait __wait) {
  if (static_cast<double>(__span.count()) * _Period::num / _Period::den > 3e9) return __wait(), true;
  return __attempt() || (this_thread::sleep_for(__span), false);
}

template <class _Clock, class _Span, class _Try, class _Wait>
bool __tc_wait_until(const chrono::time_point<_Clock, _Span>& __deadline, _Try __attempt, _Wait __wait) {
  if (__deadline == __deadline.max()) return __wait(), true;
  return __attempt() || (this_thread::sleep_until(__deadline), false);
}

} // namespace std
