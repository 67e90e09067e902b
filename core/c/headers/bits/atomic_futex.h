/* The state of a future, which only ever goes from 0 to 1. */
#pragma once
#pragma GCC system_header

#include <bits/tracecount_waits.h>

namespace std {

template <unsigned = 0> class __atomic_futex_unsigned {
  int _M_state;

public:
  explicit __atomic_futex_unsigned(unsigned __state) : _M_state(static_cast<int>(__state)) {}

  unsigned _M_load(memory_order) {
    return static_cast<unsigned>(__atomic_load_n(&_M_state, __ATOMIC_ACQUIRE));
  }
  void _M_store_notify_all(unsigned __state, memory_order) {
    __atomic_store_n(&_M_state, static_cast<int>(__state), __ATOMIC_RELEASE);
  }
  void _M_load_when_equal(unsigned __state, memory_order) {
    __tc_await_above(&_M_state, static_cast<int>(__state) - 1);
  }

  /* The future has just looked at the state, and that was the one try. */
  template <class _Span>
  bool _M_load_when_equal_for(unsigned __state, memory_order __order, const _Span& __span) {
    return std::__tc_wait_for(
        __span, [] { return false; }, [&] { _M_load_when_equal(__state, __order); });
  }
  template <class _Time>
  bool _M_load_when_equal_until(unsigned __state, memory_order __order, const _Time& __deadline) {
    return std::__tc_wait_until(
        __deadline, [] { return false; }, [&] { _M_load_when_equal(__state, __order); });
  }
};

} // namespace std
