#include "core/count/memo/count_cache.hpp"

#include "core/support/backstop.hpp"

#include <utility>

namespace tracecount {

// What the cache has dropped is still true, so it may stay in the file for a while.
void CountCache::save(Journal& journal, const std::string& section) {
  constexpr std::size_t kBytesInChunk = 1U << 18U;
  std::size_t room = 0;
  for (const Stripe& stripe : stripes_) room += 2 * stripe.table.bytes();
  const bool is_anew = !std::exchange(is_in_journal_, true) || journal.bytes_in(section) > room;
  if (is_anew) journal.clear(section);
  std::string chunk;
  for (Stripe& stripe : stripes_) {
    const ByteTable& table = stripe.table;
    for (ByteTable::Entry entry = table.from(is_anew ? ByteTable::kStart : stripe.unsaved);
         entry != table.end(); entry = table.after(entry)) {
      for (const std::string_view field : {table.key(entry), table.value(entry)}) {
        put_varint(chunk, field.size());
        chunk += field;
      }
      if (chunk.size() < kBytesInChunk) continue;
      journal.add(section, chunk);
      chunk.clear();
    }
    stripe.unsaved = table.end();
  }
  if (!chunk.empty()) journal.add(section, chunk);
}

void CountCache::restore(const Journal& journal, const std::string& section) {
  journal.for_each_chunk(section, [&](std::string_view chunk) {
    const auto take_field = [&] {
      const std::size_t length = take_length(chunk);
      return std::exchange(chunk, chunk.substr(length)).substr(0, length);
    };
    for (; !chunk.empty(); Backstop::poll()) {
      const std::string_view key = take_field();
      const std::string_view value = take_field();
      Stripe& stripe = stripe_of(tag_of(key));
      if (!stripe.table.find(key)) stripe.table.insert(key, value);
      trim_if_full(stripe);
    }
  });
  for (Stripe& stripe : stripes_) stripe.unsaved = stripe.table.end();
  is_in_journal_ = true;
}

} // namespace tracecount
