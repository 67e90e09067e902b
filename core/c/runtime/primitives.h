/* What the runtime is built from. core/c/primitives.cpp turns each call into bytecode. */
#pragma once

typedef __SIZE_TYPE__ size_t;
typedef unsigned long thread_t;

/* These follow `Storage` and `kDestroyedMutex` in bytecode.hpp. */
enum { HEAP = 1, ZEROED_STACK = 2, ZEROED_HEAP = 3 };
enum { DESTROYED_MUTEX = 0xDEAD };
/* Linux's error numbers. */
enum { EPERM = 1, EBUSY = 16, EINVAL = 22, EDEADLK = 35 };

void __tc_fail(const char* literal);
int __tc_strict(void);

void* __tc_allocate(size_t bytes, int storage, size_t alignment);
void __tc_free(void* block);
/* The address modulo 8. Unlike a cast to a number, this does not publish the block. */
size_t __tc_misalignment(const void* address);

thread_t __tc_spawn(void* (*function)(void*), void* argument);
void* __tc_join(thread_t thread);
void __tc_end_thread(void* result);
thread_t __tc_self(void);

/* Each of these is one atomic step on a cell, and gives the value that it found. */
int __tc_lock(int* cell);
int __tc_lock_again(int* cell);
int __tc_try_lock(int* cell);
int __tc_reset(int* cell);
int __tc_await_above(int* cell, int value);
int __tc_take(int* semaphore);
int __tc_try_take(int* semaphore);
int __tc_read_lock(int* cell);
int __tc_write_lock(int* cell);
int __tc_try_read_lock(int* cell);
int __tc_try_write_lock(int* cell);
int __tc_rw_unlock(int* cell);

void __tc_unlock(int* cell);
/* Whether this thread holds the lock. It is no event. */
int __tc_holds(int* cell);

#define REQUIRE(condition, failure) ((condition) ? (void)0 : __tc_fail(failure))
