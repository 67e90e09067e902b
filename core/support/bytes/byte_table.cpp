#include "core/support/bytes/byte_table.hpp"

#include "core/support/self_check.hpp"

#include <utility>

namespace tracecount {

ByteTable::Entry ByteTable::insert(std::string_view key, std::string_view value) {
  TRACECOUNT_ASSERT(!find(key));
  if (++size_ * 3 > slots_.size() * 2) {
    const Slots old = std::exchange(slots_, Slots(slots_.size() * 2));
    for (const Slot slot : old)
      if (slot.entry != Entry{}) place(slot);
  }
  const Entry entry = end();
  for (const std::string_view bytes : {key, value}) {
    std::string length;
    put_varint(length, bytes.size());
    arena_ += std::string_view(length);
    arena_ += bytes;
  }
  while (arena_.size() % kAlignment != 0) arena_.push_back('\0');
  place({hash_of(key), entry});
  return entry;
}

void ByteTable::place(Slot slot) {
  std::size_t at = slot.hash & mask();
  while (slots_[at].entry != Entry{}) at = (at + 1) & mask();
  slots_[at] = slot;
}

void ByteTable::clear() {
  Arena(kAlignment, '\0').swap(arena_);
  slots_ = Slots(64);
  size_ = 0;
}

} // namespace tracecount
