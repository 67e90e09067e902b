#include "core/support/bytes/byte_table.hpp"

#include "core/support/self_check.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace tracecount {

ByteTable::Entry ByteTable::insert(std::string_view key, std::string_view value) {
  TRACECOUNT_ASSERT(!find(key));
  if (++size_ * 3 > slots_.size() * 2) {
    const Slots old = std::exchange(slots_, Slots(slots_.size() * 2));
    for (const Slot slot : old)
      if (slot.entry != Entry{}) place(slot);
  }
  constexpr std::size_t kMostOverhead = 24; // of two lengths, and the padding
  make_room(key.size() + value.size() + kMostOverhead);
  const Entry entry = end();
  Page& page = pages_.back();
  for (const std::string_view bytes : {key, value}) {
    put_varint(page, bytes.size());
    page += bytes;
  }
  while (page.size() % kAlignment != 0) page.push_back('\0');
  if (page.size() >= kPageBytes) make_room(0);
  place({hash_of(key), entry});
  return entry;
}

void ByteTable::make_room(std::size_t bytes) {
  if (pages_.back().empty() || pages_.back().size() + bytes < kPageBytes) return;
  if (pages_.size() > kMostBytes / kPageBytes) throw std::bad_alloc();
  Page page;
  page.reserve(kPageBytes - 1); // with its closing zero
  pages_.push_back(std::move(page));
  bytes_of_full_pages_ += pages_[pages_.size() - 2].capacity();
}

ByteTable::Entry ByteTable::end() const {
  return static_cast<Entry>((pages_.size() - 1) * kPlacesInPage + pages_.back().size() / kAlignment);
}

ByteTable::Entry ByteTable::from(Entry place) const {
  const std::size_t page = static_cast<std::size_t>(place) / kPlacesInPage;
  return place == end() || !record(place).empty() ? place : static_cast<Entry>((page + 1) * kPlacesInPage);
}

ByteTable::Entry ByteTable::after(Entry entry) const {
  const std::size_t page = static_cast<std::size_t>(entry) / kPlacesInPage;
  const auto bytes = static_cast<std::size_t>(value(entry).end() - pages_[page].data());
  return from(static_cast<Entry>(page * kPlacesInPage +
                                 std::min((bytes + kAlignment - 1) / kAlignment, kPlacesInPage)));
}

void ByteTable::place(Slot slot) {
  std::size_t at = slot.hash & mask();
  while (slots_[at].entry != Entry{}) at = (at + 1) & mask();
  slots_[at] = slot;
}

// The first page stays, though empty, so that no entry gets the number 0.
void ByteTable::drop_older_half() {
  const std::size_t dropped = pages_.size() / 2;
  if (pages_.size() < 4) return clear();
  pages_.erase(pages_.begin() + 1, pages_.begin() + static_cast<std::ptrdiff_t>(dropped));
  Page(kAlignment, '\0').swap(pages_.front());
  bytes_of_full_pages_ = 0;
  for (std::size_t page = 0; page + 1 < pages_.size(); ++page)
    bytes_of_full_pages_ += pages_[page].capacity();
  Slots kept = std::exchange(slots_, Slots(64));
  std::erase_if(kept,
                [&](Slot slot) { return static_cast<std::size_t>(slot.entry) < dropped * kPlacesInPage; });
  size_ = kept.size();
  slots_.resize(std::max(slots_.size(), std::bit_ceil(size_ * 3 / 2 + 1)));
  for (const Slot slot : kept)
    place({slot.hash,
           static_cast<Entry>(static_cast<std::size_t>(slot.entry) - (dropped - 1) * kPlacesInPage)});
}

void ByteTable::clear() {
  pages_ = std::vector(1, Page(kAlignment, '\0'));
  bytes_of_full_pages_ = 0;
  slots_ = Slots(64);
  size_ = 0;
}

} // namespace tracecount
