#include "cli/memory_ceiling.hpp"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <utility>

namespace tracecount::cli {
namespace {

std::atomic<std::int64_t> ceiling = 0; ///< 0 while there is none
std::atomic<std::int64_t> in_use = 0;
std::atomic<bool> has_refused = false;

} // namespace

void set_memory_ceiling(std::size_t mebibytes) {
  constexpr int kLeastMapped = 256 << 10;
  // Large blocks then go back to the system when they are freed, and leave no holes.
  mallopt(M_MMAP_THRESHOLD, kLeastMapped); // NOLINT(concurrency-mt-unsafe): no other thread runs yet
  ceiling = static_cast<std::int64_t>((mebibytes + kBaseMib) << 20U);
}

bool has_met_memory_ceiling() { return has_refused; }

} // namespace tracecount::cli

#if !TRACECOUNT_SANITIZED
namespace tracecount::cli {
namespace {

constexpr std::int64_t kBatch = 64 << 10; ///< a thread reports its allocations in steps of this size
constexpr std::int64_t kReserve =
    4 << 20; ///< only for small blocks, so that a result can still be put together
constexpr std::int64_t kBytesOfHeader = 8;
thread_local std::int64_t unreported = 0;

std::int64_t size_of(void* block) {
  return static_cast<std::int64_t>(malloc_usable_size(block)) + kBytesOfHeader;
}

void release(void* block) noexcept {
  if (block != nullptr && ceiling.load(std::memory_order_relaxed) != 0 &&
      (unreported -= size_of(block)) < -kBatch)
    in_use += std::exchange(unreported, 0);
  std::free(block); // NOLINT(*-no-malloc,*-owning-memory)
}

/// The block has not been touched yet, so it costs nothing if it is refused.
void* admit(void* block) {
  if (block == nullptr) throw std::bad_alloc();
  const std::int64_t most = ceiling.load(std::memory_order_relaxed);
  if (most == 0 || (unreported += size_of(block)) < kBatch) return block;
  if ((in_use += std::exchange(unreported, 0)) <=
      most - (size_of(block) < kBatch && has_refused ? 0 : kReserve))
    return block;
  has_refused = true;
  release(block);
  throw std::bad_alloc();
}

} // namespace
} // namespace tracecount::cli

// The other forms call these.
// NOLINTBEGIN(*-no-malloc,*-owning-memory)
void* operator new(std::size_t bytes) {
  return tracecount::cli::admit(std::malloc(std::max<std::size_t>(bytes, 1)));
}
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return tracecount::cli::admit(
      memalign(static_cast<std::size_t>(alignment), std::max<std::size_t>(bytes, 1)));
}
// NOLINTEND(*-no-malloc,*-owning-memory)
void operator delete(void* block) noexcept { tracecount::cli::release(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { tracecount::cli::release(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept {
  tracecount::cli::release(block);
}
void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
  tracecount::cli::release(block);
}
#endif
