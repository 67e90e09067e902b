/* `atomic<shared_ptr>` and `atomic<weak_ptr>`. The library guards each with a lock in the lowest bit of a
 * pointer, whose retries would be executions, and whose updates would keep a loop that polls it from being a
 * wait. Ours is a mutex. */
#pragma once
#pragma GCC system_header

#include_next <bits/shared_ptr_atomic.h>

#ifdef __cpp_lib_atomic_shared_ptr
extern "C" {
int __tc_lock(int*) noexcept;
void __tc_unlock(int*) noexcept;
}

namespace std {

template <class _Pointer> class __tc_guarded {
  mutable int _M_lock = 0;
  _Pointer _M_value;

  /* Both kinds are the same two words: the object, and its count. */
  bool _M_holds(const _Pointer& __other) const noexcept {
    const auto* __mine = reinterpret_cast<void* const*>(__builtin_addressof(_M_value));
    const auto* __theirs = reinterpret_cast<void* const*>(__builtin_addressof(__other));
    return __mine[0] == __theirs[0] && __mine[1] == __theirs[1];
  }

public:
  constexpr __tc_guarded() noexcept = default;
  explicit __tc_guarded(_Pointer __value) noexcept : _M_value(std::move(__value)) {}

  _Pointer load(memory_order) const noexcept {
    __tc_lock(&_M_lock);
    _Pointer __copy = _M_value;
    __tc_unlock(&_M_lock);
    return __copy;
  }

  void swap(_Pointer& __other, memory_order) noexcept {
    __tc_lock(&_M_lock);
    _M_value.swap(__other);
    __tc_unlock(&_M_lock);
  }

  /* What is let go dies in `__wanted`, outside the lock. */
  bool compare_exchange_strong(_Pointer& __expected, _Pointer __wanted, memory_order, memory_order) noexcept {
    __tc_lock(&_M_lock);
    const bool __is_equal = _M_holds(__expected);
    _Pointer __found = __is_equal ? _Pointer() : _M_value;
    if (__is_equal) _M_value.swap(__wanted);
    __tc_unlock(&_M_lock);
    if (!__is_equal) __expected.swap(__found);
    return __is_equal;
  }

#if __cpp_lib_atomic_wait
  void wait(_Pointer __old, memory_order) const noexcept {
    std::__atomic_wait_address_v(&_M_lock, true, [&] {
      __tc_lock(&_M_lock);
      const bool __is_old = _M_holds(__old);
      __tc_unlock(&_M_lock);
      return __is_old;
    });
  }
  void notify_one() noexcept { std::__atomic_notify_address(&_M_lock, false); }
  void notify_all() noexcept { std::__atomic_notify_address(&_M_lock, true); }
#endif
};

template <class _Tp> struct _Sp_atomic<shared_ptr<_Tp>> : __tc_guarded<shared_ptr<_Tp>> {
  using __tc_guarded<shared_ptr<_Tp>>::__tc_guarded;
};
template <class _Tp> struct _Sp_atomic<weak_ptr<_Tp>> : __tc_guarded<weak_ptr<_Tp>> {
  using __tc_guarded<weak_ptr<_Tp>>::__tc_guarded;
};

} // namespace std
#endif
