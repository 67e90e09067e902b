// What libstdc++ keeps out of its headers for threads, conditions, futures and clocks.
#include "primitives.h"

#include <chrono>
#include <condition_variable>
#include <future>
#include <memory>
#include <mutex>
#include <thread>

extern "C" int get_nprocs() noexcept;

extern "C" flight_t* __tc_pause_unwinding();
extern "C" void __tc_require_no_exception();

extern "C" void* __tc_run_thread_object(void* opaque) {
  auto* state = static_cast<std::thread::_State*>(opaque);
  state->_M_run();
  delete state;
  return nullptr;
}

extern "C" void* VARIANT(unwinds, __tc_run_thread_object)(void* opaque) {
  auto* state = static_cast<std::thread::_State*>(opaque);
  state->_M_run();
  __tc_require_no_exception();
  __tc_pause_unwinding();
  delete state;
  return nullptr;
}

namespace std {

thread::_State::~_State() = default;

void thread::_M_start_thread(_State_ptr state, void (*)()) {
  _M_id = id(__tc_start_thread(__tc_run_thread_object, state.release()));
}

void thread::join() {
  REQUIRE(joinable(), "join of a std::thread that is not joinable");
  __tc_join(_M_id._M_thread);
  _M_id = id();
}

void thread::detach() {
  REQUIRE(joinable(), "detach of a std::thread that is not joinable");
  _M_id = id();
}

unsigned thread::hardware_concurrency() noexcept { return static_cast<unsigned>(get_nprocs()); }

condition_variable::condition_variable() noexcept = default;
condition_variable::~condition_variable() noexcept = default;
void condition_variable::wait(unique_lock<mutex>& lock) { _M_cond.wait(*lock.mutex()); }
void condition_variable::notify_one() noexcept { _M_cond.notify_one(); }
void condition_variable::notify_all() noexcept { _M_cond.notify_all(); }

// For `atomic_load` and its kin on a `shared_ptr`. The second pointer of a compare-and-swap is the caller's
// own.
_Sp_locker::_Sp_locker(const void* pointer) noexcept : _M_key1(), _M_key2() {
  int* const lock = __tc_lock_of_atomic(pointer);
  __tc_lock(lock);
  __tc_set_note(HELD_POINTER_LOCK, reinterpret_cast<long>(lock));
}
_Sp_locker::_Sp_locker(const void* pointer, const void*) noexcept : _Sp_locker(pointer) {}
_Sp_locker::~_Sp_locker() {
  __tc_unlock(reinterpret_cast<int*>(__tc_note(HELD_POINTER_LOCK)));
  __tc_set_note(HELD_POINTER_LOCK, 0);
}

__thread void* __once_callable;
__thread void (*__once_call)();
extern "C" void __once_proxy() { __once_call(); }

__future_base::_Result_base::_Result_base() = default;
__future_base::_Result_base::~_Result_base() = default;

chrono::steady_clock::time_point chrono::steady_clock::now() noexcept {
  return time_point(duration(__tc_time_on(MONOTONIC)));
}
chrono::system_clock::time_point chrono::system_clock::now() noexcept {
  return time_point(duration(__tc_time_on(REAL_TIME)));
}

} // namespace std
