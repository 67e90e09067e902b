// For tables that grow large and are probed at random. Huge pages spare such a table most of its page faults
// and address translations.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <new>

namespace tracecount {

template <class T> struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <class U> explicit LargeAllocator(const LargeAllocator<U>& /*other*/) {}
  bool operator==(const LargeAllocator&) const = default;

  T* allocate(std::size_t items) {
    const std::size_t bytes = items * sizeof(T);
    if (bytes < kLeastBytes) return static_cast<T*>(::operator new(bytes));
    void* memory = ::operator new(bytes, kHugePage);
    madvise(memory, bytes, MADV_HUGEPAGE); // only a hint, so a failure does no harm
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, std::size_t items) {
    if (items * sizeof(T) < kLeastBytes)
      ::operator delete(memory);
    else
      ::operator delete(memory, kHugePage);
  }

private:
  static constexpr std::align_val_t kHugePage{std::size_t{2} << 20U};
  static constexpr std::size_t kLeastBytes = std::size_t{4} << 20U; ///< below this, rounding up would show
};

} // namespace tracecount
